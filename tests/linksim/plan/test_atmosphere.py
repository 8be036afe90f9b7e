"""ITU-R's validation examples for P.618-13, from ITU-Rpy's ITURP618-13_A_total.csv."""

import sys

import numpy as np
import pytest

from channels.errors import InputError, InputWarning
from channels.loss.atmosphere import itu_atmosphere
from linksim.plan.site import build_site, site_facts
from linksim.scenario import Scenario

KUALA_LUMPUR = {"latitude_deg": 3.133, "longitude_deg": 101.7, "elevation_deg": 85.80459566}
MIAMI = {"latitude_deg": 25.78, "longitude_deg": 360 - 80.22, "elevation_deg": 52.67898486}
# The examples' dish is 1 m at 65 % efficiency; ours has 50 %.
LINK = {"atmosphere": "itu", "carrier_ghz": 29, "dish_diameter_m": (0.65 / 0.5) ** 0.5}


def facts(place, users=(), **link):
    point = Scenario(geometry={"model": "spherical"} | place, link=LINK | link, users=dict(users))
    return site_facts(point, build_site(point))


@pytest.mark.parametrize(
    ("percent", "rain_db", "scintillation_db", "total_db"),
    [(1, 10.213, 0.3249, 13.418), (0.1, 48.820, 0.5244, 52.023)],
)
def test_losses_match_the_itu_near_the_zenith(percent, rain_db, scintillation_db, total_db):
    # The example's polarisation is vertical, which so high up hardly differs from circular.
    found = facts(KUALA_LUMPUR, exceedance_percent=percent)
    names = ("gas", "cloud", "rain", "scintillation", "atmosphere")
    assert [found[f"{name}_loss_db"] for name in names] == pytest.approx(
        [0.7781, 2.4226, rain_db, scintillation_db, total_db], rel=0.005
    )
    clear = facts({"elevation_deg": found["elevation_deg"]}, atmosphere="none", dish_diameter_m=0.6)
    assert clear["snr_db"] - found["snr_db"] == pytest.approx(total_db, rel=0.005)


def test_losses_match_the_itu_on_a_slant_in_the_west():
    before = np.geterr()
    found = facts(MIAMI)
    losses_db = [found[f"{name}_loss_db"] for name in ("gas", "cloud", "scintillation")]
    assert losses_db == pytest.approx([0.9003, 2.0762, 0.3924], rel=0.005)
    assert np.geterr() == before


def test_the_model_is_refused_outside_its_range():
    with pytest.raises(InputError, match="from 1 to 55 GHz"):
        facts(MIAMI, carrier_ghz=70)
    with pytest.raises(InputError, match="from 5° of elevation"):
        facts(MIAMI | {"elevation_deg": 4})


def test_aircraft_get_a_warning(tmp_path):
    (tmp_path / "planes.csv").write_text("x_km,y_km,altitude_km\n0,0,11\n")
    with pytest.warns(InputWarning, match="above most weather"):
        facts(MIAMI, users={"file": tmp_path / "planes.csv"})


def test_without_the_extra_the_message_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "itur", None)
    itu_atmosphere.cache_clear()
    with pytest.raises(InputError, match="pip install itur"):
        facts(MIAMI)
