"""The highest satellites of a constellation, against Skyfield's own reading of each TLE."""

import re
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from sgp4.io import fix_checksum
from skyfield.api import EarthSatellite, load, wgs84

import linksim
from channels.errors import InputError, InputWarning
from linksim.scenario.files import PRESETS
from linksim.scenario.place import GeometryKeys
from linksim.scenario.sky import build_sky, further_skies

pytestmark = pytest.mark.filterwarnings("error::channels.errors.InputWarning")
KEY = "geometry.time_offset_s"
EPOCH, CLOCK = datetime(2026, 3, 29, 12, tzinfo=UTC), load.timescale()
CELL = wgs84.latlon(36.37, 127.36)


def tle(number, name=None, day=88.5, drag="00000+0", motion=12.0, ahead_deg=0):
    """A satellite of a Walker constellation of 8 planes of 8, about 1700 km up."""
    plane, slot = divmod(number % 64, 8)
    anomaly_deg = (45 * slot + 5.625 * plane + ahead_deg) % 360
    first = f"1 {number + 1:05}U          26{day:012.8f}  .00000000  00000+0  {drag} 0  999"
    second = (
        f"2 {number + 1:05}  53.0000 {45 * plane:8.4f} 0001000   0.0000 {anomaly_deg:8.4f} "
        f"{motion:11.8f}    1"
    )
    return [name or f"SAT-{number}", fix_checksum(first), fix_checksum(second)]


WALKER = [tle(number) for number in range(64)]


@pytest.fixture
def place(tmp_path):
    def make(sets=WALKER, **keys):
        path = tmp_path / "sets.tle"
        path.write_text("\n".join(line for one in sets for line in one))
        cell = {"latitude_deg": 36.37, "longitude_deg": 127.36}
        given = {"model": "orbit", "elements": str(path), "satellite": "Highest"} | cell | keys
        return GeometryKeys(**given)

    return make


def ranking(offset_s, sets=WALKER):
    """Elevation, azimuth and name of those above 10°, highest first."""
    time, found = CLOCK.from_datetime(EPOCH + timedelta(seconds=offset_s)), []
    for name, *lines in sets:
        elevation, azimuth, _ = (EarthSatellite(*lines, ts=CLOCK) - CELL).at(time).altaz()
        found += [(elevation.degrees, azimuth.degrees, name)] * int(elevation.degrees > 10)
    return sorted(found, reverse=True)


def serving(place):
    return build_sky(place, 0.015, 0).facts["satellite"]


@pytest.mark.parametrize("offset_s", [0, 700, -3000.5])
def test_the_satellites_come_in_the_order_of_skyfields_elevations(place, offset_s):
    expected, keys = ranking(offset_s), place(time_offset_s=offset_s)
    skies = [build_sky(keys, 0.015, 0), *further_skies(keys, 0.015, 0, len(expected))]
    assert [sky.facts["satellite"] for sky in skies] == [name for *_, name in expected]
    azimuths = [sky.facts["azimuth_deg"] for sky in skies]
    assert azimuths == pytest.approx([azimuth for _, azimuth, _ in expected], abs=1e-4)
    with pytest.raises(InputError, match=f"satellites.count = 9.* only {len(expected)} .*2026-03"):
        further_skies(keys, 0.015, 0, 9)


def test_a_named_satellite_is_not_among_its_further_ones(place):
    first, second, third = (name for *_, name in ranking(0)[:3])
    keys = place(satellite=second, time=EPOCH.isoformat())
    assert [sky.facts["satellite"] for sky in further_skies(keys, 0.015, 0, 3)] == [first, third]


def test_an_old_report_is_of_the_satellite_that_serves_now(place):
    offset_s = next(s for s in range(60, 900, 60) if ranking(s)[0][2] != ranking(s - 60)[0][2])
    sky = build_sky(place(time_offset_s=offset_s), 0.015, 60)
    named = place(satellite=sky.facts["satellite"], time=sky.facts["time"], time_offset_s=-60)
    expected_m = build_sky(named, 0.015, 0).now.satellite.position_m
    assert sky.earlier.satellite.position_m == pytest.approx(expected_m)


