"""The channel on its own, and as a Sionna channel model."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import channels
from channels.sionna_adapter import load_sionna

DATA = Path(__file__).parents[1] / "data"
DOWNLINK = channels.Downlink(
    channels.spherical_geometry(600, 50, 20),
    channels.RandomTerminals(3, 75e3, 250),
    channels.PlanarArray(2, 2),
    fading="ntn-tdl-d",
    surroundings=channels.Surroundings(delay_spread_ns=40),
)


def test_the_public_names_resolve_without_linksim_or_tensorflow():
    code = (
        "import sys; from channels import *; sys.exit(bool({'linksim', 'tensorflow'} & "
        "set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_tone_arrives_with_the_free_space_loss_and_doppler_of_tr_38821():
    downlink = channels.Downlink(
        channels.spherical_geometry(600, 30, 20),
        channels.RandomTerminals(1, 0, 0),
        channels.PlanarArray(1, 1),
        path_loss=True,
        satellite_doppler=True,
    )
    clock = channels.FrameClock(6e6, 100)
    tone = downlink.propagate(np.ones((1, 100)), clock)[0]
    assert -20 * np.log10(np.abs(tone)) == pytest.approx(179.1, abs=0.05)
    # 7562 m/s, seen along the line of sight: the orbit's speed × cos(elevation) × 6371 / 6971.
    doppler_hz = 7562 * np.cos(np.radians(30)) * 6371 / 6971 / 299_792_458 * 20e9
    assert np.angle(tone[1:] / tone[:-1]).mean() * 6e6 / 2 / np.pi == pytest.approx(
        doppler_hz, 1e-3
    )


def test_a_real_orbit_gives_the_same_paths_from_either_format():
    arguments = {"time": "2026-03-29T12:00:00Z", "latitude_deg": 0, "longitude_deg": 0}
    states = [
        channels.orbit_geometry(DATA / name, satellite="KUIPER-00010", **arguments).satellite
        for name in ("leo.tle", "leo_omm.csv")
    ]
    assert np.linalg.norm(states[0].position_m - states[1].position_m) < 100
    assert 6.7e6 < np.linalg.norm(states[0].position_m) < 7.1e6


def test_old_elements_get_a_warning():
    with pytest.warns(UserWarning, match=r"leo.tle: the epoch of KUIPER-00010, .* is \d\d days"):
        channels.orbit_geometry(DATA / "leo.tle", "2026-04-29", 0, 0, satellite="KUIPER-00010")


def test_bad_input_is_named():
    with pytest.raises(channels.InputError, match="Did you mean jakes"):
        replace(DOWNLINK, fading="jake")
    with pytest.raises(channels.InputError, match=r"need \(4, 10\)"):
        DOWNLINK.propagate(np.ones((10, 4)), channels.FrameClock(1e6, 10))
    with pytest.raises(channels.InputError, match="elevation_deg = -5"):
        channels.paper_geometry(elevation_deg=-5)


def test_sionnas_time_channel_gives_the_samples_of_propagate():
    _, phy = load_sionna()
    clock, reach = channels.FrameClock(6e6, 100, samples_per_symbol=4), 60
    rng = np.random.default_rng(0)
    # Tones under a smooth window are band-limited, so both interpolators are nearly exact.
    tones = np.exp(2j * np.pi * rng.uniform(-0.1, 0.1, (4, 1)) * np.arange(clock.samples))
    samples = (tones * np.hanning(clock.samples)).astype(np.complex64)
    model = channels.sionna_channel_model(DOWNLINK)
    assert isinstance(model, phy.channel.ChannelModel)

    # Sionna's output sample n + reach is our sample n, and it uses the gain of that later step.
    gain, delay_s = model(2, clock.samples + reach, clock.sample_rate_hz)
    gain = np.concatenate([gain[..., :reach], gain], axis=-1)
    taps = phy.channel.cir_to_time_channel(clock.sample_rate_hz, gain, delay_s, -reach, reach)
    apply = phy.channel.ApplyTimeChannel(clock.samples, 2 * reach + 1)
    theirs = apply(np.tile(samples, (2, 1, 1, 1)), taps).numpy()[:, :, 0, reach:-reach]
    for drop in range(2):
        ours = DOWNLINK.propagate(samples, clock, drop)
        # Sionna cuts its sinc off at 60 samples, where it has fallen to 1 / (60π).
        assert np.abs(theirs[drop] - ours).max() < 0.01 * np.abs(ours).max()
    assert np.abs(theirs[0] - theirs[1]).max() > 0.1 * np.abs(theirs).max()


def test_graph_mode_draws_new_drops_with_known_shapes():
    tf, _ = load_sionna()
    downlink = replace(DOWNLINK, fading="snapshot", surroundings=channels.Surroundings(-100))
    model = channels.sionna_channel_model(downlink, snapshot_s=4e-6, precision="double")

    @tf.function(autograph=False)
    def draw(batch_size):
        gain, delay_s = model(batch_size, 10, 1e6)
        assert gain.shape[1:] == [3, 1, 1, 4, 1, 10]
        assert delay_s.shape[1:] == [3, 1, 1]
        return gain

    first, second = (draw(tf.constant(200)).numpy()[:, :, 0, 0, 0, 0] for _ in range(2))
    assert first.dtype == np.complex128
    assert np.abs(first - second).min() > 0
    changes = np.abs(np.diff(np.abs(first))).max(axis=(0, 1)) > 1e-4
    assert np.flatnonzero(changes).tolist() == [3, 7]
    assert stats.kstest(np.abs(first[:, :, 0]).ravel() ** 2, "expon").pvalue > 1e-5
