"""The orbit geometry against Skyfield's own reading of a TLE and its topocentric results."""

import pickle
import re
import time
import warnings
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from links import paths_now_and_reported
from sgp4.io import fix_checksum
from skyfield.api import EarthSatellite, load, wgs84

from channels.errors import InputError, InputWarning
from channels.geometry.earth import Ground
from channels.geometry.terminals import Terminals
from linksim.plan.site import build_site, site_facts
from linksim.scenario import Scenario, load_scenario
from linksim.scenario.sky import read_once

pytestmark = pytest.mark.filterwarnings("error::channels.errors.InputWarning")
DATA = Path(__file__).parents[2] / "data"
WAVELENGTH_M = 299_792_458 / 20e9
CLOCK = load.timescale()
NAME, FIRST, SECOND = (DATA / "leo.tle").read_text().splitlines()[3:]
KUIPER = EarthSatellite(FIRST, SECOND, ts=CLOCK)
CELL = wgs84.latlon(36.37, 127.36)
ORBIT = {
    "model": "orbit",
    "elements": DATA / "leo.tle",
    "satellite": NAME,
    "latitude_deg": 36.37,
    "longitude_deg": 127.36,
}
RISING = "2026-03-29T12:25:00Z"


def scenario(users=(), csi=(), **geometry):
    return Scenario(geometry=ORBIT | geometry, users=dict(users), csi=dict(csi))


def facts(**geometry):
    point = scenario(**geometry)
    return site_facts(point, build_site(point))


def draw(**settings):
    return paths_now_and_reported(scenario(**settings))


def seen_from(place, when, later_s=0.0):
    instant = CLOCK.from_datetime(datetime.fromisoformat(when) + timedelta(seconds=later_s))
    return (KUIPER - place).at(instant)


def test_the_cell_centre_matches_skyfield():
    found = facts(time=RISING)
    elevation, azimuth, distance, _, _, rate = seen_from(CELL, RISING).frame_latlon_and_rates(CELL)
    assert found["slant_range_km"] == pytest.approx(distance.km, abs=1e-5)
    assert found["elevation_deg"] == pytest.approx(elevation.degrees, abs=1e-6)
    assert found["azimuth_deg"] == pytest.approx(azimuth.degrees, abs=1e-6)
    assert found["satellite_doppler_hz"] == pytest.approx(-rate.m_per_s / WAVELENGTH_M, abs=0.01)
    assert found["satellite_doppler_hz"] > 0


def test_terminals_by_latitude_longitude_and_altitude_match_skyfield(tmp_path):
    rows = [(36.9, 126.2, 11_000, 250, 0), (33.5, 130.1, 40, 100, 90), (36.37, 127.36, 0, 50, 200)]
    lines = ["Lat;Lon;Altitude (m);Speed (m/s);Heading", *(";".join(map(str, r)) for r in rows)]
    (tmp_path / "users.csv").write_text("\n".join(lines).replace(".", ","), "utf-16")
    now, _ = draw(time=RISING, users={"file": tmp_path / "users.csv"})
    sights = []
    for user, (*where, speed_mps, heading_deg) in enumerate(rows):
        seen = seen_from(wgs84.latlon(*where), RISING)
        elevation, azimuth, distance = seen.altaz()
        closing = np.cos(elevation.radians) * np.cos(azimuth.radians - np.radians(heading_deg))
        assert now.slant_range_m[user] == pytest.approx(distance.m, abs=0.01)
        assert now.elevation_deg[user] == pytest.approx(elevation.degrees, abs=1e-6)
        assert now.doppler_hz[user] == pytest.approx(speed_mps * closing / WAVELENGTH_M, abs=1e-3)
        sights.append(-seen.position.m / distance.m)

    # The array's axes, built here in the inertial frame.
    state = KUIPER.at(CLOCK.from_datetime(datetime.fromisoformat(RISING)))
    left = np.cross(state.position.m, state.velocity.m_per_s)
    axes = np.array([v / np.linalg.norm(v) for v in (np.cross(left, state.position.m), left)])
    assert now.spatial_frequency == pytest.approx(np.array(sights) @ axes.T / 2, abs=1e-7)


@given(*[st.floats(-90, 90), st.floats(-180, 360)] * 2, st.floats(0, 2e4))
def test_the_map_returns_to_the_same_place_on_earth(lat0, lon0, latitude, longitude, altitude_m):
    ground = Ground(lat0, lon0)
    x_m, y_m = ground.offsets_m(np.array([latitude]), np.array([longitude]))
    one = Terminals(x_m, y_m, np.array([altitude_m]), np.zeros(1), np.zeros(1))
    position_m, up, forward = ground.place(one, 0.0)
    expected = wgs84.latlon(latitude, longitude, altitude_m).itrs_xyz.m
    assert position_m[:, 0] == pytest.approx(expected, abs=1e-3)
    assert (up.T @ forward, forward.T @ forward) == pytest.approx((0, 1), abs=1e-9)


def test_x_is_metres_east_and_y_metres_north():
    step = wgs84.latlon(36.371, 127.362).itrs_xyz.m - CELL.itrs_xyz.m
    ground = Ground(36.37, 127.36)
    x_m, y_m = ground.offsets_m(np.array([36.371]), np.array([127.362]))[:, 0]
    assert np.hypot(x_m, y_m) == pytest.approx(np.linalg.norm(step), rel=1e-6)
    assert x_m > y_m > 0


