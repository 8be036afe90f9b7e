"""From an elements file, as users have it, to the figures of `linksim check`."""

import csv
import json
from pathlib import Path

import pytest
from sgp4.io import fix_checksum

from channels.errors import InputError, InputWarning
from linksim.plan.site import build_site, site_facts
from linksim.scenario import Scenario

pytestmark = pytest.mark.filterwarnings("error::channels.errors.InputWarning")
DATA = Path(__file__).parents[2] / "data"
NAME, FIRST, SECOND = (DATA / "leo.tle").read_text().splitlines()[3:]
RECORD = next(csv.DictReader((DATA / "leo_omm.csv").read_text().splitlines()))
TOP = "2026-03-29T12:05:07Z"
GEOSTATIONARY = """DEMO-GEO
1 90001U 20001A   26088.00000000  .00000000  00000+0  00000+0 0  9995
2 90001   0.0100   0.0000 0000100   0.0000 215.0000  1.00600000 10000"""


@pytest.fixture
def facts(tmp_path):
    def of_file(text, **keys):
        (path := tmp_path / "elements").write_text(text)
        place = {"model": "orbit", "latitude_deg": 48.1, "longitude_deg": 11.6, "elements": path}
        point = Scenario(geometry=place | keys)
        return site_facts(point, build_site(point))

    return of_file


@pytest.mark.parametrize(
    "text",
    [
        json.dumps([RECORD | {"TIME_SYSTEM": "TAI", "EPOCH": "2026-03-29T03:45:36.223264"}]),
        json.dumps([RECORD | {"EPOCH": "2026-088T03:44:59.223264"}]),
        "\n".join(f"{key} = {value}" for key, value in RECORD.items()),
        "<omm>" + "".join(f"<{key}>{value}</{key}>" for key, value in RECORD.items()) + "</omm>",
        f"# epoch, inclination, mean anomaly\n{NAME}\n// mean_motion = 15\n{FIRST}\n{SECOND} # ok",
        f"OBJECT C\n{FIRST}\n{SECOND}\n"
        f"{NAME}\n{fix_checksum(FIRST.replace('26088', '26108'))}\n{SECOND}",
    ],
)
def test_every_file_gives_the_same_link(facts, text):
    found = facts(text, satellite=NAME, time=TOP)
    assert found["slant_range_km"] == pytest.approx(1742.26, abs=0.02)
    # Skyfield's table of the Earth's rotation, which differs by release, moves these by metres
    # and a few hertz. An error of 37 s would move the Doppler by 68 kHz.
    assert found["satellite_doppler_hz"] == pytest.approx(-2023, abs=5)


def test_a_tle_without_checksums_is_used_with_a_warning(facts):
    with pytest.warns(InputWarning, match="no checksum on line 1 and 1 more"):
        found = facts(f"{FIRST[:-1]}\n{SECOND[:-1]}")
    assert found["slant_range_km"] == pytest.approx(1742.26, abs=0.02)


def test_a_geostationary_satellite_is_used_at_its_epoch_or_when_it_has_drifted_up(facts):
    found = facts(GEOSTATIONARY)
    assert (found["days_since_epoch"], round(found["elevation_deg"])) == (0, 32)
    later = facts(GEOSTATIONARY, longitude_deg=93)
    assert later["days_since_epoch"] > 0 and later["elevation_deg"] == pytest.approx(10, abs=0.01)
    with pytest.raises(InputError, match="no pass"):
        facts(GEOSTATIONARY, longitude_deg=-150)
