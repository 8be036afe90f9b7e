"""No model is used outside its range without a word."""

import warnings

import numpy as np
import pytest

from channels import Taps
from linksim import InputError, InputWarning, Scenario, run
from linksim.plan import make_plan

ALONE = {"schemes": ["mrt"], "users.served": 1, "link.esn0_db": 30, "fading.model": "ntn-tdl-a"}
SUBURBAN = {"fading.model": "ntn-tdl-d", "fading.environment": "suburban"}
RAIN = {"link.atmosphere": "itu", "geometry.latitude_deg": 48.1, "geometry.longitude_deg": 11.6}


def plan(changes):
    return make_plan(Scenario().replace(changes))


def test_echoes_past_the_frame_are_refused_by_name():
    with pytest.raises(InputError, match=r"fading\.delay_spread_ns = 50000 .* stab\.snapshot_us"):
        plan(ALONE | {"fading.delay_spread_ns": 50_000})


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (ALONE | {"fading.delay_spread_ns": 5000}, "17% of the echoes' interference"),
        (SUBURBAN | {"link.carrier_ghz": 2}, "for Ka band"),
        (SUBURBAN | {"link.carrier_ghz": 40}, "for Ka band"),
        (SUBURBAN | {"geometry.elevation_deg": 4}, "from 10°"),
        ({"fading.model": "ntn-tdl-c", "link.carrier_ghz": 0.1}, "0.5 to 100 GHz"),
        ({"array.element": "3gpp", "link.carrier_ghz": 140}, "0.5 to 100 GHz"),
        (
            {"fading.model": "ntn-tdl-c", "link.symbol_rate_mhz": 2500, "stab.snapshot_us": 5},
            "2 GHz",
        ),
        (RAIN | {"link.exceedance_percent": 20}, r"P\.618-13 predicts rain up to 5 %"),
        (RAIN | {"link.exceedance_percent": 0.001}, "scintillation from 0.01 %"),
        (RAIN | {"link.carrier_ghz": 30}, "4 to 20 GHz"),
        (RAIN | {"geometry.altitude_km": 20}, "whole atmosphere"),
        (
            {
                "geometry.model": "spherical",
                "geometry.altitude_km": 20,
                "geometry.cell_half_width_km": 5,
            },
            "orbital speed",
        ),
        ({"link.symbol_rate_mhz": 0.005, "stab.snapshot_us": 5000}, "aliases"),
        ({"geometry.model": "spherical", "link.symbol_rate_mhz": 1500}, "beam_squint"),
    ],
)
def test_an_extrapolation_is_named(changes, words):
    with pytest.warns(InputWarning, match=words):
        plan(changes)


def test_ground_tables_for_aircraft_are_named(tmp_path):
    (file := tmp_path / "aircraft.csv").write_text(
        "x_km,y_km,altitude_m,speed_mps,heading_deg\n1,2,9000,200,0\n"
    )
    with pytest.warns(InputWarning, match="over 1 km up"):
        plan(SUBURBAN | {"users.file": file})


@pytest.mark.parametrize("changes", [SUBURBAN, RAIN, ALONE | {"fading.delay_spread_ns": 300}])
def test_a_model_in_its_range_is_quiet(changes):
    with warnings.catch_warnings():
        warnings.simplefilter("error", InputWarning)
        plan(changes)


def test_your_own_echoes_past_the_frame_are_refused():
    def in_nanoseconds(scattering, clock, streams):
        return Taps(np.ones((1, 2, clock.snapshots)), np.array([[0, 50.0]]))

    scenario = Scenario().replace(ALONE | {"fading.model": "mine", "run.drops": 1})
    with pytest.raises(InputError, match=r"in_nanoseconds.*delays in seconds"):
        run(scenario, fading_models={"mine": in_nanoseconds})