@pytest.mark.parametrize("offset_s", [-120, 0, 104, 300])
def test_doppler_is_the_derivative_of_range(offset_s):
    step_s = 0.1
    before, now, after = (
        draw(time=RISING, time_offset_s=offset_s + t)[0] for t in (-step_s, 0, step_s)
    )
    slope = (before.slant_range_m - after.slant_range_m) / (2 * step_s * WAVELENGTH_M)
    rate = (after.satellite_doppler_hz - before.satellite_doppler_hz) / (2 * step_s)
    # SGP4's velocity is the derivative of its position only to a few cm/s, or 2 Hz here.
    assert now.satellite_doppler_hz == pytest.approx(slope, abs=2)
    assert now.satellite_doppler_rate_hz_s == pytest.approx(rate, abs=0.1)


def test_the_tle_and_the_omm_give_the_same_site():
    assert facts(elements=DATA / "leo_omm.csv", satellite=None) == facts(satellite=63726)


def test_without_a_time_it_is_the_top_of_the_first_high_enough_pass():
    seconds = np.arange(0, 12 * 3600, 30)
    elevation = (KUIPER - CELL).at(KUIPER.epoch + seconds / 86400).altaz()[0].degrees
    for least in (10, 60):
        found = facts(min_elevation_deg=least)
        first_s = seconds[np.argmax(elevation > least)]
        assert -30 < found["days_since_epoch"] * 86400 - first_s < 300
        around = [seen_from(CELL, found["time"], t).altaz()[0].degrees for t in (-2, 2)]
        assert found["elevation_deg"] > max(*around, least)
        assert facts(time=found["time"]) == found


def test_a_satellite_below_the_horizon_names_a_pass_that_works():
    with pytest.raises(InputError, match=r"below the horizon.*next pass") as refusal:
        facts(time="2026-03-29T12:00:00Z")
    named = re.search('geometry.time = "(.*)"', str(refusal.value))[1]
    assert named.startswith("2026-03-29T12:26")
    assert facts(time=named)["elevation_deg"] > 80


@pytest.mark.parametrize(
    ("geometry", "message"),
    [
        ({"latitude_deg": 89}, "no pass above 10°.*inclination is 52°"),
        ({"latitude_deg": 89, "time": RISING}, "below the horizon, and has no pass"),
        ({"time": "03/04/2026"}, "geometry.time.*ISO 8601"),
        ({"time": "0001-01-01T00:00+09:00"}, "geometry.time.*ISO 8601"),
        ({"satellite": "ISS"}, "STARLINK-3147.*KUIPER-00010"),
        ({"elements": "absent.tle"}, "geometry.elements: cannot read absent.tle"),
    ],
)
def test_bad_orbit_keys(geometry, message):
    with pytest.raises(InputError, match=message):
        facts(**geometry)


@pytest.mark.parametrize("when", [None, "2026-04-20", "2027-03-01", "2040-01-01"])
def test_a_decayed_orbit_is_refused(tmp_path, when):
    lines = FIRST.replace("64062-4", "90000-1"), SECOND.replace("14.79933749", "16.30000000")
    (tmp_path / "low.tle").write_text("\n".join(map(fix_checksum, lines)))
    with warnings.catch_warnings(action="ignore"), pytest.raises(InputError, match="has decayed"):
        facts(elements=tmp_path / "low.tle", satellite=None, time=when)


def test_stale_elements_warn_each_time_and_the_nearest_set_is_used(tmp_path):
    month = KUIPER.epoch + 30
    times, events = KUIPER.find_events(CELL, month, month + 1, 20)
    when = times[events == 1][0].utc_iso()
    for _ in range(2):
        with pytest.warns(InputWarning, match="epoch of KUIPER-00010.* 3[01] days"):
            facts(time=when)
    later = fix_checksum(FIRST.replace("26088.", "26118."))
    (tmp_path / "history.tle").write_text("\n".join([later, SECOND, FIRST, SECOND]))
    found = facts(elements=tmp_path / "history.tle", satellite=None, time=RISING)
    assert found["slant_range_km"] == facts(time=RISING)["slant_range_km"]


@pytest.mark.parametrize("pointing", ["nadir", "cell"])
def test_an_old_report_of_still_users_is_the_earlier_sky(pointing):
    still = {"time": RISING, "pointing": pointing, "users": {"max_speed_mps": 0}}
    now, then = draw(csi={"age_ms": 2500}, **still)
    earlier, _ = draw(time_offset_s=-2.5, **still)
    _, corrected = draw(csi={"age_ms": 2500, "propagate_orbit": True}, **still)
    assert then.spatial_frequency == pytest.approx(earlier.spatial_frequency, abs=1e-12)
    assert corrected.spatial_frequency == pytest.approx(now.spatial_frequency, abs=1e-12)
    assert np.abs(then.spatial_frequency - now.spatial_frequency).max() > 1e-4


def test_the_pass_preset_rises_and_sets():
    points = [point for _, point in load_scenario("pass").points()]
    sites = [build_site(point) for point in points]
    elevation = np.array([site.centre.elevation_deg[0] for site in sites])
    assert elevation.argmax() == len(points) // 2 and elevation.min() > 10
    assert (np.diff([site.centre.satellite_doppler_hz[0] for site in sites]) < 0).all()
    assert not re.search(rb"skyfield|sgp4|kuiper\.tle", pickle.dumps(sites[0]))


def test_a_file_is_read_once_until_it_changes(tmp_path, monkeypatch):
    path, reads = tmp_path / "file", []

    def reader(name):
        reads.append(name)
        return Path(name).read_text()

    later = time.time() + 60
    monkeypatch.setattr("linksim.scenario.sky.time.time", lambda: later)
    for text in ("one", "three"):
        path.write_text(text)
        assert [read_once(reader, str(path)) for _ in range(3)] == [text] * 3
    assert len(reads) == 2
