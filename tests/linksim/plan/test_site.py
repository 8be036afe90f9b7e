"""The paper and spherical geometries, terminals and the budget, against closed forms and 3GPP."""

import csv
import json
import pickle
import subprocess
import sys
import tomllib
import warnings
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
from links import paths_now_and_reported
from scipy import stats

from channels.errors import InputError, InputWarning
from channels.streams import Streams
from linksim.plan.site import build_site, link_budget, site_facts
from linksim.scenario import Scenario, to_toml

pytestmark = pytest.mark.filterwarnings("error::channels.errors.InputWarning")
WAVELENGTH_M = 299_792_458 / 20e9
SPHERICAL = {"model": "spherical"}
# 3GPP TR 38.821 Table 6.1.3.3-1, from public transcriptions.
BUDGETS = (Path(__file__).parents[2] / "data/tr38821_link_budget.csv").read_text().splitlines()


def facts(**tables):
    point = Scenario(**tables)
    return site_facts(point, build_site(point))


def draw(drop=0, **tables):
    return paths_now_and_reported(Scenario(**tables), drop)


@pytest.fixture
def users(tmp_path):
    def save(*rows, header="x_km,y_km,speed_mps,heading_deg"):
        (tmp_path / "users.csv").write_text("\n".join([header, *rows]))
        return {"file": tmp_path / "users.csv"}

    return save


def test_the_default_scenario_has_the_papers_figures():
    found = facts()
    assert found["slant_range_km"] == pytest.approx(1200)
    assert found["resolution_bins"] == pytest.approx(4)
    assert 1.5 / (2 * found["max_doppler_hz"]) == pytest.approx(52e-6, abs=0.5e-6)
    friis_db = 92.4478 + 20 * np.log10(20 * 1200)
    assert found["snr_db"] == pytest.approx(44 + 36.8 - friis_db + 174 - 67.7815, abs=1e-3)
    assert facts(array={"nx": 64, "ny": 1})["resolution_bins"] == pytest.approx(64 * 75 / 600)


def test_paper_paths_follow_their_formulas(users):
    now, _ = draw(users=users("200,-300,100,0", "0,0,100,120"))
    assert now.spatial_frequency[0] == pytest.approx([1 / 7, -1.5 / 7])
    assert now.slant_range_m[0] == pytest.approx(
        1e3 * np.linalg.norm([200 + 600 * 3**0.5, 300, 600])
    )
    assert now.doppler_hz * WAVELENGTH_M == pytest.approx([50 * 3**0.5, -25 * 3**0.5])


def test_random_terminals_are_uniform_and_independent():
    drawn = build_site(Scenario(users={"candidates": 20_000})).terminals.draw(Streams())
    unit = [drawn.x_m / 150e3 + 0.5, drawn.y_m / 150e3 + 0.5, drawn.speed_mps / 250]
    unit.append(drawn.heading_rad / (2 * np.pi))
    assert min(stats.kstest(column, "uniform").pvalue for column in unit) > 1e-4
    assert stats.kstest(unit[2] ** 1.1, "uniform").pvalue < 1e-4  # the test can tell
    assert np.abs(np.corrcoef(unit) - np.eye(4)).max() < 4 / np.sqrt(20_000)


@pytest.mark.parametrize(("ny", "scale"), [(16, 0.5), (1, 0.25)])
def test_sweeps_meet_the_same_users(ny, scale):
    base = build_site(Scenario()).terminals.draw(Streams())
    other = Scenario(
        array={"ny": ny},
        geometry={"cell_half_width_km": 225},
        users={"candidates": 7, "max_speed_mps": 25, "hotspot_fraction": 0.25},
    )
    few = build_site(other).terminals.draw(Streams())
    assert few.x_m == pytest.approx(3 * scale * base.x_m[:7])
    assert few.speed_mps == pytest.approx(base.speed_mps[:7] / 10)
    assert not np.isin(draw(1)[0].slant_range_m, draw(0)[0].slant_range_m).any()


@pytest.mark.parametrize("row", list(csv.DictReader(BUDGETS)), ids=lambda row: row["case"])
def test_the_budget_matches_tr_38_821(row):
    row = {name: float(value) for name, value in row.items() if name != "case"}
    link = {
        "tx_power_dbm": row["eirp_dbm"],
        "symbol_rate_mhz": row["bandwidth_mhz"],
        "g_over_t_db_k": row["g_over_t_db_per_k"],
        "extra_loss_db": row["atmospheric_db"] + row["scintillation_db"],
    }
    found = facts(geometry=SPHERICAL, link=link)
    assert found["path_loss_db"] == pytest.approx(row["fspl_db"], abs=0.1)
    assert found["snr_db"] == pytest.approx(row["cnr_db"], abs=0.1)


def test_the_vsat_of_tr_38_821_has_its_g_over_t():
    vsat = {"rx_gain_dbi": 39.7, "noise_figure_db": 1.2, "antenna_temperature_k": 150}
    expected = facts(link={"g_over_t_db_k": 15.9})["snr_db"]
    assert facts(link=vsat)["snr_db"] == pytest.approx(expected, abs=0.05)
    assert facts(link={"noise_figure_db": 3})["snr_db"] == pytest.approx(
        facts()["snr_db"] - 3, abs=0.03
    )


