"""Stored results never mislead: one version of a file, one value, and the code that made them."""

import copy
import json
import os
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import linksim
from channels.errors import InputError, InputWarning
from linksim import provenance
from linksim.results import dataset
from linksim.results.grid import Grid

KEY = "csi.angle_error"
SMALL = linksim.Scenario(
    schemes=["stab", "zf"],
    array={"nx": 4, "ny": 4},
    users={"served": 2, "candidates": 4},
    run={"drops": 4, "engine": "beam"},
)


def require_own_drops(results):
    stab = results.sel(scheme="stab")
    assert float(stab["drop_sum_rate"].mean()) == pytest.approx(float(stab["sum_rate"]))


def test_a_dataset_never_mixes_two_versions_of_its_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    live = linksim.run(SMALL, "study", plots=False)
    saved, copied = pickle.dumps(live), copy.deepcopy(live)
    monkeypatch.chdir(tmp_path.parent)
    os.utime(tmp_path / "study/results.nc", (0, 0))
    live.close()
    require_own_drops(live)
    linksim.run(SMALL.replace({"schemes": ["mrt", "stab", "zf"]}), tmp_path / "study", plots=False)
    require_own_drops(copied)
    with xr.set_options(file_cache_maxsize=1):
        grown = linksim.load(tmp_path / "study")
    for stale in (live, copied, pickle.loads(saved)):
        with pytest.raises(InputError, match="was replaced"):
            require_own_drops(stale)
    shutil.move(tmp_path / "study", tmp_path / "moved")
    require_own_drops(grown)
    grown.close()
    with pytest.raises(InputError, match="was moved"):
        require_own_drops(grown)


def test_a_row_for_each_point_and_selection_through_rounding():
    results = linksim.run(SMALL.replace({f"sweep.{KEY}": [0.1, 0.3]}))
    for same in (results, results.copy(), pickle.loads(pickle.dumps(results))):
        assert len(same.to_dataframe()) == 4
    assert len(results.isel({"scheme": 0, KEY: 0}, drop=True).to_dataframe()) == 1
    old = results.assign_coords({KEY: [0.1, 0.1 + 0.2]})
    for part in (results, results["sum_rate"], old, old.sum_rate):
        for label in (0.3, 0.1 + 0.2, np.float32(0.3), [0.3], slice(0.1 + 0.2, 0.3)):
            assert part.sel({KEY: label})[KEY].item() == pytest.approx(0.3)
        with pytest.raises(KeyError):
            part.sel({KEY: 0.3000001})


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_sweep_values_are_the_decimals_that_were_meant(dtype):
    def swept(key, values):
        return SMALL.replace({f"sweep.{key}": values}).sweep[key]

    assert swept("selection.alpha", np.arange(0.4, 1.01, 0.2, dtype)) == [0.4, 0.6, 0.8, 1]
    powers = swept("link.tx_power_dbm", np.arange(-0.3, 0.35, 0.1, dtype))
    assert powers == [-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3]
    assert swept(KEY, exact := [1e-20, 1 / 3, 682.5 / 1024]) == exact
    with pytest.warns(InputWarning, match="only by rounding"):
        assert swept(KEY, [0.3, dtype(0.1) * 3]) == [0.3]


def test_values_that_an_earlier_release_stored_keep_their_places():
    values = [0.3, 0.1 + 0.2, float(np.float32(0.3)), 0.4]
    grid = Grid(dataset.header(f'[sweep]\n"{KEY}" = {values}', {}))
    first, second, third, fourth = map(grid.identity, grid.configurations)
    assert first == second == third != fourth


def test_a_folder_grown_by_two_versions_says_both(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(dataset, "versions", lambda: {"linksim": "0.1.0"})
        linksim.run(SMALL, tmp_path, plots=False)
    for drops in (5, 6):
        with pytest.warns(InputWarning, match=r"from linksim 0\.1\.0; new .*source"):
            results = linksim.run(SMALL.replace({"run.drops": drops}), tmp_path, plots=False)
        assert json.loads(results.attrs["earlier_versions"]) == [{"linksim": "0.1.0"}]
    assert provenance.this_code().items() <= json.loads(results.attrs["versions"]).items()


def test_the_digest_follows_the_source_but_not_its_line_ends(tmp_path):
    (tmp_path / "linksim").mkdir()
    digests = []
    for text in (b"a = 1\n", b"a = 1\r\n", b"a = 2\n"):
        (tmp_path / "linksim/a.py").write_bytes(text)
        digests.append(provenance.source_digest(tmp_path))
    assert digests[0] == digests[1] != digests[2]


@pytest.mark.filterwarnings("ignore::channels.errors.InputWarning")
def test_a_total_never_spans_a_gap():
    key = "geometry.time_offset_s"
    geometry = {
        **{"model": "orbit", "satellite": "KUIPER-00010", "time": "2026-03-29T12:26:44Z"},
        **{"latitude_deg": 36.37, "longitude_deg": 127.36, "cell_half_width_km": 0},
        "elements": Path(__file__).parents[2] / "data/leo.tle",
    }
    times_s = [-277.26, -139.07, -0.87, 137.33, 275.53, 5962.08, 6050.24, 6138.4]
    scenario = linksim.Scenario(
        schemes=["zf"],
        array={"nx": 2, "ny": 2},
        users={"candidates": 1, "served": 1},
        fading={"model": "none"},
        run={"engine": "beam", "drops": 2},
        geometry=geometry,
        sweep={key: times_s},
    )
    results = linksim.run(scenario)
    both = linksim.pass_table(results).iloc[0]
    assert (both.data_gbit, both.duration_s) == pytest.approx((18.2, 729.11), abs=0.05)
    halves = linksim.run(scenario.replace({f"sweep.{key}": times_s[:3] + times_s[-2:]}))
    unfinished = results.assign(stopped_by=results["stopped_by"].where(False, "unfinished"))
    for broken in (halves, results.isel({key: [0, 1, 3, 4]}), unfinished):
        with pytest.raises(InputError, match="from rise to set"):
            linksim.pass_table(broken)
