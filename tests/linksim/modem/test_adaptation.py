"""Code rates, fixed MCSs and link adaptation, sent and decoded."""

import tomllib

import numpy as np
import pytest
from links import LINE_OF_SIGHT, job_of, records

import linksim
from channels.sionna_adapter import load_sionna
from linksim.modem import adaptation, waterfall
from linksim.plan import make_plan
from linksim.recording import measure_recording, record
from linksim.report.runs import Run
from linksim.report.tables import table
from linksim.scenario import to_toml
from linksim.scenario.coding import MCS_TABLES
from linksim.scenario.signal import BITS_PER_SYMBOL

AUTO = {"coding.mcs": "auto"}
# Eight users in turn, each alone at the cell centre: every SINR is link.esn0_db.
ALONE = {"schemes": ["tdma"], "users.served": 8, "geometry.cell_half_width_km": 0}
ALONE |= {"waveform.samples_per_symbol": 1, "array.nx": 1, "array.ny": 1}


@pytest.mark.parametrize(("number", "length"), [(1, 29), (2, 28), (3, 29)])
def test_the_mcs_tables_are_sionnas(number, length):
    decode, rows = load_sionna()[1].nr.utils.decode_mcs_index, MCS_TABLES[number]
    orders, rates = decode(np.arange(length), table_index=number, is_pusch=False)
    assert [BITS_PER_SYMBOL[name] for name, _ in rows] == orders.numpy().tolist()
    assert [rate for _, rate in rows] == (1024 * rates.numpy()).tolist()


@pytest.mark.parametrize("rate", [0.75, "3/4", " 3 / 4", "0.75"])
def test_a_rate_stands_for_information_bits(rate):
    assert job_of({"coding.rate": rate}).link.code.info_bits == 768


@pytest.mark.parametrize(("number", "mcs"), [(1, 0), (1, 2), (1, 10), (1, 28), (2, 20), (3, 0)])
def test_a_fixed_mcs_delivers_its_rate(number, mcs):
    changes = {"coding.mcs": mcs, "coding.mcs_table": number, "link.esn0_db": 25, "run.drops": 2}
    results = linksim.run(LINE_OF_SIGHT.replace(ALONE | changes)).squeeze()
    name, rate = MCS_TABLES[number][mcs]
    expected = 6 * BITS_PER_SYMBOL[name] * rate / 1024
    assert results["throughput_mbps"] == pytest.approx(expected, rel=0.002)
    assert (
        results["throughput_mbps_low"] < results["throughput_mbps"] and results["mcs_mean"] == mcs
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"coding.mcs": 20, "waveform.modulation": "qpsk"},
            "coding.mcs = 20 and waveform.modulation",
        ),
        (AUTO | {"waveform.modulation": "16qam"}, "waveform.modulation"),
        ({"coding.mcs": 3, "coding.rate": 0.5}, "coding.mcs = 3 and coding.rate"),
        ({"coding.mcs": 3, "coding.info_bits": 512}, "coding.mcs = 3 and coding.info_bits"),
        ({"coding.rate": 0.25, "coding.info_bits": 512}, "coding.rate = 0.25 and coding.info_bits"),
        ({"coding.mcs": 3, "coding.code": "none"}, "coding.mcs = 3 needs a code"),
        (AUTO | {"link.ebn0_db": 3}, "link.ebn0_db"),
        (AUTO | {"coding.coded_bits": 50}, "coding.coded_bits = 50 and coding.mcs"),
        ({"coding.rate": 0.99}, "coding.rate gives"),
        ({"coding.rate": "1/0"}, "coding.rate"),
        ({"coding.mcs": 29}, "coding.mcs"),
        ({"coding.mcs": 28, "coding.mcs_table": 2}, "coding.mcs_table = 2 ends at 27"),
        ({"coding.mcs": 0, "coding.mcs_table": 4}, "coding.mcs_table"),
    ],
)
def test_contradictions_are_refused_by_name(changes, words):
    with pytest.raises(linksim.InputError, match=words):
        job_of(changes)


@pytest.mark.parametrize(
    "changes", [AUTO, {"sweep.coding.mcs": [4, "auto"]}, {"coding.rate": "1/3"}]
)
def test_a_stored_scenario_means_the_same(changes):
    scenario = LINE_OF_SIGHT.replace(changes)
    stored = linksim.Scenario(**tomllib.loads(to_toml(scenario)))
    assert [job.link.code for job in make_plan(stored).jobs()] == [
        job.link.code for job in make_plan(scenario).jobs()
    ]


def adapted(snr_db, changes=AUTO, drops=15):
    found = records(ALONE | changes | {"link.esn0_db": snr_db, "run.frames_per_drop": 4}, drops)
    return (
        found["block_errors"].sum(),
        found["blocks"].sum(),
        found["goodput"].sum(axis=2).mean(),
        found,
    )