def test_range_and_doppler_match_tr_38_821_table_4_2_2():
    low = facts(geometry=SPHERICAL | {"elevation_deg": 10})
    high = facts(geometry=SPHERICAL | {"elevation_deg": 90})
    assert low["slant_range_km"] == pytest.approx(1932, abs=0.5)
    assert facts(geometry=SPHERICAL)["slant_range_km"] == pytest.approx(1075.1, abs=0.05)
    # The table's figures are rounded and allow for the Earth's turn.
    assert low["satellite_doppler_hz"] / 20e3 == pytest.approx(24, rel=0.1)
    assert high["satellite_doppler_rate_hz_s"] / 20e3 == pytest.approx(-0.27, rel=0.1)


def test_each_spherical_user_closes_its_own_triangle(users):
    x_km = np.array([-400, 0, 300])
    now, _ = draw(geometry=SPHERICAL, users=users(*(f"{x},0,200,0" for x in x_km)))
    arc = np.arccos(6371 / 6971 * np.cos(np.pi / 6)) - np.pi / 6 + x_km / 6371
    range_km = np.sqrt(6371**2 + 6971**2 - 2 * 6371 * 6971 * np.cos(arc))
    cos_elevation = 6971 * np.sin(arc) / range_km
    assert now.slant_range_m == pytest.approx(1e3 * range_km)
    assert np.cos(np.radians(now.elevation_deg)) == pytest.approx(cos_elevation)
    assert now.spatial_frequency[:, 0] == pytest.approx(6371 * np.sin(arc) / range_km / 2)
    assert now.doppler_hz * WAVELENGTH_M == pytest.approx(200 * cos_elevation)


def test_a_small_cell_straight_below_is_the_papers():
    cell = {"elevation_deg": 90, "cell_half_width_km": 1}
    flat, round_ = draw(geometry=cell)[0], draw(geometry=cell | SPHERICAL)[0]
    assert round_.spatial_frequency == pytest.approx(flat.spatial_frequency, rel=1e-5)


@pytest.mark.parametrize("pointing", ["nadir", "cell"])
@pytest.mark.parametrize("track_deg", [0, 70])
def test_bins_are_the_cells_foreshortened_solid_angle(pointing, track_deg):
    cell = {"cell_half_width_km": 1, "pointing": pointing, "track_deg": track_deg}
    found = facts(geometry=SPHERICAL | cell)
    scan = np.arcsin(6371 / 6971 * np.cos(np.pi / 6)) if pointing == "nadir" else 0
    solid_angle = 2**2 * np.sin(np.pi / 6) / found["slant_range_km"] ** 2
    assert found["scan_angle_deg"] == pytest.approx(np.degrees(scan), abs=1e-9)
    assert found["resolution_bins"] == pytest.approx(256 * solid_angle * np.cos(scan) / 4, rel=1e-4)


def test_a_linear_array_counts_bins_along_its_own_axis():
    cell = SPHERICAL | {"cell_half_width_km": 0.1, "pointing": "cell"}
    for nx, ny, foreshortening in [(64, 1, 0.5), (1, 64, 1)]:
        found = facts(geometry=cell, array={"nx": nx, "ny": ny})
        expected = 64 * 0.1 * foreshortening / 1075.1
        assert found["resolution_bins"] == pytest.approx(expected, rel=1e-3)


def test_the_track_sets_the_sign_of_the_satellites_doppler():
    found = [
        facts(geometry=SPHERICAL | {"track_deg": d})["satellite_doppler_hz"] for d in (0, 90, 180)
    ]
    towards = np.sqrt(3.986004418e14 / 6971e3) * 6371 / 6971 * np.cos(np.pi / 6) / WAVELENGTH_M
    assert found == pytest.approx([towards, 0, -towards], abs=1e-3)


def test_spherical_doppler_is_the_derivative_of_range():
    step_s = 0.01
    before, now, after = (
        draw(geometry=SPHERICAL | {"track_deg": 40, "time_offset_s": 30 + t})[0]
        for t in (-step_s, 0, step_s)
    )
    slope = (before.slant_range_m - after.slant_range_m) / (2 * step_s * WAVELENGTH_M)
    rate = (after.satellite_doppler_hz - before.satellite_doppler_hz) / (2 * step_s)
    assert now.satellite_doppler_hz == pytest.approx(slope, abs=0.01)
    assert now.satellite_doppler_rate_hz_s == pytest.approx(rate, abs=0.01)


@pytest.mark.parametrize("propagate", [False, True])
def test_old_reports_differ_by_the_integral_of_doppler(propagate):
    csi = {"age_ms": 100, "propagate_orbit": propagate}
    now, then = draw(geometry=SPHERICAL | {"track_deg": 40}, csi=csi)
    doppler_hz = (now.doppler_hz + then.doppler_hz) / 2
    if not propagate:
        doppler_hz += (now.satellite_doppler_hz + then.satellite_doppler_hz) / 2
    closed_m = then.slant_range_m - now.slant_range_m
    assert closed_m == pytest.approx(0.1 * WAVELENGTH_M * doppler_hz, abs=1e-4)


