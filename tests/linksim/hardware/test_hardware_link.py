"""Hardware in the whole link, measured from received samples."""

import numpy as np
import pytest
from scipy.special import erfc

import linksim
from linksim.hardware import build_hardware
from linksim.link import path
from linksim.link.drop import draw_groups
from linksim.link.model import SnrPoint
from linksim.measurement import measure
from linksim.probe import probe
from linksim.stages import derotate

CLEAN = {"fading.model": "none", "link.tx_power_dbm": 120, "waveform.modulation": "gaussian"}
SMALL = CLEAN | {"array.nx": 8, "array.ny": 8, "users.candidates": 32, "users.served": 4}
SMALL["geometry.cell_half_width_km"] = 200


def scenario(base, **hardware):
    return linksim.Scenario(**base, hardware=hardware)


def received(found, streams=None):
    """[user, symbol], without noise."""
    frame, streams = found.frame, found.symbols if streams is None else streams
    samples = found.fast.between(path.precode, path.add_noise, frame, streams)
    signal = frame.link.waveform.demodulate(frame.receiver.tune(samples), summed=True)
    return derotate(signal[:, 0], frame.doppler_cycles_per_symbol)


def assert_mean(values, expected, resolution):
    """Within four standard errors, which must be finer than `resolution` of the value."""
    error = 4 * np.std(values) / np.sqrt(len(values))
    assert error < resolution * expected
    assert np.mean(values) == pytest.approx(expected, abs=error)


def test_harmless_hardware_gives_the_results_of_none():
    base = SMALL | {"link.tx_power_dbm": 44, "run.drops": 3, "waveform.modulation": "16qam"}
    assert probe(scenario(base)).frame.link.hardware is None
    harmless = scenario(
        base,
        amplifier="rapp",
        backoff_db=60,
        element_limit_db=60,
        converter_bits=16,
        phase_error_deg=1e-6,
        terminal_linewidth_hz=1e-9,
        timing_offset_symbols=1e-6,
        beam_squint=True,
    )
    none, some = linksim.run(scenario(base)), linksim.run(harmless)
    np.testing.assert_allclose(some["user_sinr"], none["user_sinr"], rtol=1e-3)
    np.testing.assert_array_equal(some["user_sinr_analytic"], none["user_sinr_analytic"])


@pytest.mark.filterwarnings("ignore:At waveform.samples_per_symbol")
def test_one_gaussian_beam_through_limiters_has_the_bussgang_sinr(tmp_path):
    # One user's matched beam drives all elements alike, so their distortion adds coherently.
    (table := tmp_path / "limiter.csv").write_text("input_db,output_db\n-9,-9\n0,0\n9,0\n")
    base = SMALL | {"schemes": ["mrt"], "users.served": 1, "waveform.samples_per_symbol": 1}
    base |= {"stab.snapshot_us": 2000, "run.drops": 30}
    results = linksim.run(scenario(base, amplifier="table", amplifier_table=table, backoff_db=3))
    ratio = 10**0.3
    gain = 1 - np.exp(-ratio) + np.sqrt(np.pi * ratio) / 2 * erfc(np.sqrt(ratio))
    expected = (1 - np.exp(-ratio) - gain**2) / gain**2
    assert_mean(1 / results["user_sinr"].values.ravel(), expected, resolution=0.05)


@pytest.mark.parametrize("scheme", ["zf+sus", "stab+sds"])
def test_calibration_errors_leak_as_predicted(scheme):
    base = SMALL | {"schemes": [scheme], "waveform.samples_per_symbol": 1, "run.drops": 150}
    point = scenario(base, phase_error_deg=3, gain_error_db=0.3)
    variance = np.radians(3) ** 2 + (0.3 / 8.6859) ** 2
    measured, ratios = linksim.run(point)["user_sinr"].values[0], []
    link = probe(point).frame.link
    for drop, sinr in enumerate(measured):
        (group,) = draw_groups(link, [SnrPoint(100)], drop)
        turn = np.exp(
            2j * np.pi * np.outer(group.channel.true.doppler_cycles, range(link.snapshots))
        )
        weights = np.einsum(
            "kl,lmj->kmj", turn, group.cells[0].design.weights
        )  # as user k combines them
        wanted = abs(np.einsum("km,kmk->k", group.channel.steering, weights)) ** 2
        power = np.sum(abs(weights) ** 2, axis=1)
        leakage = variance * (power.sum(axis=1) - power.diagonal())
        ratios.append(np.mean(wanted / leakage / sinr))
    assert_mean(ratios, 1, resolution=0.2)


