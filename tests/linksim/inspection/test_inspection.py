"""PAPR, spectrum, eye and beam pattern against closed forms, and the command that draws them."""

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator
from scipy.special import diric

import linksim
from linksim.cli import main
from linksim.inspection import aclr_db, beam_pattern, papr_db, spectrum
from linksim.inspection.bench import Bench
from linksim.inspection.ground import ground_map
from linksim.probe import probe

SMALL = {"array.nx": 8, "array.ny": 4, "users.candidates": 32, "users.served": 6}
SETS = [f"--set={key}={value}" for key, value in SMALL.items()]


def bench(changes=None, user=0):
    return Bench(
        probe(linksim.Scenario(**SMALL | {"fading.model": "none"} | (changes or {}))), user
    )


def tone(cycles, count=4096):
    return np.exp(2j * np.pi * cycles * np.arange(count) / count)


def test_papr_of_tones_and_of_gaussian_noise():
    rows = np.stack([5 * tone(3), tone(3) + tone(5), 0 * tone(1)])
    assert papr_db(rows[::2], 0) == pytest.approx(0, abs=1e-9)
    assert papr_db(rows, 0) == pytest.approx(10 * np.log10(2))
    noise = np.random.default_rng(0).standard_normal((4, 2**18)).view(complex)
    # An exponential's quantile has a standard error of 1 / √(samples above it).
    expected = pytest.approx(np.log(1000), abs=4 / np.sqrt(noise.size / 1000))
    assert 10 ** (papr_db(noise) / 10) == expected


def test_spectrum_and_aclr_of_tones():
    samples = tone(100) + 0.01 * tone(-1000) + 0.001 * tone(1100) + 0.1 * tone(2000)
    assert aclr_db(samples, 4096, 1024) == pytest.approx(40)
    frequency_hz, density = spectrum(np.stack([samples, samples]), 4096, bins=64)
    assert frequency_hz[density.argmax()] == pytest.approx(100, abs=32)
    assert density.sum() * 64 == pytest.approx(2 * np.mean(abs(samples) ** 2))
    with pytest.raises(ValueError, match="do not fit"):
        aclr_db(samples, 4096, 2000)


def test_a_matched_beam_is_a_product_of_dirichlet_kernels():
    u, cycles = np.linspace(-0.5, 0.5, 41), np.linspace(-0.5, 0.5, 21)
    weights = np.exp(-2j * np.pi * np.add.outer(0.2 * np.arange(3), 0.1 * np.arange(8))) / 8**0.5
    gain = beam_pattern(weights, np.exp(2j * np.pi * np.outer(u, np.arange(8))), cycles)
    kernels = np.outer(diric(2 * np.pi * (u - 0.1), 8), diric(2 * np.pi * (cycles - 0.2), 3))
    np.testing.assert_allclose(gain, 24 * kernels**2, atol=1e-9)


def test_the_cut_has_its_user_at_0_db_and_the_others_in_nulls():
    cut = bench(user=2).pattern_cut()
    assert cut.user_gain_db[2] == pytest.approx(0)
    assert np.delete(cut.user_gain_db, 2).max() < -200
    on_cut = np.flatnonzero(cut.user_distance < 1e-9)
    assert len(on_cut) == 2
    for user in on_cut:
        row = abs(cut.position - cut.user_position[user]).argmin()
        drawn = cut.gain_db[row, abs(cut.doppler_cycles - cut.user_doppler_cycles[user]).argmin()]
        assert abs(drawn) < 0.5 if user == 2 else drawn < -25
    assert np.sort(bench({"hardware.phase_error_deg": 10}).pattern_cut().user_gain_db)[-2] > -50


@pytest.mark.parametrize("late", [0, 0.25])
def test_the_eye_opens_where_the_signal_arrives(late):
    time, clean, noisy = bench({"hardware.timing_offset_symbols": late}).eyes()
    spread = np.std(abs(clean[:, 20:-20]), axis=1) + (abs(time) > 0.5)
    assert time[spread.argmin()] == late and spread.min() < 0.005
    assert np.std(noisy - clean) > 0.01


def test_third_order_regrowth_falls_2_db_per_db_of_back_off():
    # Rapp's curve with a smoothness of 1 is cubic at low drive.
    keys = {"hardware.amplifier": "rapp", "hardware.rapp_smoothness": 1}
    keys["waveform.span_symbols"] = 256  # keeps the pulse's own leakage out of the way
    high, low = (bench(keys | {"hardware.backoff_db": db}).readings() for db in (24, 27))
    assert low["driven"]["aclr_db"] - high["driven"]["aclr_db"] == pytest.approx(6, abs=0.2)
    assert high["precoded"] == low["precoded"]
    assert high["driven"]["peak_db"] < high["precoded"]["peak_db"]


def command(capsys, *arguments):
    with pytest.raises(SystemExit) as stop:
        main(["inspect", "paper", *SETS, *map(str, arguments)])
    return stop.value.code, "".join(capsys.readouterr())


