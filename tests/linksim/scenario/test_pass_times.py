"""A pass's times against Skyfield and a closed form, and terminals that fly on."""

import math
import tomllib
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from links import paths_now_and_reported
from sgp4.io import fix_checksum
from skyfield.api import EarthSatellite, load, wgs84

from channels.errors import InputError, InputWarning
from linksim.plan import make_plan
from linksim.scenario import Scenario, load_scenario, to_toml
from linksim.scenario.files import PRESETS
from linksim.scenario.template import commented_toml

pytestmark = pytest.mark.filterwarnings("error::channels.errors.InputWarning")
KEY = "geometry.time_offset_s"
CLOCK, TOP = load.timescale(), datetime(2026, 3, 29, 12, 26, 44, tzinfo=UTC)
LINES = (PRESETS / "kuiper.tle").read_text().splitlines()[-2:]
KUIPER = EarthSatellite(*LINES, ts=CLOCK)
RADIUS_KM, GM_KM3_S2 = 6371, 398600.4418


def times(*overrides):
    return load_scenario("whole-pass", overrides).axes[KEY]


def sphere(**geometry):
    return Scenario(geometry={"model": "spherical"} | geometry, sweep={KEY: {"pass": 5}})


def arc(altitude_km, elevation_deg):
    """The angle at the Earth's centre between a place and a satellite."""
    elevation = math.radians(elevation_deg)
    return math.acos(RADIUS_KM / (RADIUS_KM + altitude_km) * math.cos(elevation)) - elevation


@pytest.mark.parametrize(
    ("least_deg", "latitude_deg", "start_s"), [(25, 36.37, 0), (10, 30, 0), (60, 36.37, -250)]
)
def test_rise_and_set_are_skyfields(least_deg, latitude_deg, start_s):
    start = TOP + timedelta(seconds=start_s)
    found = times(
        f"geometry.min_elevation_deg={least_deg}",
        f"geometry.latitude_deg={latitude_deg}",
        f"geometry.time={start.isoformat()}",
    )
    cell = wgs84.latlon(latitude_deg, 127.36)
    around = (CLOCK.from_datetime(TOP + timedelta(minutes=m)) for m in (-20, 20))
    (rise, _, set_), _ = KUIPER.find_events(cell, *around, least_deg)
    expected = [(event.utc_datetime() - start).total_seconds() for event in (rise, set_)]
    np.testing.assert_allclose(found, np.linspace(*expected, 21), atol=0.5)  # Skyfield's tolerance
    ends = CLOCK.from_datetimes([start + timedelta(seconds=found[i]) for i in (0, -1)])
    above_deg = (KUIPER - cell).at(ends).altaz()[0].degrees - least_deg
    assert (above_deg >= 0).all() and above_deg.max() < 0.01


@settings(max_examples=20)
@given(st.floats(200, 20_000), st.floats(0, 40), st.floats(41, 90))
def test_a_circular_orbit_has_the_closed_form(altitude_km, least_deg, top_deg):
    rate = math.sqrt(GM_KM3_S2 / (RADIUS_KM + altitude_km) ** 3)
    cosines = (math.cos(arc(altitude_km, one)) for one in (least_deg, top_deg))
    half_s = math.acos(next(cosines) / next(cosines)) / rate
    place = {"altitude_km": altitude_km, "min_elevation_deg": least_deg, "elevation_deg": top_deg}
    found = sphere(**place, track_deg=90).axes[KEY]
    np.testing.assert_allclose(found, np.linspace(-half_s, half_s, 5), atol=5e-4 * half_s)


def test_a_pass_may_start_at_its_rise_or_before():
    rate = math.sqrt(GM_KM3_S2 / (RADIUS_KM + 600) ** 3)
    for start_deg in (10, 5):
        found = sphere(elevation_deg=start_deg).axes[KEY]
        expected = (arc(600, start_deg) + np.array([-1, 1]) * arc(600, 10)) / rate
        np.testing.assert_allclose([found[0], found[-1]], expected, atol=0.011)


def test_more_times_keep_the_earlier_ones():
    assert times(f"sweep.{KEY}={{pass=41}}")[::2] == times()