def test_phase_noise_reaches_the_samples_and_only_breaks_the_nulls_of_stab():
    base = SMALL | {"waveform.samples_per_symbol": 1, "geometry.cell_half_width_km": 100}
    leaked = {}
    for scheme in "zf+sus", "stab+sds":
        clean = probe(scenario(base), scheme)
        noisy = probe(point := scenario(base, satellite_linewidth_hz=100), scheme)
        key, clock = noisy.frame.group.channel.rng.key("satellite phase"), noisy.frame.clock
        phase = build_hardware(point).satellite_oscillator.phase(key, 0, clock.samples)
        expected = clean.noiseless_samples * np.exp(1j * phase)
        np.testing.assert_allclose(noisy.noiseless_samples, expected, atol=1e-4)
        alone = noisy.symbols * (np.arange(4) == 0)[:, None]
        power = np.mean(abs(received(noisy, alone)) ** 2, 1)
        leaked[scheme] = power[1:].sum() / power[0]
    assert leaked["zf+sus"] < 1e-10 and leaked["stab+sds"] > 1e-5


def test_squint_in_the_link_is_an_exact_delay_of_each_antenna():
    base = SMALL | {"link.symbol_rate_mhz": 4000, "stab.snapshot_us": 0.05, "schemes": ["zf+sus"]}
    found = probe(scenario(base, beam_squint=True, amplifier="rapp", backoff_db=10))
    frame, size = found.frame, 2 * found.frame.clock.samples
    row, column = np.divmod(np.arange(64), 8)
    lead_s = frame.group.channel.true.spatial_frequency @ [column - 3.5, row - 3.5] / 20e9
    radio_hz = 20e9 + np.fft.fftfreq(size, 1 / 16e9)
    response = np.exp(2j * np.pi * lead_s[..., None] * radio_hz)
    exact = np.fft.ifft(np.sum(response * np.fft.fft(found.antenna_samples, size), axis=1))
    exact = frame.channel.doppler.apply(
        exact[:, : size // 2].astype(np.complex64), frame.clock, frame.group.channel.true.gain
    )
    narrowband = probe(scenario(base, amplifier="rapp", backoff_db=10)).noiseless_samples
    errors = [np.std(x - exact) / np.std(exact) for x in (found.noiseless_samples, narrowband)]
    assert errors[0] < 1e-4 and errors[1] > 1e-2


def test_a_timing_offset_gives_the_interference_of_a_raised_cosine():
    base = SMALL | {"schemes": ["zf+sus"], "stab.snapshot_us": 500}
    point = scenario(base, timing_offset_symbols=0.1)
    time = np.arange(-40, 41) - 0.1
    pulse = np.sinc(time) * np.cos(0.2 * np.pi * time) / (1 - (0.4 * time) ** 2)
    frames = [probe(point, drop=drop) for drop in range(8)]
    sinr = np.concatenate([measure(received(found), found.symbols).sinr for found in frames])
    assert_mean(1 / sinr, np.sum(pulse**2) / pulse[40] ** 2 - 1, resolution=0.05)


@pytest.mark.parametrize("form", ["cp-ofdm", "dft-s-ofdm"])
def test_a_timing_offset_inside_the_prefix_costs_the_ideal_receiver_nothing(form):
    def noiseless(**keys):
        found = probe(scenario(SMALL | {"waveform.type": form, "link.tx_power_dbm": 120}, **keys))
        return found.fast.send(found.frame).noiseless()

    late = noiseless(timing_offset_symbols=1, timing_error_symbols=0.2)
    np.testing.assert_allclose(late, noiseless(), atol=1e-3)


def test_a_common_power_limit_costs_exactly_its_back_off():
    point = scenario(SMALL, element_limit_db=0)
    free, limited = probe(scenario(SMALL)), probe(point)
    hottest = 64 * np.sum(abs(free.precoder) ** 2, axis=2).max()
    assert hottest > 1.1
    np.testing.assert_allclose(received(limited) * hottest**0.5, received(free), atol=1e-4)


def test_both_engines_give_the_same_samples_with_linear_hardware():
    keys = {"element_limit_db": 0, "element_limit_mode": "each", "timing_error_symbols": 0.1}
    keys |= {"terminal_phase_noise": "dvb-s2-critical"}
    element, beam = (
        probe(scenario(SMALL | {"run.engine": engine}, **keys)).noiseless_samples
        for engine in ("element", "beam")
    )
    np.testing.assert_allclose(element, beam, atol=1e-4)
