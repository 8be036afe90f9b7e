import gzip
from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

import linksim
from channels.files import filtering
from channels.geometry.cells import CellTerminals, in_cell
from channels.streams import Streams
from linksim.plan import large_files, make_plan
from linksim.plan.site import build_site

pytestmark = pytest.mark.filterwarnings("ignore::channels.errors.InputWarning")
KEY, NOW_S = "geometry.time_offset_s", 1774787200
BASE = linksim.load_scenario("pass").replace(
    {"schemes": ["zf"], "sweep": {}, "geometry.time": "2026-03-29T12:26:40Z", "run.drops": 2}
    | {"array.nx": 4, "array.ny": 4, "run.engine": "beam", "geometry.cell_half_width_km": 50}
    | {"geometry.min_elevation_deg": 30, "users.move": True}
)
TURN = [("A", -60, 0, 0, 100, 350), ("A", 40, 0, 10, 200, 10), ("A", 1000, 90, 10, 50, 90)]


def scenario(tmp_path, rows, header="name,time,x_km,y_km,speed_mps,heading", **keys):
    lines = [",".join(map(str, (name, NOW_S + s, *rest))) for name, s, *rest in rows]
    (file := tmp_path / "tracks.csv").write_text("\n".join([header, *lines]))
    return BASE.replace({"users.file": file} | {f"users.{k}": v for k, v in keys.items()})


def state(study, offset_s):
    site = build_site(study.replace({KEY: offset_s}))
    one = site.terminals.listed
    assert site.geometry.travelled_s == 0
    return [one.x_m[0] / 1e3, one.y_m[0] / 1e3, one.speed_mps[0], np.degrees(one.heading_rad[0])]


def test_between_before_and_across_a_gap(tmp_path):
    study = scenario(tmp_path, TURN)
    heading = np.degrees(np.arctan(np.tan(np.radians(10)) / 3))  # of the mean velocity
    assert state(study, -10) == pytest.approx([0, 5, 150, heading])
    sin, cos = np.sin(np.radians(10)), np.cos(np.radians(10))
    assert state(study, -110) == pytest.approx([5 * sin, -5 * cos, 100, 350], abs=0.03)
    assert state(study, 90) == pytest.approx([10 * sin, 10 + 10 * cos, 200, 10], abs=0.04)
    stepping = study.replace({"users.move": False})
    assert state(stepping, 39) == pytest.approx([0, 0, 100, 350])
    assert state(stepping, 41) == pytest.approx([0, 10, 200, 10])


@seed(1)
@settings(max_examples=15)
@given(st.floats(5, 300), st.floats(1, 359), st.integers(-100, 100))
def test_positions_alone_give_speed_and_track(tmp_path_factory, speed_mps, track_deg, offset_s):
    east, north = (speed_mps / 1e3 * f(np.radians(track_deg)) for f in (np.sin, np.cos))
    rows = [("A", s, f"{east * s:.6f}", f"{north * s:.6f}") for s in (100, -100, 30)]
    study = scenario(tmp_path_factory.mktemp("leg"), rows, "name,time,x_km,y_km")
    *found, heading = state(study, offset_s)
    assert found == pytest.approx([east * offset_s, north * offset_s, speed_mps], abs=0.01)
    assert heading == pytest.approx(track_deg, abs=0.25)  # meridians converge over 30 km


@pytest.mark.parametrize(("shape", "area"), [("square", 4), ("hexagon", 2 * 3**0.5)])
def test_the_cell_is_the_one_that_terminals_are_drawn_on(shape, area):
    assert in_cell(CellTerminals(500, 1, 0, shape).draw(Streams(0, 0)), 1, shape).all()
    share = in_cell(CellTerminals(40_000, 1.2, 0).draw(Streams(0, 0)), 1, shape).mean()
    assert share == pytest.approx(area / 2.4**2, abs=4 * 0.5 / 200)