@pytest.mark.parametrize("snr_db", [-5, -1.2, 6, 13.3, 25])
def test_auto_meets_its_target_and_nears_the_best_fixed_mcs(snr_db):
    errors, blocks, goodput, found = adapted(snr_db)
    assert errors < 0.1 * blocks + 3 * np.sqrt(0.09 * blocks)
    near = range(max(found["mcs"].min() - 1, 0), min(found["mcs"].max() + 2, 29))
    fixed = (adapted(snr_db, {"coding.mcs": int(mcs)}, 5)[2] for mcs in near)
    assert goodput > 0.9 * max(fixed)


def test_thresholds_that_are_1_db_too_low_miss_the_target(monkeypatch):
    right = adaptation._thresholds_db
    monkeypatch.setattr(adaptation, "_thresholds_db", lambda own: right(own) - 1)
    errors, blocks, *_ = adapted(6)
    assert errors > 0.1 * blocks + 3 * np.sqrt(0.09 * blocks)


def test_a_user_under_the_lowest_mcs_is_delivered_nothing():
    results = linksim.run(
        LINE_OF_SIGHT.replace(ALONE | AUTO | {"link.esn0_db": -10, "run.drops": 3})
    )
    assert (results["user_mcs"] == -1).all() and results["blocks"] == 0
    assert results["throughput_mbps"] == 0 and results["users_served"] == 8


@pytest.mark.parametrize("sync", ["ideal", "pilots"])
def test_users_of_one_frame_have_their_own_constellations(sync, tmp_path):
    uneven = {"fading.environment": "urban", "schemes": ["rzf"], "users.served": 6}
    scenario = LINE_OF_SIGHT.replace(AUTO | uneven | {"receiver.sync": sync, "run.drops": 10})
    results = linksim.run(scenario).squeeze()
    sent = [
        {MCS_TABLES[1][mcs][0] for mcs in drop if mcs >= 0} for drop in results["user_mcs"].values
    ]
    drop = max(range(10), key=lambda number: len(sent[number]))
    assert len(sent[drop]) > 1
    assert results["bler"] < 0.15
    record(scenario, tmp_path, drop=drop)
    assert len({reading.bits for reading in measure_recording(tmp_path)}) == len(sent[drop])


@pytest.mark.parametrize(("index", "name"), [(1, "layered"), (14, "min-sum"), (26, "sum-product")])
@pytest.mark.parametrize("folded", [False, True])
def test_a_stored_curve_is_what_the_decoder_gives(index, name, folded):
    link = waterfall._default_link(index, name, folded)
    snr_db, bler = waterfall.waterfall(*link, 0.01)
    at = np.abs(bler - 0.2).argmin()
    # Each rests on 100 errors or more.
    assert waterfall.block_error_rate(*link, snr_db[at], 1e4) == pytest.approx(bler[at], rel=0.1)


def test_the_margin_grows_where_a_curve_is_steeper_than_the_measurement():
    snr_db, bler = np.array([0, 0.1, 0.2]), np.array([0.999, 0.5, 0.001])
    assert adaptation.threshold_db(snr_db, bler, 0.1, 1e-6) == pytest.approx(0.1415, abs=1e-3)
    # Under 0 dB every block fails, and a tenth of the measurements are 1.28 deviations high.
    assert adaptation.threshold_db(snr_db, bler, 0.1, 1) == pytest.approx(1.28, abs=0.06)


@pytest.mark.parametrize(("waveform", "snr_db"), [("single-carrier", -4), ("cp-ofdm", -3)])
@pytest.mark.filterwarnings("ignore:waveform.samples_per_symbol")
def test_auto_allows_for_the_pilot_receivers_own_loss(waveform, snr_db):
    pilots = {"receiver.sync": "pilots", "waveform.type": waveform, "link.esn0_db": snr_db}
    found = records(ALONE | AUTO | pilots | {"run.frames_per_drop": 32}, 2)
    errors, blocks = found["block_errors"].sum(), found["blocks"].sum()
    assert blocks > 100 and errors < 0.1 * blocks + 3 * np.sqrt(0.09 * blocks)


@pytest.mark.parametrize(("snr_db", "served"), [(-4.5, 0), (-3.5, 16)])
def test_more_sounding_frames_settle_who_is_served_near_the_lowest_mcs(snr_db, served):
    """A fixed MCS 0 meets the target from about −4 dB."""
    found = records(ALONE | AUTO | {"receiver.sync": "pilots", "link.esn0_db": snr_db}, 2)
    assert (found["mcs"] >= 0).sum() == pytest.approx(served, abs=1)


def test_a_run_that_misses_its_target_says_so(monkeypatch):
    scenario = LINE_OF_SIGHT.replace(ALONE | AUTO | {"link.esn0_db": 6, "run.drops": 20})
    assert "missed" not in str(table(Run(linksim.run(scenario)).points).notes)
    right = adaptation._thresholds_db
    monkeypatch.setattr(adaptation, "_thresholds_db", lambda own: right(own) - 2)
    with pytest.warns(linksim.InputWarning, match="missed its target.*target_bler = 0.1"):
        results = linksim.run(scenario)
    assert "missed its target" in str(table(Run(results).points).notes)