def test_each_satellite_has_its_set_nearest_the_time(place):
    later = [tle(number, day=89.0, ahead_deg=20) for number in range(64)]
    for offset_s, sets in ((21_000, WALKER), (22_000, later)):
        keys = place(later + WALKER, time=EPOCH.isoformat(), time_offset_s=offset_s)
        facts, (_, azimuth, name) = build_sky(keys, 0.015, 0).facts, ranking(offset_s, sets)[0]
        assert (facts["satellite"], facts["azimuth_deg"]) == (name, pytest.approx(azimuth))


def test_a_satellite_that_is_named_highest_keeps_its_name(place):
    keys = place([tle(0, "HIGHEST"), *WALKER[1:]])
    facts = build_sky(keys, 0.015, 0).facts
    assert facts == build_sky(keys.model_copy(update={"satellite": "1"}), 0.015, 0).facts


def test_decayed_and_damaged_sets_are_left_out_with_a_warning(place):
    (*_, best), (*_, second) = ranking(0)[:2]
    sets = [[name, one[:-1] + "x" if name == best else one, two] for name, one, two in WALKER]
    sets += [tle(64, "FALLEN", day=85.0, drag="50000-1", motion=16.3), tle(65)[:2]]
    with pytest.warns(InputWarning) as caught:
        assert serving(place(sets)) == second
    said = " ".join(str(one.message) for one in caught)
    assert re.search(r"line \d+ has a bad checksum.*with 1 more.*decayed.*: FALLEN\.", said)


def test_a_damaged_omm_row_is_left_out_with_a_warning(place, tmp_path):
    text, path = (PRESETS / "walker.csv").read_text("utf-8"), tmp_path / "walker.csv"
    whole = place(elements=str(PRESETS / "walker.csv"))
    path.write_text(re.sub(rf"(?<={serving(whole)},)2026", "?", text), "utf-8")
    with pytest.warns(InputWarning, match="EPOCH.*That set is left out"):
        found = serving(place(elements=str(path)))
    assert found == further_skies(whole, 0.015, 0, 2)[0].facts["satellite"]


def test_an_empty_sky_and_a_pass_are_refused(place):
    with pytest.raises(InputError, match=r"min_elevation_deg = 89 at 2026-03-29T12:01:00Z"):
        serving(place(min_elevation_deg=89, time_offset_s=60))
    with pytest.raises(InputError, match="follows one satellite"):
        linksim.load_scenario("handover").replace({f"sweep.{KEY}": {"pass": 5}}).with_pass_times()


def test_totals_and_plots_span_the_handovers(place):
    times_s = [0, 200, 400, 600, 800]
    results = linksim.run(
        linksim.Scenario(
            schemes=["zf"],
            array={"nx": 2, "ny": 2},
            geometry=place().model_dump(exclude_unset=True),
            users={"candidates": 1, "served": 1},
            run={"drops": 2, "engine": "beam"},
            sweep={KEY: times_s},
        )
    )
    names = [ranking(time_s)[0][2] for time_s in times_s]
    assert results["fact_satellite"].values.ravel().tolist() == names
    gbit = 6e-3 * np.trapezoid(results["sum_rate"].values.ravel(), times_s)
    assert linksim.pass_table(results)["data_gbit"].item() == pytest.approx(gbit)
    assert linksim.pass_terminal_table(results)["data_gbit"].mean() == pytest.approx(gbit, rel=1e-5)
    lines = linksim.figure(results, "sum_rate").axes[0].lines
    changes_s = [times_s[i] + 100 for i in range(4) if names[i] != names[i + 1]]
    assert changes_s
    assert [line.get_xdata()[0] for line in lines if line.get_gid() == "handover"] == changes_s