@pytest.mark.parametrize("model", ["paper", "spherical"])
def test_an_old_report_is_where_the_terminal_came_from(users, model):
    place = {"model": model}
    csi = {"age_ms": 10_000, "propagate_orbit": True}
    _, then = draw(geometry=place, csi=csi, users=users("0,0,200,0", "0,0,200,90"))
    there, same = draw(geometry=place, users=users("2,0,200,0", "0,-2,200,90"))
    np.testing.assert_array_equal(same.spatial_frequency, there.spatial_frequency)
    for name, value in asdict(there).items():
        assert getattr(then, name) == pytest.approx(value, abs=1e-9), name


def test_a_cell_past_the_horizon_is_refused_with_a_width_that_fits():
    low = SPHERICAL | {"elevation_deg": 0.5}
    with pytest.raises(InputError, match=r"cell_half_width_km = 75.*below its horizon") as refusal:
        facts(geometry=low)
    fits_km = float(str(refusal.value).split("at most ")[1].split(",")[0])
    assert fits_km == pytest.approx(np.radians(0.5) * 6371, rel=0.03)
    assert draw(geometry=low | {"cell_half_width_km": fits_km})[0].elevation_deg.min() > 0


@pytest.mark.parametrize(
    ("rows", "header", "message"),
    [
        (["0,0", "3000,0"], "x_km,y_km", "line 3.*below its horizon"),
        (["0,0", "-2000,0"], "x_km,y_km", "line 3.*behind the array"),
        (["48,11"], "lat,lon", 'need geometry.model = "orbit"'),
        (["0,0,48,11"], "x_km,y_km,lat,lon", "positions twice"),
        (["0,0,9"], "x_km,y_km,speed_mps", "no column heading_deg"),
        (["0,0,9"], "x_km,y_km,heading_deg", "no column speed_mps"),
        (["0,0,9"], "x_km,y_km,altitude", "'altitude' has no unit"),
        (["0,0,9"], "x_km,y_km,Height (yd)", "but no altitude_m"),
        (["0,0,9,9"], "x_km,y_km,altitude_m,altitude_km", "Keep one"),
    ],
)
def test_bad_terminal_files(users, rows, header, message):
    with pytest.raises(InputError, match=f"^users.file: .*{message}"):
        facts(geometry=SPHERICAL | {"pointing": "cell"}, users=users(*rows, header=header))


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"link": {"esn0_db": 1, "ebn0_db": 1}}, "esn0_db and link.ebn0_db"),
        ({"link": {"g_over_t_db_k": 1, "noise_figure_db": 1}}, "both set the noise"),
        ({"link": {"noise_figure_db": 1, "noise_density_dbm_hz": -170}}, "both set the noise"),
        ({"link": {"atmosphere": "itu"}}, "Set geometry.latitude_deg"),
        ({"geometry": SPHERICAL | {"time_offset_s": -600}}, "below the horizon"),
        ({"geometry": {"model": "orbit", "latitude_deg": 0}}, "elements and geometry.longitude"),
    ],
)
def test_keys_that_cannot_work_are_refused(tables, message):
    with pytest.raises(InputError, match=message):
        facts(**tables)


@pytest.mark.parametrize(
    "tables",
    [
        {"geometry": {"elements": "leo.tle"}},
        {"geometry": {"time_offset_s": 5}},
        {"geometry": SPHERICAL | {"latitude_deg": 5}},
        {"link": {"exceedance_percent": 0.1}},
        {"link": {"antenna_temperature_k": 100}},
        {"link": {"g_over_t_db_k": 15, "rx_gain_dbi": 30}},
    ],
)
def test_keys_without_effect_get_a_warning(tables):
    with pytest.warns(InputWarning, match="no effect"):
        facts(**tables)


def test_a_stored_scenario_with_every_key_spelt_out_gives_the_same_facts():
    point = Scenario(geometry=SPHERICAL, link={"g_over_t_db_k": 15})
    with warnings.catch_warnings(action="error"):
        again = facts(**tomllib.loads(to_toml(point)))
    assert json.loads(json.dumps(again)) == site_facts(point, build_site(point))


def test_a_site_travels_without_its_file_and_ignores_the_budget_keys(users):
    listed = users("1,2,3,4", "5,6,7,8")
    site = build_site(Scenario(geometry=SPHERICAL, users=listed))
    louder = Scenario(geometry=SPHERICAL, users=listed, link={"tx_power_dbm": 50})
    assert pickle.dumps(build_site(louder)) == pickle.dumps(site)
    listed["file"].unlink()
    copy = pickle.loads(pickle.dumps(site))
    assert copy.candidates == len(copy.terminals.draw(Streams())) == 2
    assert link_budget(louder, copy).tx_power_dbm == 50


def test_the_paper_site_imports_nothing_heavy():
    code = (
        "import sys; from linksim.plan.site import *; p = Scenario(); site_facts(p, build_site(p));"
        "print(*{'numba', 'scipy', 'pandas', 'skyfield', 'sgp4', 'itur'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
