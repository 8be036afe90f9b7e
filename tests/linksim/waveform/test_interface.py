"""What every waveform must do."""

import numpy as np
import pytest
from links import normal

from channels import Doppler, white_noise
from linksim import Scenario
from linksim.plan.waveform import build_waveform
from linksim.stages import derotate

TYPES = ["single-carrier", "cp-ofdm", "dft-s-ofdm"]


@pytest.fixture(params=TYPES)
def waveform(request):
    return build_waveform(Scenario(waveform={"type": request.param}), snapshots=3)[0]


def symbols_for(waveform, rows=4):
    return normal(np.random.default_rng(0), 3, rows, waveform.clock().symbols)


def test_symbols_come_back_at_unit_gain(waveform):
    data = symbols_for(waveform)
    samples = waveform.modulate(waveform.spread(data))
    assert samples.shape == (4, waveform.clock().samples) and samples.dtype == np.complex64
    branches = waveform.demodulate(samples)
    np.testing.assert_allclose(waveform.despread(branches), data.swapaxes(0, 1), atol=0.01)
    summed = branches.sum(axis=1, keepdims=True) / 3**0.5
    np.testing.assert_allclose(waveform.demodulate(samples, summed=True), summed, atol=1e-5)


def test_the_samples_have_unit_power_inside_the_band(waveform):
    data, clock = symbols_for(waveform, 64), waveform.clock()
    samples = waveform.modulate(waveform.spread(data))
    first, last = clock.snapshot_starts()[[0, -1]]
    assert abs(np.mean(abs(samples[:, first:last]) ** 2) - 1) < 4 / data.size**0.5
    offset_hz = np.fft.fftfreq(clock.samples, 1 / clock.sample_rate_hz) - waveform.band.centre_hz
    power = np.sum(abs(np.fft.fft(samples)) ** 2, axis=0)
    assert power[abs(offset_hz) <= waveform.band.width_hz / 2].sum() > 0.98 * power.sum()


def test_white_noise_at_the_oversampling_comes_out_at_unit_variance(waveform):
    clock = waveform.clock()
    noise = white_noise(np.arange(4, dtype=np.uint64), (64, clock.samples), clock.oversampling)
    power = abs(waveform.demodulate(noise)) ** 2
    assert abs(power.mean() - 1) < 4 / power.size**0.5


def test_doppler_leaves_only_its_phase_step_between_snapshots(waveform):
    data, clock = symbols_for(waveform, 2), waveform.clock()
    doppler = Doppler(np.array([9e3, -4e3]), np.zeros(2))
    cycles = doppler.frequency_hz / clock.symbol_rate_hz
    samples = waveform.derotate(doppler.apply(waveform.modulate(data), clock), cycles)
    branches = waveform.demodulate(samples)
    for snapshot in range(3):
        found = derotate(branches[:, snapshot].copy(), cycles * waveform.leaves_doppler)
        step = np.exp(2j * np.pi * doppler.frequency_hz * clock.snapshot_s * snapshot)
        np.testing.assert_allclose(found, step[:, None] * data[snapshot], atol=0.03)
