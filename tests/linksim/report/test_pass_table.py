"""The data over a pass, against the integral of a closed form and against the drops' own sums."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import linksim

KEY = "geometry.time_offset_s"
OVERHEAD = linksim.Scenario(
    schemes=["zf"],
    array={"nx": 2, "ny": 2},
    geometry={"model": "spherical", "elevation_deg": 90, "cell_half_width_km": 0},
    users={"candidates": 1, "served": 1},
    fading={"model": "none"},
    run={"drops": 20, "engine": "beam"},
    sweep={KEY: {"pass": 21}},
)


@pytest.fixture(scope="module")
def overhead():
    return linksim.run(OVERHEAD)


def test_one_user_gets_the_integral_of_shannons_formula(overhead):
    earth_m, orbit_m = 6371e3, 6971e3
    rate = math.sqrt(3.986004418e14 / orbit_m**3)
    edge = math.acos(earth_m / orbit_m * math.cos(math.radians(10))) - math.radians(10)

    def gbit_s(time_s):
        squared_m2 = earth_m**2 + orbit_m**2 - 2 * earth_m * orbit_m * math.cos(rate * time_s)
        gain = 4 * (299_792_458 / 20e9 / (4 * math.pi)) ** 2 / squared_m2
        return 6e-3 * math.log2(1 + gain * 10 ** ((44 + 36.8 + 174) / 10) / 6e6)

    expected, _ = integrate.quad(gbit_s, -edge / rate, edge / rate)
    (row,) = linksim.pass_table(overhead).itertuples()
    assert row.basis == "Shannon rate"
    assert row.duration_s == pytest.approx(2 * edge / rate, abs=0.02)
    doubt = row.data_gbit_high - row.data_gbit_low + abs(row.coarse_gbit - row.data_gbit)
    assert abs(row.data_gbit - expected) < doubt < 0.03 * expected


def test_the_interval_is_that_of_each_drops_whole_pass(overhead):
    rates = overhead["drop_sum_rate"].squeeze().transpose("drop", KEY)
    gbit = 6e-3 * np.trapezoid(rates.values, rates[KEY].values)
    margin = stats.t.ppf(0.975, 19) * stats.sem(gbit)
    (row,) = linksim.pass_table(overhead.isel({KEY: np.roll(range(21), 5)})).itertuples()
    assert row.data_gbit == pytest.approx(gbit.mean(), rel=1e-6)
    sides = row.data_gbit - row.data_gbit_low, row.data_gbit_high - row.data_gbit
    assert min(sides) == pytest.approx(margin, rel=1e-3)  # the other allows for skew


def test_part_of_a_pass_is_refused(overhead):
    with pytest.raises(linksim.InputError, match="from rise to set"):
        linksim.pass_table(overhead.isel({KEY: slice(1, None)}))


def test_a_code_gives_decoded_data_everywhere(command, tmp_path):
    cases = {"plain": {}, "<coded>": {"coding.rate": 0.5}}
    changes = {"cases": cases, f"sweep.{KEY}": {"pass": 3}, "run.drops": 4}
    (tmp_path / "mine.toml").write_text(linksim.scenario.to_toml(OVERHEAD.replace(changes)))
    status, printed, _ = command("run mine.toml --out out")
    with linksim.load(tmp_path / "out") as results:
        plain, coded = linksim.pass_table(results).itertuples()
    assert (plain.basis, coded.basis) == ("Shannon rate", "decoded goodput")
    # At this SNR no block fails: QPSK at rate 1/2 is 6 Mbit/s.
    assert coded.data_gbit == pytest.approx(6e-3 * coded.duration_s) == coded.data_gbit_high
    assert coded.data_gbit_low < coded.data_gbit < plain.data_gbit
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert status == 0 and "<coded>" not in page
    for text in (printed, page):
        assert f"{coded.data_gbit:.2f} [" in text and "decoded goodput" in text
