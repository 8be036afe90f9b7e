"""Summaries, intervals and stopping, against closed forms and repeated runs."""

import numpy as np
import pytest
from fake_link import SYMBOLS, draw, qpsk_ber
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from channels.errors import InputWarning
from linksim.api import run
from linksim.records import blank_records
from linksim.results.columns import COLUMNS
from linksim.scenario import Scenario
from linksim.statistics.stopping import Stopper
from linksim.statistics.summary import summarise
from linksim.statistics.tally import Tally

PLAIN = Scenario()
CODED = Scenario(coding={"code": "ldpc"})
RUNS = 300
# A 95 % interval misses more often than this once in 1000 sets of runs.
MOST_MISSES = stats.binom.ppf(0.999, RUNS, 0.05)


def summary(records, point=PLAIN, chunk=10**9):
    starts = range(0, len(records), chunk)
    return summarise(lambda: (records[i : i + chunk] for i in starts), point, 1 / SYMBOLS)


def interval(records, rate="ber", point=PLAIN):
    tally = Tally(point)
    tally.add(records)
    return tally.interval(rate)


def binomial_interval(records):
    return stats.binomtest(records["bit_errors"].sum(), records["bits"].sum()).proportion_ci()


def misses(intervals, truth):
    return sum(not low <= truth <= high for low, high in intervals)


def stop(records, point, batch=10**9):
    stopper = Stopper(point)
    taken = sum(stopper.take(records[i : i + batch]) for i in range(0, len(records), batch))
    assert taken == stopper.drops
    return stopper


@pytest.mark.parametrize(
    ("mean_sinr", "rule"),
    [(10, {"drops": 100}), (1e4, {"drops": 100}), (300, {"drops": 400, "min_errors": 100})],
)
def test_ber_intervals_cover_in_rayleigh_fading_where_binomial_ones_do_not(mean_sinr, rule):
    rng, point = np.random.default_rng(0), Scenario(run=rule)
    truth = (1 - np.sqrt(mean_sinr / (2 + mean_sinr))) / 2
    runs = [draw(rng, rng.exponential(mean_sinr, rule["drops"]), 4) for _ in range(RUNS)]
    runs = [records[: stop(records, point).drops] for records in runs]
    assert misses(map(interval, runs), truth) <= MOST_MISSES
    assert misses(map(binomial_interval, runs[:40]), truth) > 20


@pytest.mark.parametrize("sinr", [5.0, 18.0, 100.0])
def test_independent_bits_get_about_the_binomial_interval(sinr):
    rng = np.random.default_rng(1)
    runs = [draw(rng, np.full(100, sinr), 4) for _ in range(RUNS)]
    ours = np.array([interval(records) for records in runs])
    assert misses(ours, qpsk_ber(sinr)) <= MOST_MISSES
    exact = np.array([binomial_interval(records) for records in runs[:30]])
    assert 0.99 < np.median(np.diff(ours[:30]) / np.diff(exact)) < 1.25


def test_no_errors_is_a_bound_that_knows_how_the_drops_differ():
    rng = np.random.default_rng(2)
    steady = summary(draw(rng, np.full(100, 1e4), 4))
    fading = summary(draw(rng, 50 + rng.exponential(1e4, 100), 4))
    for row in (steady, fading):
        assert (row["bit_errors"], row["ber_low"]) == (0, 0)
        assert np.isnan(row["ber"])
    assert steady["ber_high"] == pytest.approx(-np.log(0.025) / steady["bits"], rel=1e-3)
    assert fading["ber_high"] > 0.5 / 1e4  # the true BER in Rayleigh fading


def test_decoded_bits_are_not_taken_as_independent():
    records = draw(np.random.default_rng(3), np.full(100, 100.0), 4)
    records["blocks"], records["bits"] = 1, 512
    bler_high = interval(records, "bler", CODED)[1]
    assert bler_high == pytest.approx(1 - 0.025 ** (1 / 400), rel=0.01)
    assert interval(records, "ber", CODED)[1] == pytest.approx(bler_high / 2, rel=0.01)