def test_the_command_draws_five_plots_and_overwrites_nothing_unasked(tmp_path, capsys):
    (tmp_path / "eye.pdf").write_text("mine")
    status, text = command(capsys, "--out", tmp_path)
    assert status == 2 and "--overwrite" in text
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    status, text = command(
        capsys, "--out", tmp_path, "--overwrite", "--set=hardware.amplifier=rapp"
    )
    assert status == 0 and "PAPR" in text and "ACLR" in text and "as driven" in text
    assert len(list(tmp_path.iterdir())) == 10
    assert all(path.stat().st_size > 5000 for path in tmp_path.iterdir())


@pytest.mark.parametrize(
    ("argument", "message"),
    [("--user=6", "users 0 to 5"), ("--set=waveform.samples_per_symbol=1", "no pulses")],
)
def test_the_command_refuses(tmp_path, capsys, argument, message):
    status, text = command(capsys, "--out", tmp_path, argument)
    assert status == 2 and message in text and not list(tmp_path.iterdir())


@pytest.mark.parametrize("form", ["cp-ofdm", "dft-s-ofdm"])
@pytest.mark.parametrize("sync", ["ideal", "pilots"])
def test_the_constellation_has_the_runs_evm(form, sync):
    keys = {"waveform.type": form, "receiver.sync": sync, "receiver.combiner": "mmse"}
    keys |= {"fading.model": "none", "link.esn0_db": 25, "run.drops": 1}
    seen = bench(keys, user=2)
    clean, noisy = (np.std(symbols - seen.probe.data[2]) for symbols in seen.constellations())
    evm = linksim.run(linksim.Scenario(**SMALL | keys)).user_evm.values[0, 0, 2]
    assert noisy == pytest.approx(evm, rel=0.02) and clean < 0.5 * noisy


def test_ofdm_leaks_what_its_subcarriers_sincs_do():
    seen = bench({"waveform.type": "cp-ofdm", "hardware.converter_bits": 16})
    # In spacings from the band's middle. A symbol lasts 137 / 128 of the inverse spacing.
    offset = np.arange(-24, 72, 0.01)[:, None] - (np.arange(48) - 23.5)
    own, beside = np.sum(np.sinc(offset * 137 / 128) ** 2, axis=1).reshape(2, -1).sum(axis=1)
    aclr = seen.readings()["precoded"]["aclr_db"]
    assert aclr == pytest.approx(10 * np.log10(own / beside), abs=1)


def test_the_command_draws_a_constellation_for_ofdm_and_says_what_gives_aclr(tmp_path, capsys):
    status, text = command(capsys, "--out", tmp_path, "--set=waveform.type=cp-ofdm")
    assert status == 0 and "PAPR" in text and "hardware.converter_bits=16" in text
    names = {path.stem for path in tmp_path.iterdir()}
    assert names == {"papr", "spectrum", "constellation", "beam_pattern", "ground"}


@pytest.mark.parametrize("model", ["paper", "spherical"])
def test_the_ground_map_has_the_power_that_the_users_receive(model):
    keys = {"neighbours.rings": 1, "users.served": 6, "geometry.model": model}
    scenario = linksim.Scenario(schemes=["rzf+sus"], fading={"model": "none"}).replace(keys)
    bench = Bench(linksim.probe.probe(scenario))
    found = ground_map(bench, 75)
    assert len(found.centres_km) == 9
    for centre_km, users_km in zip(found.centres_km, found.users_km, strict=True):
        assert users_km.shape == (6, 2) and abs(users_km - centre_km).max() <= 75
    mapped = RegularGridInterpolator([found.along_km] * 2, found.power_db.T)(found.users_km[0])
    heard = np.mean(abs(bench.without_tails(bench.probe.noiseless_samples)) ** 2, axis=1)
    np.testing.assert_allclose(mapped, 10 * np.log10(heard / bench.frame.noise_variance), atol=0.1)


def test_the_ground_map_has_the_users_where_they_have_flown_to():
    keys = {"geometry.model": "spherical", "geometry.time_offset_s": 100, "users.move": True}
    flown = bench(keys | {"users.max_speed_mps": 1000, "schemes": ["rzf"]})
    found = ground_map(flown, 75)
    mapped = RegularGridInterpolator([found.along_km] * 2, found.power_db.T)(found.users_km[0])
    heard = np.mean(abs(flown.without_tails(flown.probe.noiseless_samples)) ** 2, axis=1)
    np.testing.assert_allclose(mapped, 10 * np.log10(heard / flown.frame.noise_variance), atol=0.02)


def test_the_nominal_power_counts_every_cell():
    readings = bench({"neighbours.rings": 1, "schemes": ["mrt"]}).readings()
    assert abs(readings["precoded"]["power_db"]) < 4 * 4.34 / 312**0.5
