"""A satellite from its data sheet: its figures, its checks, and links through any array."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from links import assert_measured_as_predicted, drop_rates, job_of, records, standard_score

from linksim import InputError, InputWarning, Scenario, load_scenario, run

LEO600 = load_scenario("3gpp-leo600")
REFERENCE = pd.read_csv(Path(__file__).parents[2] / "data/multibeam.csv", comment="#")
ODD = {"array.nx": 7, "array.shape": "circle", "array.lattice": "triangular"}
ODD |= {"array.spacing_wavelengths": 0.7, "array.element": "cosine", "users.served": 5}
ODD |= {
    "users.candidates": 20,
    "geometry.cell_shape": "hexagon",
    "geometry.cell_half_width_km": 150,
}


def facts(changes, base=LEO600):
    return job_of(changes, base).configurations[0].facts


def test_3gpps_data_sheet_comes_back():
    """TR 38.821's Set 1: 38.5 dBi, 1.7647° and 4 dBW/MHz."""
    found = facts({"neighbours.rings": 0})
    assert (found["elements"], found["grating_lobes"]) == (912, 0)
    assert (found["peak_gain_dbi"], found["eirp_density_dbw_mhz"]) == pytest.approx((38.5, 4))
    assert found["eirp_dbw"] == pytest.approx(found["tx_power_dbm"] - 30 + 38.5)
    assert found["beamwidth_deg"] == pytest.approx(1.7647, rel=0.005)
    assert found["beam_diameter_km"] == pytest.approx(600 * np.radians(1.7647), rel=0.005)
    # EIRP density + G/T − k − path loss − 0.37 dB
    assert found["orthogonal_snr_db"] == pytest.approx(
        4 - 60 + 15.9 + 228.6 - 174.03 - 0.37, abs=0.02
    )


def score(row, drops=25, **changes):
    keys = {"schemes": [row.precoder], "neighbours.reuse": row.reuse, "neighbours.rings": row.rings}
    keys |= {"link.eirp_density_dbw_mhz": 4 + 10 * np.log10(row.reuse), "link.extra_loss_db": 0}
    rates = drop_rates_of(keys | changes, drops) / row.reuse
    return standard_score(rates, row.system_sum_rate, row.system_sum_rate_se)


def drop_rates_of(keys, drops):
    return records(keys, drops, LEO600)["rate"][0, :, 0].astype(float)


@pytest.mark.parametrize("row", list(REFERENCE.itertuples()), ids=lambda row: str(row[1:4]))
def test_fixed_and_precoded_beams_meet_the_reference(row):
    assert abs(score(row)) < 4


def test_the_check_sees_an_aperture_that_is_too_small():
    assert abs(score(next(REFERENCE[6:].itertuples()), **{"array.aperture_m": 0.35})) > 4


@pytest.mark.parametrize(
    "changes",
    [
        *({"schemes": [f"stab+{name}"]} for name in ("sds", "icibs")),
        *({"schemes": [f"zf+{name}"]} for name in ("saug", "slots", "exchange")),
        {"schemes": ["slnr+joint-slots"], "neighbours.rings": 1, "array.spacing_wavelengths": 0.55},
        {"schemes": ["fixed"], "waveform.type": "cp-ofdm", "run.engine": "element"},
        {"run.engine": "element", "hardware.beam_squint": True, "csi.angle_error": 0.02},
    ],
    ids=str,
)
def test_any_array_measures_as_predicted(changes):
    assert_measured_as_predicted(records(ODD | {"link.tx_power_dbm": 34} | changes, 2))


def test_an_array_from_a_file_gives_the_figures_of_the_same_lattice(tmp_path):
    positions = job_of(ODD).link.cells[0].downlink.array.layout.positions
    np.savetxt(
        tmp_path / "a.csv", positions, delimiter=",", header="x_lambda,y_lambda", comments=""
    )
    listed = {key: value for key, value in ODD.items() if not key.startswith("array.")}
    listed |= {"array.file": str(tmp_path / "a.csv"), "array.element": "cosine"}
    np.testing.assert_allclose(drop_rates(listed, 2), drop_rates(ODD, 2), rtol=1e-4)


def test_a_grating_lobe_on_a_served_cell_is_named():
    wide = {"array.nx": 8, "neighbours.reuse": 7}
    with pytest.warns(InputWarning, match="grating lobe on"):
        found = facts(wide)
    assert found["nearest_grating_lobe_deg"] == pytest.approx(
        np.degrees(np.arcsin(0.01499 * 16)), rel=1e-3
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"array.spacing_wavelengths": 0.7}, "both set the size"),
        ({"array.aperture_m": 500}, "Give the aperture in metres"),
        ({"link.tx_power_dbm": 30}, "both set the power"),
        ({"link.eirp_dbw": 30}, "both set the power"),
        ({"array.element": "table"}, "Set array.pattern_file"),
        ({"neighbours.spacing": 2}, "is for square cells"),
        ({"neighbours.reuse": 3, "geometry.cell_shape": "square"}, "is for hexagons"),
        ({"neighbours.reuse": 2}, "neighbours.reuse"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(InputError, match=words):
        job_of(changes, LEO600)


def test_a_pattern_must_cover_every_cell(tmp_path):
    (tmp_path / "p.csv").write_text("theta_deg,gain_dbi\n0,9\n3,8.9")
    keys = {"array.element": "table", "array.pattern_file": str(tmp_path / "p.csv")}
    assert facts(keys | {"neighbours.rings": 1})["element_gain_dbi"] == pytest.approx(8.9, abs=0.01)
    with pytest.raises(InputError, match=r"array\.pattern_file does not cover a neighbour"):
        job_of(keys, LEO600)


def test_the_manuals_data_sheet_runs(tmp_path):
    page = (Path(__file__).parents[3] / "docs/satellite.md").read_text(encoding="utf-8")
    (tmp_path / "mine.toml").write_text(page.split("```toml\n")[1].split("```")[0])
    results = run(load_scenario(tmp_path / "mine.toml", ["run.drops=2"]))
    assert results["fact_peak_gain_dbi"].values == pytest.approx(36)
    assert results["fact_eirp_dbw"].values == pytest.approx(34)
    fixed, slnr = results["system_sum_rate"].values
    assert 0 < fixed < slnr


def test_a_stored_study_of_antenna_files_grows_from_its_own_copies(tmp_path):
    (tmp_path / "a.csv").write_text("x_mm,y_mm\n0,0\n8,0\n0,9\n7,8")
    (tmp_path / "p.csv").write_text("theta_deg,gain_dbi\n0,3\n90,-9")
    array = {"file": str(tmp_path / "a.csv"), "element": "table"}
    array["pattern_file"] = str(tmp_path / "p.csv")
    scenario = Scenario(schemes=["mrt"], array=array, users={"served": 2}, run={"drops": 3})
    whole = run(scenario)
    run(scenario.replace({"run.drops": 2}), tmp_path / "out", plots=False).close()
    for name in ("a.csv", "p.csv"):
        (tmp_path / name).unlink()
    stored = load_scenario(tmp_path / "out/scenario.toml", ["run.drops=3"])
    with run(stored, tmp_path / "out", plots=False) as grown:
        np.testing.assert_array_equal(grown["user_sinr"], whole["user_sinr"])
