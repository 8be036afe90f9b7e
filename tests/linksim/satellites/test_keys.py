"""The keys of further satellites: what is refused, what is idle, and what is reported."""

import numpy as np
import pytest
from links import job_of, records
from satellite_links import ALONE, THREE

import linksim
from linksim import InputError, InputWarning
from linksim.plan import make_plan

STACKED = {"satellites.mode": "stacked"}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"satellites.elevation_deg": [50]}, "azimuth_deg lists 2 and .*elevation_deg lists 1"),
        ({"satellites.elevation_deg": [50, -5]}, "elevation_deg = -5 .* under the horizon at"),
        ({"satellites.elevation_deg": [50, 0.3]}, "time_offset_s = 0, further satellite 2"),
        (
            {"satellites.elevation_deg": [50, 5], "geometry.time_offset_s": -150},
            "satellites.elevation_deg = 5: at geometry.time_offset_s = -150 .* below the horizon",
        ),
        ({"satellites.azimuth_deg": [5, "east"]}, "azimuth_deg has 'east' in its list"),
        ({"geometry.model": "paper"}, 'azimuth_deg needs geometry.model = "spherical"'),
        ({"satellites.count": 2}, 'satellites.count .* needs geometry.model = "orbit"'),
        ({"schemes": ["thp+sus"]}, "needs a linear precoder, and thp"),
        (STACKED | {"schemes": ["stab-assigned"]}, "needs a linear precoder"),
        (STACKED | {"schemes": ["zf+saug"]}, "zf.saug works with directions"),
        (STACKED | {"schemes": ["fixed"]}, "fixed works with directions"),
        ({"neighbours.rings": 1}, "cannot have neighbours.rings"),
        ({"run.capacity": True}, "run.capacity"),
        ({"waveform.samples_per_symbol": 1}, "Raise waveform.samples_per_symbol"),
        ({"link.symbol_rate_mhz": 0.02, "stab.snapshot_us": 1000}, "would alias"),
        ({"channel.file": "h.npz"}, "satellites.azimuth_deg needs directions"),
    ],
)
def test_what_has_no_meaning_is_refused_by_name(keys, message):
    with pytest.raises(InputError, match=message):
        make_plan(THREE.replace(keys))


@pytest.mark.parametrize(
    ("base", "keys", "message"),
    [
        (THREE, {"satellites.azimuth_deg": [0, 90]}, "3 in all, and two of them in one place"),
        (ALONE, STACKED, "satellites.mode has no effect without"),
        (THREE, {"satellites": {"mode": "interfering", "phase_error_deg": 5}}, "phase_error_deg"),
        (THREE, {"schemes": ["zf+rr"], "run.frames_per_drop": 64}, "longer than a scheduling"),
    ],
)
def test_idle_keys_and_approximations_are_announced(base, keys, message):
    with pytest.warns(InputWarning, match=message):
        make_plan(base.replace(keys))


def test_a_stacked_precoder_has_the_dimensions_of_all_the_arrays():
    keys = {"array.nx": 2, "array.ny": 1, "users.served": 6}
    assert np.isfinite(records(STACKED | keys, 1, THREE)["sinr"]).all()
    with pytest.raises(InputError, match="2 dimensions"):
        make_plan(THREE.replace(keys))


def test_no_stacked_satellite_passes_its_power():
    from linksim.link.drop import draw_groups

    job = job_of(STACKED | {"satellites.elevation_deg": [30, 85]}, THREE)
    (group,) = draw_groups(job.link, job.snrs, 0)
    cells = group.cells[0], *(one.cells[0] for one in group.further)
    powers = [np.sum(np.abs(cell.design.weights) ** 2) for cell in cells]
    assert max(powers) == pytest.approx(1) and min(powers) < 0.9


def test_a_constellation_hands_over_with_its_further_satellites():
    keys = {"satellites.count": 2, "satellites.mode": "coherent", "geometry.min_elevation_deg": 5}
    keys |= {"schemes": ["zf+sus"], "users.served": 2, "run.drops": 1}
    scenario = linksim.load_scenario("handover").replace(keys)
    results = linksim.run(scenario.replace({"sweep": {"geometry.time_offset_s": [0, 1200]}}))
    names = results["fact_satellite"].values, results["fact_further_satellites"].values
    assert len({*names[0].flat, *names[1].flat}) > 2
    assert "no single dish" in str(results["fact_terminal_hears"].values.flat[0])
    with pytest.raises(InputError, match=r"satellites.count = 40, .* in view at 20\d\d-"):
        make_plan(scenario.replace({"satellites.count": 40}))


def test_lists_of_satellites_can_be_swept_and_stored(tmp_path):
    sweep = {"sweep": {"satellites.azimuth_deg": [[], [90], [90, 180]]}, "run.drops": 1}
    with pytest.warns(InputWarning, match="satellites.mode"):
        results = linksim.run(THREE.replace(sweep), out=tmp_path / "run")
    assert (np.diff(results["sum_rate"].values.ravel()) > 0).all()
    assert linksim.load(tmp_path / "run")["sum_rate"].equals(results["sum_rate"])
