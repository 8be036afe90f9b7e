"""`channel.file` and `channel.model`, from the scenario to the figures."""

import pickle
import re
import tracemalloc
import warnings

import numpy as np
import pytest
import scipy.io

import linksim
from linksim import InputError, InputWarning
from linksim.extensions import Extensions
from linksim.inspection.bench import Bench
from linksim.inspection.plots import figures
from linksim.plan import make_plan, own_drops
from linksim.results.inputs import portable
from linksim.study.workers import local_threads, one_blas_thread

NOISE_DBM = -174 + 10 * np.log10(6e6)


def gaussian(generator, *shape):
    return generator.standard_normal((*shape, 2)).view(complex)[..., 0] / np.sqrt(2)


def rayleigh(drop, generator):
    return 1e-6 * gaussian(generator, 3, 8)


def scenario(**keys):
    keys = {key.replace("__", "."): value for key, value in keys.items()}
    return linksim.Scenario(**({"schemes": ["zf"]} | keys))


def saved(folder, name="h.npz", **arrays):
    np.savez(folder / name, **arrays)
    return str(folder / name)


def per_user_db(results, name="user_sinr"):
    """[drop, user] of the only scheme, in the order of the candidates."""
    order = results["user_candidate"].values[0].argsort(axis=1)
    return 10 * np.log10(np.take_along_axis(results[name].values[0], order, 1))


def multipath(generator, users=3, elements=8):
    h = 1e-6 * gaussian(generator, 2, users, elements, 3) * [1, 0.3, 0.2]
    delay_s = 2e-3 + np.sort(generator.uniform(0, 300e-9, (2, users, 3)))
    return {"h": h, "delay_s": delay_s}


def zero_forcing_sinr_db(true, told, snr):
    """For rows [user, dimension], and weights with an energy of 1."""
    weights = np.linalg.pinv(told)
    power = np.abs(true @ weights / np.linalg.norm(weights)) ** 2
    return 10 * np.log10(power.diagonal() / (power.sum(axis=1) - power.diagonal() + 1 / snr))


@pytest.mark.parametrize("engine", ["element", "beam"])
@pytest.mark.parametrize("scheme", ["zf", "stab"])
def test_measured_sinr_is_that_of_the_matrix_formula(tmp_path, scheme, engine):
    generator = np.random.default_rng(1)
    h, doppler_hz = 1e-7 * gaussian(generator, 2, 4, 6), generator.uniform(-400, 400, (2, 4))
    # An estimate that is wrong, since with the true h zero forcing would hide a conjugate.
    told = h + 3e-9 * gaussian(generator, 2, 4, 6)
    point = scenario(
        schemes=[scheme],
        channel__file=saved(tmp_path, h=h, doppler_hz=doppler_hz, h_reported=told),
        stab={"repetitions": 2, "snapshot_us": 400},
        link={"tx_power_dbm": 50},
        waveform={"samples_per_symbol": 1},
        run={"engine": engine, "frames_per_drop": 64},  # 153,600 symbols: a deviation of 0.012 dB
    )
    results = linksim.run(point)
    snapshots = np.arange(2 if scheme == "stab" else 1)
    # L snapshots have L times the energy, and their sum has L times the noise.
    snr = 10 ** ((50 - NOISE_DBM) / 10)
    in_time = np.exp(2j * np.pi * doppler_hz[..., None] * 400e-6 * snapshots)

    def expected(h, told):
        rows = [(in_time[..., None] * one[:, :, None]).reshape(2, 4, -1) for one in (h, told)]
        return np.array([zero_forcing_sinr_db(*pair, snr) for pair in zip(*rows, strict=True)])

    assert np.abs(per_user_db(results) - expected(h, told)).max() < 0.05
    assert np.abs(per_user_db(results, "user_sinr_analytic") - expected(h, told)).max() < 0.01
    assert np.abs(per_user_db(results) - expected(h.conj(), told)).max() > 3