def test_goodput_is_in_doubt_even_if_no_block_has_failed():
    records = draw(np.random.default_rng(3), np.full(100, 100.0), 4)
    records["blocks"], records["bits"], records["goodput"] = 1, 512, 1
    row = summary(records, CODED)
    assert row["goodput"] == row["goodput_high"] == 4
    assert row["goodput_low"] == pytest.approx(4 * 0.025 ** (1 / 400), rel=1e-4)


def test_one_drop_claims_no_precision():
    row = summary(draw(np.random.default_rng(4), np.array([3.0]), 32))
    for name in ("ber", "ser", "outage", "ber_semi_analytic"):
        assert (row[f"{name}_low"], row[f"{name}_high"]) == (0, 1)
    for name in ("sum_rate", "sinr_db", "evm", "jain_fairness", "user_rate_p5"):
        assert np.isfinite(row[name])
        assert np.isnan([row[f"{name}_low"], row[f"{name}_high"]]).all()


def test_intervals_of_skewed_means_cover():
    rng = np.random.default_rng(5)
    rows = [summary(draw(rng, rng.exponential(10, 80), 2)) for _ in range(RUNS)]
    truths = {
        "sum_rate": 2 * stats.expon(scale=10).expect(lambda sinr: np.log2(1 + sinr)),
        "sinr_db": 10,
        "outage": 1 - np.exp(-0.1),
        "user_rate_p5": np.log2(1 - 10 * np.log(0.95)),
        "ber_semi_analytic": (1 - np.sqrt(10 / 12)) / 2,
    }
    for name, truth in truths.items():
        found = [(row[f"{name}_low"], row[f"{name}_high"]) for row in rows]
        assert misses(found, truth) <= MOST_MISSES, name


def test_no_signal_measures_zero_and_a_faint_one_is_still_seen():
    rng = np.random.default_rng(6)
    records = draw(rng, np.zeros(200), 32)
    row = summary(records)
    assert np.isnan([row["sinr_db"], row["sinr_db_low"], row["sinr_analytic_db"]]).all()
    assert row["sinr_db_high"] < -35
    assert row["sum_rate_low"] == 0 <= row["sum_rate"] < row["sum_rate_high"] < 0.01
    assert np.maximum(records["rate"], 0).sum(axis=1).mean() > 0.04  # clipping first would not
    faint = summary(draw(rng, np.full(200, 1e-3), 32))  # a third of one estimate's floor
    assert faint["sinr_db_low"] < -30 < faint["sinr_db_high"] < -29


def test_user_figures_match_their_definitions():
    records = blank_records(2, 4)
    records["candidate"] = [[0, 1, 2, -1], [0, 1, -1, -1]]
    records["sinr"] = [[0.5, 3, 15, np.nan], [3, 3, np.nan, np.nan]]
    records["rate"] = records["goodput"] = [[1, 2, 3, np.nan], [2, 2, np.nan, np.nan]]
    records["evm"] = records["rate"] / 10
    records["singular"][0, 0] = 1
    expected = {
        "users_served": 2.5,
        "sum_rate": 5,
        "goodput": 5,
        "sinr_db": 10 * np.log10(24.5 / 5),
        "outage": 1 / 5,
        "jain_fairness": (36 / 42 + 1) / 2,
        "user_rate_mean": 2,
        "user_rate_p5": 1,
        "evm": np.sqrt(0.22 / 5),
        "singular_share": 0.5,
    }
    row = summary(records)
    assert {name: row[name] for name in expected} == pytest.approx(expected, rel=1e-3)
    assert summary(records, Scenario(run={"outage_sinr_db": 10}))["outage"] == 4 / 5