@pytest.mark.parametrize("keys", [{}, {"schemes": ["zf+pf"], "run.frames_per_drop": 4}])
def test_an_empty_cell_delivers_nothing_and_the_pass_goes_on(tmp_path, keys):
    rows = [
        (n, s, x + s / 4, y, 250, 90)
        for n, x, y in (("A", 60, 0), ("B", 45, 30))
        for s in (-200, 200)
    ]
    study = scenario(tmp_path, rows, within_cell=True, served=2).replace(keys)
    with pytest.warns(linksim.InputWarning, match="no terminal in the cell at"):
        results = linksim.run(study.replace({f"sweep.{KEY}": {"pass": 3}})).isel(scheme=0)
    assert results["fact_candidates"].values.tolist() == [2, 1, 0]
    assert results["fact_terminal_names"].values.tolist()[:2] == ['["A", "B"]', '["B"]']
    rates, times_s = results["sum_rate"].values, results[KEY].values
    assert rates[:2].min() > 0 == rates[2]
    total = linksim.pass_table(results)["data_gbit"].item()
    assert total == pytest.approx(6e-3 * np.diff(times_s) @ (rates[1:] + rates[:-1]) / 2)
    with pytest.raises(linksim.InputError, match="no terminal in the cell"):
        make_plan(study.replace({KEY: 100}))


def export(form="%Y-%m-%dT%H:%M:%S", separator=","):
    lines = ["MMSI,BaseDateTime,LAT,LON,SOG,COG,VesselName,Draft"]
    for s in range(-3000, 3000, 70):
        time = datetime.fromtimestamp(NOW_S + s, UTC).strftime(form) if form else NOW_S + s
        for n, lat in enumerate((36.3, 36.5, 37.5, 50), 1):
            lines.append(f"{n},{time},{lat},{127.3 + s / 2e4:.5f},9.5,90,Ship {n},3")
    text = "\n".join([*lines[:200], "", lines[0], *lines[200:]])
    return text.replace(",", ";").replace(".", ",") if separator == ";" else text


@pytest.fixture
def as_large(monkeypatch):
    def shrink():
        monkeypatch.setattr(filtering, "LARGE_BYTES", 1000)
        monkeypatch.setattr(filtering, "_CHUNK_ROWS", 90)
        monkeypatch.setattr(large_files, "_SURELY_SMALL_BYTES", 0)

    return shrink


@pytest.mark.parametrize(
    "data",
    [
        gzip.compress(export().encode()),
        export("").encode("utf-16"),
        export("%d/%m/%Y %H:%M:%S", ";").replace("\n", "\r\n").encode(),
        export("%m/%d/%y %I:%M:%S %p").encode("utf-8-sig"),
    ],
    ids=["gzip", "unix", "semicolons", "american"],
)
def test_filtering_changes_no_terminal(data, tmp_path, as_large):
    (file := tmp_path / "day.csv").write_bytes(data)
    study = BASE.replace({"users.file": file, "users.within_cell": True, KEY: 25})
    whole = build_site(study).terminals
    as_large()
    (excerpt,) = make_plan(study).excerpts.values()
    assert excerpt.rows.count("\n") == 1 + 3 * 17  # three ships in reach, for 20 minutes
    kept = build_site(study).terminals
    assert kept.names == whole.names == ("Ship 1", "Ship 2")
    np.testing.assert_array_equal(kept.lines, whole.lines)
    np.testing.assert_equal(vars(kept.listed), vars(whole.listed))


def test_a_study_keeps_its_rows_and_knows_which_it_lacks(tmp_path, as_large, monkeypatch):
    as_large()
    reads, read = [], filtering.filter_file
    monkeypatch.setattr(filtering, "filter_file", lambda *a: reads.append(a) or read(*a))
    (file := tmp_path / "day.csv").write_text(export())
    study = BASE.replace({"users.file": file, "users.within_cell": True, f"sweep.{KEY}": [-30, 30]})
    first = linksim.run(study, folder := tmp_path / "out", plots=False)["sum_rate"].values
    assert len(reads) == 1
    (copy,) = folder.glob("inputs/*day.csv")
    assert copy.stat().st_size < file.stat().st_size / 4
    stored = linksim.load_scenario(folder)
    np.testing.assert_array_equal(linksim.run(stored)["sum_rate"], first)
    finer = stored.replace({f"sweep.{KEY}": [-30, 0, 30]})
    np.testing.assert_array_equal(
        linksim.run(finer, folder, plots=False)["sum_rate"][:, ::2], first
    )
    longer = {f"sweep.{KEY}": [-30, 30, 60]}
    with pytest.raises(linksim.InputError, match="needs other times or places"):
        linksim.run(stored.replace(longer), folder, plots=False)
    grown = linksim.run(study.replace(longer), folder, plots=False)["sum_rate"].values
    np.testing.assert_array_equal(grown[:, :2], first)
    np.testing.assert_array_equal(linksim.run(linksim.load_scenario(folder))["sum_rate"], grown)
    copy.write_text(copy.read_text().replace("36.3", "36.4"))
    with pytest.raises(linksim.InputError, match="was changed"):
        linksim.run(stored)
