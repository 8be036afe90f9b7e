"""What every `ChannelModel` must do."""

import numpy as np
import pytest

import channels
from channels.base import ChannelModel
from channels.clock import FrameClock
from channels.files.channel_arrays import one_drop
from channels.geometric import GeometricModel
from channels.matrix import MatrixModel

USERS, ELEMENTS = 5, 4
CLOCK = FrameClock(6e6, 256, snapshots=3, samples_per_symbol=4, tail_symbols=8, frame=1)


def geometric(fading):
    geometry = channels.spherical_geometry(altitude_km=600, elevation_deg=70, carrier_ghz=20)
    terminals = channels.RandomTerminals(count=USERS, half_width_m=50e3, max_speed_mps=5)
    return GeometricModel(
        channels.Downlink(geometry, terminals, channels.PlanarArray(2, 2), fading)
    )


def matrix(paths, latest_s, fastest_hz):
    def source(rng):
        draw = rng.generator("test")
        h = draw.standard_normal((USERS, ELEMENTS, paths, 2)).view(complex)[..., 0]
        delay_s, doppler_hz = draw.random((2, USERS, paths))
        arrays = {"h": h, "delay_s": delay_s * latest_s, "doppler_hz": doppler_hz * fastest_hz}
        return one_drop(arrays, "test")

    return MatrixModel(source, (USERS, ELEMENTS, paths), 2.0 * paths)


MODELS = {
    **{name: geometric(name) for name in ("none", "snapshot", "jakes", "ntn-tdl-d")},
    "one path": matrix(1, 1e-3, 5e3),
    "delays": matrix(3, 200e-9, 0),
    "dopplers": matrix(3, 0, 5e3),
    "both": matrix(3, 200e-9, 5e3),
}


@pytest.fixture(params=MODELS)
def model(request):
    return MODELS[request.param]


def tone_gains(channel, offset_hz):
    """[user, snapshot]: the mean gain of a tone from the first element, less `channel.doppler`."""
    tone = np.exp(2j * np.pi * offset_hz * np.arange(CLOCK.samples) / CLOCK.sample_rate_hz)
    sent = (channel.steering[:, :1] * tone).astype(np.complex64)
    arrived = (-channel.doppler).apply(channel.during(CLOCK).propagate(sent), CLOCK)
    return CLOCK.snapshot_means(arrived * tone.conj())


def first_element(channel):
    """Beams [snapshot, row, stream] in which every stream leaves from the first element."""
    return np.tile(channel.steering[:, :1], (CLOCK.snapshots, 1, USERS))


def own_gains(effective):
    return effective.gain * effective.beams.diagonal(axis1=1, axis2=2).T


def test_every_implementation_is_here():
    assert set(ChannelModel.__subclasses__()) == set(map(type, MODELS.values()))


def test_shapes(model):
    channel = model.draw(0, CLOCK)
    assert (model.candidates, model.elements) == (USERS, ELEMENTS)
    assert channel.steering.shape == (USERS * model.rows_per_user, ELEMENTS)
    for signatures in (channel.true, channel.reported):
        assert signatures.channel().shape == (USERS, CLOCK.snapshots, ELEMENTS)
        rows = signatures.channel().reshape(USERS, -1)
        rows /= np.linalg.norm(rows, axis=1, keepdims=True)
        np.testing.assert_allclose(signatures.correlation(), abs(rows @ rows.conj().T), atol=1e-6)


def test_a_drop_depends_on_its_number_alone(model):
    first, other, again = (tone_gains(model.draw(drop, CLOCK), 1e6) for drop in (3, -1, 3))
    assert np.array_equal(first, again) and not np.allclose(first, other)


def test_users_keep_their_channel_when_taken(model):
    channel, users = model.draw(0, CLOCK), np.array([3, 0])
    some = channel.take(users)
    assert some.candidates.tolist() == [3, 0]
    np.testing.assert_allclose(some.true.channel(), channel.true.channel()[users])
    np.testing.assert_allclose(tone_gains(some, 1e6), tone_gains(channel, 1e6)[users], atol=1e-4)


def test_tones_arrive_with_the_frequency_response(model):
    channel, offsets_hz = model.draw(0, CLOCK), np.array([-2e6, 0, 1e6])
    terms = channel.during(CLOCK).frequency_response(first_element(channel), offsets_hz)
    measured = [tone_gains(channel, offset_hz) for offset_hz in offsets_hz]
    np.testing.assert_allclose(measured, sum(map(own_gains, terms)), atol=0.01)


def test_the_effective_channel_is_the_mean_over_the_band(model):
    channel, offsets_hz = model.draw(0, CLOCK), (np.arange(24) - 11.5) / 24 * CLOCK.symbol_rate_hz
    measured = np.mean([tone_gains(channel, offset_hz) for offset_hz in offsets_hz], axis=0)
    effective = channel.during(CLOCK).effective(first_element(channel))
    np.testing.assert_allclose(measured, own_gains(effective), atol=0.01)
