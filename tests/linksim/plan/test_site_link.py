"""Each geometry through the whole waveform chain and the command line."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import linksim

DATA = Path(__file__).parents[2] / "data"
WAVELENGTH_M = 299_792_458 / 20e9
ORBIT = {
    "model": "orbit",
    "elements": DATA / "leo.tle",
    "satellite": "KUIPER-00010",
    "latitude_deg": 36.37,
    "longitude_deg": 127.36,
    "time": "2026-03-29T12:26:00Z",
}
PLACES = {"paper": {}, "spherical": {"model": "spherical", "elevation_deg": 60}, "orbit": ORBIT}
FRAMES = 20


def run(scheme, geometry, **tables):
    settings = {"fading": {"model": "none"}, "run": {"drops": 1, "frames_per_drop": FRAMES}}
    scenario = linksim.Scenario(schemes=[scheme], geometry=geometry, **settings, **tables)
    return linksim.run(scenario).isel(scheme=0)


def tolerance_db(sinr_db, users=1):
    """Four standard errors of a SINR estimate, whose relative variance is (1 + 2 / SINR) / N."""
    return 4 * 4.343 * np.sqrt((1 + 2 / 10 ** (sinr_db / 10)) / (312 * FRAMES * users))


@pytest.fixture
def one_terminal(tmp_path):
    def save(text):
        (tmp_path / "one.csv").write_text(text)
        return {"file": tmp_path / "one.csv"}

    return save


def test_an_aircraft_off_centre_measures_its_own_friis_budget(one_terminal):
    from skyfield.api import EarthSatellite, load, wgs84

    users = one_terminal("lat,lon,altitude_km,speed_mps,heading_deg\n33,131,11,250,300\n")
    found = run("mrt", ORBIT, users=users, link={"extra_loss_db": 3, "g_over_t_db_k": 12})
    satellite = EarthSatellite(*(DATA / "leo.tle").read_text().splitlines()[4:])
    when = load.timescale().utc(2026, 3, 29, 12, 26)
    range_m = (satellite - wgs84.latlon(33, 131, 11e3)).at(when).distance().m
    friis_db = 20 * np.log10(4 * np.pi * range_m / WAVELENGTH_M)
    expected_db = 44 + 10 * np.log10(256 / 6e6) - friis_db - 3 + 12 + 198.6
    assert found.sinr_db == pytest.approx(expected_db, abs=tolerance_db(expected_db))
    assert friis_db - found.fact_path_loss_db > 10 * tolerance_db(expected_db)


@pytest.mark.parametrize("model", PLACES)
def test_stab_measures_the_gram_formula_under_the_satellites_doppler(model):
    found = run("stab+sds", PLACES[model], users={"served": 12})
    ideal_db = float(found.sinr_ideal_db)
    assert ideal_db > 10
    assert found.sinr_db == pytest.approx(ideal_db, abs=tolerance_db(ideal_db, users=12))
    assert (abs(found.fact_satellite_doppler_hz) > 1e5) == (model != "paper")


def test_an_old_report_mispoints_the_beam_by_the_satellites_motion(one_terminal):
    found = run(
        "mrt",
        {"model": "spherical", "elevation_deg": 90},
        users=one_terminal("x_km,y_km\n0,0\n"),
        csi={"age_ms": 6000},
        sweep={"csi.propagate_orbit": [True, False]},
    )
    arc = 6 * np.sqrt(398_600.4418 / 6971**3)
    u = np.sin(np.arctan2(6371 * np.sin(arc), 6971 - 6371 * np.cos(arc))) / 2
    loss_db = -20 * np.log10(np.sin(16 * np.pi * u) / (16 * np.sin(np.pi * u)))
    aimed_db = float(found.fact_snr_db[0]) + 10 * np.log10(256)
    assert loss_db > 10 * tolerance_db(aimed_db)
    assert found.sinr_db.values == pytest.approx(
        [aimed_db, aimed_db - loss_db], abs=tolerance_db(aimed_db - loss_db)
    )


def test_an_ephemeris_error_spoils_the_nulls_as_predicted():
    sweep = {"csi.ephemeris_error_hz": [0, 300]}
    found = run("stab+sds", ORBIT, users={"served": 12}, sweep=sweep)
    exact_db, wrong_db = found.sinr_db.values
    assert exact_db - wrong_db > 10 * tolerance_db(wrong_db)
    assert wrong_db == pytest.approx(found.sinr_analytic_db[1], abs=tolerance_db(wrong_db))


def test_the_tle_and_the_omm_give_the_same_samples():
    files = [DATA / "leo.tle", DATA / "leo_omm.csv"]
    found = run("stab+sds", ORBIT, sweep={"geometry.elements": files})
    tle, omm = found.user_sinr.values
    assert tle.min() > 0
    np.testing.assert_array_equal(tle, omm)


def check(*arguments):
    command = [sys.executable, "-m", "linksim", "check", *arguments]
    return subprocess.run(command, capture_output=True, encoding="utf-8")


def test_check_gives_the_cell_centre_as_json():
    found = json.loads(check("paper", "--set", "geometry.model=spherical", "--json").stdout)
    assert found["slant_range_km"] == pytest.approx(1075.1, abs=0.05)
    assert found["elevation_deg"] == pytest.approx(30)
    assert found["path_loss_db"] == pytest.approx(179.1, abs=0.05)
    assert found["satellite_doppler_hz"] == pytest.approx(399e3, abs=1e3)
    assert 0 < found["resolution_bins"] < 0.5


def test_check_refuses_a_satellite_below_the_horizon():
    done = check("pass", "--set", "geometry.time=2026-03-29T12:00:00Z")
    assert done.returncode == 2
    assert "below the horizon" in done.stderr and "2026-03-29T12:26" in done.stderr
    assert "Traceback" not in done.stderr