@given(st.lists(st.floats(-60, 60), min_size=1, max_size=30), st.integers(1, 5), st.integers(1, 9))
def test_every_estimate_lies_in_its_interval_however_it_is_chunked(sinr_db, users, chunk):
    records = draw(np.random.default_rng(7), 10 ** (np.array(sinr_db) / 10), users)
    row = summary(records)
    assert row.keys() == COLUMNS.keys() - {"stopped_by"}
    assert summary(records, chunk=chunk) == pytest.approx(row, nan_ok=True, rel=1e-6, abs=1e-9)
    for name in (name for name in row if f"{name}_low" in row):
        assert not row[name] < row[f"{name}_low"] * (1 - 1e-12) or name == "sinr_db"
        assert not row[name] > row[f"{name}_high"] + 1e-12


@given(st.integers(0, 99), st.integers(1, 70), st.integers(1, 20_000), st.integers(1, 40))
def test_min_errors_stops_at_the_first_drop_that_has_enough(seed, batch, errors, least):
    rng = np.random.default_rng(seed)
    records = draw(rng, rng.exponential(10, 150), 3)
    stopper = stop(records, Scenario(run={"min_errors": errors, "min_drops": least}), batch)
    enough = [n for n in range(least, 101) if records["bit_errors"][:n].sum() >= errors]
    expected = (enough[0], "min_errors") if enough else (100, "drops")
    assert (stopper.drops, stopper.stopped_by) == expected


def test_precision_is_that_of_the_reported_interval():
    rng, point = np.random.default_rng(8), Scenario(run={"drops": 5000, "precision": 0.2})
    records = draw(rng, rng.exponential(10, 5000), 3)
    (drops,) = {stop(records, point, batch).drops for batch in (1, 7, 5000)}
    for count, met in ((drops, True), (drops * 2 // 3, False)):
        row = summary(records[:count])
        assert (row["ber_high"] <= 1.2 * row["ber"] and row["ber_low"] >= 0.8 * row["ber"]) == met


def test_with_coding_the_rule_counts_blocks():
    records = blank_records(100, 1)
    records["bits"], records["bit_errors"], records["blocks"] = 512, 40, 1
    records["block_errors"] = 1
    assert stop(records, CODED.replace({"run.min_errors": 70})).drops == 70


def test_what_was_not_run_is_not_a_number(fake):
    scenario = Scenario(
        users={"served": 2},
        run={"drops": 20, "min_errors": 1, "min_drops": 5},
        sweep={"waveform.modulation": ["qpsk", "gaussian"]},
    )
    with pytest.warns(InputWarning, match="Gaussian symbols carry no bits"):
        results = run(scenario).squeeze()
    assert list(results["drops"]) == [5, 20]
    assert list(results["drop_sum_rate"].count("drop")) == [5, 20]
    assert (results["user_candidate"][0, 5:] == -1).all()
    assert results[["ber", "ber_low", "ber_high", "ser_high"]].to_array()[:, 1].isnull().all()
    assert "bler" not in results
    assert results["example_before_real"].notnull().all()


@pytest.mark.parametrize("drops", [10, 100])
def test_evm_intervals_hold_where_drops_collapse(drops):
    """EVM² is 1 / SINR, whose mean an exponential SINR leaves to the rarest drop."""
    rng, runs, held = np.random.default_rng(0), 200, np.zeros(2)
    floor = 1e-6  # that of the fake link
    rms, median = np.sqrt(np.log(1 / floor) - np.euler_gamma), np.log(2) ** -0.5
    for _ in range(runs):
        records = draw(rng, rng.exponential(size=drops), 4, 0)
        row = summarise(lambda records=records: [records], Scenario(), 1 / 312)
        held += [
            row[f"{n}_low"] <= v <= row[f"{n}_high"]
            for n, v in (("evm", rms), ("evm_median", median))
        ]
    assert (held / runs > 0.95 - 3 * np.sqrt(0.05 * 0.95 / runs)).all()