@pytest.mark.parametrize("engine", ["element", "beam"])
def test_multipath_under_ofdm_has_the_frequency_response(tmp_path, engine):
    arrays = multipath(np.random.default_rng(2))
    point = scenario(
        channel__file=saved(tmp_path, **arrays), waveform__type="cp-ofdm", run__engine=engine
    )
    seen = linksim.probe.probe(point)
    waveform, clock = seen.frame.link.waveform, seen.clock
    got = waveform.demodulate(seen.noiseless_samples.copy())[:, 0]
    h = arrays["h"][0] / np.sqrt(np.mean(np.sum(np.abs(arrays["h"]) ** 2, axis=-1)))
    late_s = arrays["delay_s"][0] - arrays["delay_s"][0, :, :1]
    offset_hz = (np.arange(clock.subcarriers) - clock.subcarriers // 2) * clock.spacing_hz
    sent = (seen.precoder[0] @ seen.symbols).reshape(8, -1, clock.subcarriers)

    def error(sign):
        response = np.einsum("kmp,kpf->kmf", h, np.exp(sign * late_s[..., None] * offset_hz))
        expected = np.einsum("kmf,mtf->ktf", response, sent).reshape(3, -1)
        return np.linalg.norm(got - expected) / np.linalg.norm(expected)

    assert error(-2j * np.pi) < 1e-3 and error(2j * np.pi) > 0.1


@pytest.mark.parametrize("waveform", ["single-carrier", "cp-ofdm"])
def test_paths_with_their_own_doppler_give_one_result_on_both_engines(tmp_path, waveform):
    generator = np.random.default_rng(3)
    arrays = multipath(generator) | {"doppler_hz": generator.uniform(-2e3, 2e3, (2, 3, 3))}
    point = scenario(
        schemes=["zf", "stab+sds"],
        channel__file=saved(tmp_path, **arrays),
        waveform__type=waveform,
        sweep={"run.engine": ["element", "beam"]},
    )
    sinr = linksim.run(point)["user_sinr"]
    np.testing.assert_allclose(sinr[:, 0], sinr[:, 1], rtol=1e-3)


def test_an_exported_geometric_channel_gives_the_geometric_figures(tmp_path):
    common = {"schemes": ["zf+sus", "stab+sds"], "users__served": 4, "run__drops": 3}
    common |= {"run__capacity": True}
    built_in = scenario(
        array={"nx": 4, "ny": 4}, users__candidates=9, fading__model="none", **common
    )
    job = make_plan(built_in).jobs()[1]
    clock, facts = job.link.waveform.clock(), job.configurations[0].facts
    drawn = [job.link.cells[0].draw(drop, clock) for drop in range(3)]
    gain = 10 ** ((facts["rx_gain_dbi"] - facts["path_loss_db"]) / 20)
    h = [gain * one.true.channel()[:, 0] for one in drawn]
    doppler_hz = [one.doppler.frequency_hz for one in drawn]
    scipy.io.savemat(tmp_path / "h.mat", {"H": h, "doppler_hz": doppler_hz})
    ours, own = map(linksim.run, (built_in, scenario(channel__file=tmp_path / "h.mat", **common)))
    np.testing.assert_array_equal(own["user_candidate"], ours["user_candidate"])
    for name in ("user_sinr", "user_sinr_analytic", "sum_capacity"):
        np.testing.assert_allclose(own[name], ours[name], rtol=1e-3)


def test_a_function_is_scaled_by_its_mean_whatever_the_number_of_drops():
    calls = []

    def faded(drop, generator):
        calls.append(drop)
        return np.full((1, 1), 5.0 * (1 + 0.2 * (drop % 2)))

    def run(drops):
        point = scenario(channel__model="Faded", link__esn0_db=10, run__drops=drops)
        return per_user_db(linksim.run(point, channels={"faded": faded}), "user_sinr_analytic")[
            :, 0
        ]

    np.testing.assert_allclose(run(4)[:2], run(2))
    np.testing.assert_allclose(run(2), 10 + 10 * np.log10(np.array([1, 1.44]) / 1.22), atol=0.01)
    assert max(calls) + 1 == pytest.approx((0.22 / 1.22 / 0.01) ** 2, abs=4)


def test_a_data_set_ends_the_mean_and_limits_the_drops():
    data = np.array([[[1.0]], [[3.0]]])
    own = {"channels": {"set": lambda drop, generator: data[drop]}}
    point = scenario(channel__model="set", link__esn0_db=0, run__drops=2)
    np.testing.assert_allclose(
        linksim.run(point, **own)["user_sinr_analytic"].values.ravel(), [0.2, 1.8]
    )
    with pytest.raises(InputError, match=r"has 2 drops, but run\.drops = 3"):
        linksim.run(point.replace({"run.drops": 3}), **own)


def test_the_number_of_paths_may_change():
    def echoes(drop, generator):
        paths = 1 + drop % 3
        delay_s = np.tile(20e-9 * np.arange(paths), (2, 1))
        return {"h": 1e-6 * gaussian(generator, 2, 4, paths), "delay_s": delay_s}

    results = linksim.run(scenario(channel__model="e", run__drops=3), channels={"e": echoes})
    assert np.isfinite(results["user_sinr"]).all()


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda drop, _: np.ones((2 + drop, 4)), r"\(3, 4\) users and elements in drop 1"),
        (lambda drop, _: np.full((2, 4), np.nan), "drop 0 that cannot be used: h is NaN"),
        (lambda drop, _: None, "returned None"),
        (lambda drop, _: [][0], "raised IndexError"),
    ],
)
def test_a_faulty_function_is_named(function, message):
    with pytest.raises(InputError, match=f'the channel "f".*{message}'):
        linksim.run(scenario(channel__model="f"), channels={"f": function})