def test_a_pass_is_written_as_given_and_planned_as_times():
    scenario = sphere()
    for text in (to_toml(scenario), commented_toml(scenario)):
        assert Scenario(**tomllib.loads(text)).sweep == {KEY: {"pass": 5}}
    assert make_plan(scenario).scenario.sweep == scenario.axes


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"geometry.model": "paper"}, 'geometry.model = "paper"'),
        ({"geometry.track_deg": 90, "geometry.min_elevation_deg": 40}, r"peaks at 30\.0°"),
        ({"sweep.geometry.altitude_km": [500, 600]}, "geometry.altitude_km varies"),
        ({"cases": {"a": {}, "b": {"geometry.track_deg": 90}}}, "geometry.track_deg varies"),
        ({"geometry.min_elevation_deg": 0}, "raise geometry.min_elevation_deg"),
        ({f"sweep.{KEY}": {"pass": 2}}, "from 3"),
        ({"users.move": True, "users.max_speed_mps": 5000}, "after users.move"),
        ({"users.move": True, "geometry.model": "paper", "sweep": {}}, 'users.move.*"paper"'),
    ],
)
def test_what_has_no_pass_is_refused_by_name(changes, message):
    with pytest.raises(InputError, match=message):
        make_plan(sphere().replace(changes))


def test_a_key_that_leaves_the_pass_alone_may_vary():
    both = sphere().replace({"sweep.geometry.pointing": ["nadir", "cell"]})
    assert both.axes[KEY] == sphere().axes[KEY]


def test_a_satellite_that_has_set_or_never_does_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"below the horizon.*next pass"):
        times("geometry.time=2026-03-29T13:00:00Z")
    second = fix_checksum(
        f"{LINES[1][:8]}  0.0100   0.0000 0000100   0.0000   0.0000  1.00273791    1"
    )
    (file := tmp_path / "still.tle").write_text(f"{LINES[0]}\n{second}\n")
    below = wgs84.subpoint_of(EarthSatellite(LINES[0], second).at(CLOCK.from_datetime(TOP)))
    with pytest.raises(InputError, match="geostationary"):
        times(
            f"geometry.elements={Path(file).as_posix()}",
            "geometry.satellite=" + LINES[0][2:7],
            f"geometry.longitude_deg={below.longitude.degrees}",
        )


def test_moving_needs_time_to_pass():
    with pytest.warns(InputWarning, match="users.move has no effect"):
        make_plan(Scenario(geometry={"model": "spherical"}, users={"move": True}))


def flying(tmp_path, offset_s, **changes):
    (file := tmp_path / "jets.csv").write_text(
        "lat,lon,altitude_m,speed_mps,heading_deg\n36,127,10000,250,60\n36.5,127.5,0,0,0\n"
    )
    own = {"users.file": file, "schemes": ["stab"], KEY: offset_s} | changes
    return paths_now_and_reported(load_scenario("whole-pass").replace(own))


@pytest.mark.parametrize("offset_s", [-150, 150])
def test_a_terminal_is_where_navigation_puts_it(offset_s, tmp_path):
    flown, _ = flying(tmp_path, offset_s)
    # Dead reckoning on the ellipsoid along a geodesic, by Clairaut's relation.
    latitude, longitude, bearing = np.radians([36.0, 127.0, 60.0])
    for step_m in np.full(1000, 250 * offset_s / 1000):
        squeeze = 1 - 0.00669438 * math.sin(latitude) ** 2
        east_m, north_m = 6378137 / squeeze**0.5, 6335439.3 / squeeze**1.5
        turn = step_m * math.sin(bearing) / (east_m + 1e4) / math.cos(latitude)
        latitude += step_m * math.cos(bearing) / (north_m + 1e4)
        longitude, bearing = longitude + turn, bearing + turn * math.sin(latitude)
    now = CLOCK.from_datetime(TOP + timedelta(seconds=offset_s))
    jet = wgs84.latlon(*np.degrees([latitude, longitude]), 1e4)
    elevation, azimuth, distance = (KUIPER - jet).at(now).altaz()
    assert flown.slant_range_m[0] == pytest.approx(distance.m, abs=20)  # of 37 500 m flown
    closing_mps = 250 * math.cos(elevation.radians) * math.cos(azimuth.radians - bearing)
    assert flown.doppler_hz[0] * 299_792_458 / 20e9 == pytest.approx(closing_mps, abs=0.05)
    parked, _ = flying(tmp_path, offset_s, **{"users.move": False})
    assert abs(parked.slant_range_m[0] - distance.m) > 1000
    assert parked.slant_range_m[1] == pytest.approx(flown.slant_range_m[1], abs=1e-6)


def test_an_old_report_is_of_the_earlier_flight(tmp_path):
    _, reported = flying(tmp_path, 100, **{"csi.age_ms": 30_000})
    earlier, _ = flying(tmp_path, 70)
    np.testing.assert_allclose(reported.spatial_frequency, earlier.spatial_frequency, atol=1e-12)
    np.testing.assert_allclose(reported.doppler_hz, earlier.doppler_hz, atol=1e-6)