@pytest.mark.parametrize(
    ("key", "value", "named"),
    [
        ("schemes", ["zf+saug"], "zf+saug"),
        ("csi.angle_error", 0.1, None),
        ("csi.age_ms", 1, None),
        ("neighbours.rings", 1, None),
        ("hardware.beam_squint", True, None),
        ("hardware.failed_elements", 8, "none of the 8"),
        ("link.g_over_t_db_k", 10, None),
        ("channel.model", "mine", None),
        ("run.drops", 3, None),
        ("users.served", 4, None),
        ("waveform.samples_per_symbol", 1, None),
        ("link.symbol_rate_mhz", 400, "would be missing"),
    ],
)
def test_what_cannot_work_is_refused_by_name(tmp_path, key, value, named):
    point = scenario(channel__file=saved(tmp_path, **multipath(np.random.default_rng(0))))
    short = {"stab.snapshot_us": 0.2} if key == "link.symbol_rate_mhz" else {}
    with pytest.raises(InputError, match=re.escape(named or key)):
        make_plan(point.replace({key: value} | short))


@pytest.mark.parametrize(
    "key", ["array.nx", "geometry.altitude_km", "users.max_speed_mps", "link.rx_gain_dbi"]
)
def test_replaced_keys_are_idle(key):
    with pytest.warns(InputWarning, match=f"{key} has no effect with channel.model"):
        make_plan(scenario(channel__model="r", **{key: 7}), Extensions(channels={"r": rayleigh}))


def test_tuning_takes_the_last_drops_and_reads_the_file_once(tmp_path, monkeypatch):
    h = 1e-6 * np.array([np.eye(2), np.eye(2), [[1, 1], [1, 1.001]]])
    reads, read = [], own_drops.read_channel_file
    monkeypatch.setattr(own_drops, "read_channel_file", lambda path: reads.append(1) or read(path))
    point = scenario(channel__file=saved(tmp_path, h=h), users__served="auto", tuning__drops=1)
    jobs = make_plan(point.replace({"run.drops": 2, "sweep.seed": [0, 1]})).jobs()
    assert [job.users for job in jobs] == [1, 1] and len(reads) == 1
    with pytest.warns(InputWarning, match="reported too"):
        make_plan(point)


def test_a_sweep_over_files_is_stored_and_grows(tmp_path):
    generator = np.random.default_rng(4)
    files = [saved(tmp_path, f"{n}.npz", h=1e-6 * gaussian(generator, 4, 3, n)) for n in (4, 8)]
    whole = scenario(sweep={"channel.file": files})
    part = scenario(sweep={"channel.file": files[:1]}, run__drops=2)
    linksim.run(part, tmp_path / "out", plots=False)
    grown = linksim.run(whole, tmp_path / "out", plots=False)
    np.testing.assert_array_equal(grown["user_sinr"], linksim.run(whole, threads=1)["user_sinr"])
    assert grown.sizes["drop"] == 4
    with warnings.catch_warnings(action="error"):
        again = linksim.run(tmp_path / "out", tmp_path / "out", plots=False)
    np.testing.assert_array_equal(again["user_sinr"], grown["user_sinr"])


def test_a_file_is_digested_in_pieces(tmp_path):
    (tmp_path / "h.npy").write_bytes(bytes(2**24))
    tracemalloc.start()
    portable(scenario(channel__file=tmp_path / "h.npy"))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**22


def test_a_call_to_a_worker_does_not_carry_the_file(tmp_path):
    h = 1e-6 * gaussian(np.random.default_rng(5), 2000, 4, 8)
    (job,) = make_plan(scenario(channel__file=saved(tmp_path, h=h))).jobs()
    with local_threads(1) as pool:
        sent = pickle.dumps(pool._pickled_call(job, "simulate", range(1), [0]))
        function, arguments = pickle.loads(sent)
        with one_blas_thread():
            records, _ = function(*arguments)
    assert len(sent) < h.nbytes / 20
    np.testing.assert_allclose(records["sinr"], job.simulate(range(1), [0])["sinr"], rtol=1e-5)


def test_a_frame_is_recorded_and_inspected(tmp_path, command):
    point = scenario(channel__file=saved(tmp_path, h=rayleigh(0, np.random.default_rng(6))))
    assert len(linksim.recording.record(point, tmp_path / "frame")) == 3
    assert command(f"measure {tmp_path / 'frame'}")[0] == 0
    assert "ground" not in figures(Bench(linksim.probe.probe(point), 0), 75)
