import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from linksim.report import wording
from linksim.report.compact import compact_table
from linksim.report.runs import Run
from linksim.report.tables import table
from linksim.report.terminal import as_text, compact_text


def columns(dataset):
    return {group.title: group.columns for group in table(Run(dataset).points).groups}


def test_cells_hold_the_datasets_numbers(results):
    point = results("sweep").sel({"scheme": "stab+sds", "link.esn0_db": 0})
    found = columns(point)
    rate = found["Shannon sum rate, bit/s/Hz"]
    shown = [float(n) for n in re.findall(r"[\d.]+", rate["measured"][0] + " " + rate["pred."][0])]
    stored = [float(point[f"sum_rate{end}"]) for end in ("", "_low", "_high", "_analytic")]
    assert shown == pytest.approx(stored, abs=0.005)
    assert found["BER"]["errors"] == [str(int(point["bit_errors"]))]
    assert found["BER"]["bits"] == [str(6 * 4 * 312 * 2)]


def test_what_was_not_seen_is_a_bound(results):
    sweep = results("sweep").sel(scheme="stab+sds")
    strong, weak = (columns(sweep.sel({"link.esn0_db": level})) for level in (40, -50))
    assert re.fullmatch(r"< \de-0\d", strong["BER"]["measured"][0])
    assert strong["BER"]["errors"] == ["0"]
    assert strong["BER"]["pred."] == strong["Uncoded BER"]["semi-analytic"] == ["< 1e-12"]
    assert re.fullmatch(r"< -\d\d dB", weak["SINR, dB"]["measured"][0])


@given(st.floats(1e-15, 1), st.floats(0, 1), st.floats(-80, 10))
def test_rounding_never_tightens_a_bound(high, share, high_db):
    assert high <= float(wording.counted_rate((math.nan, 0, high))[2:]) <= 2 * high
    ends = wording.counted_rate((high, share * high, high)).partition("[")[2][:-1].split(",")
    assert float(ends[0]) <= share * high and high <= float(ends[1])
    assert 0 <= float(wording.sinr((math.nan, math.nan, high_db))[2:-3]) - high_db <= 1


@pytest.mark.parametrize(
    ("name", "optional"),
    [
        ("one drop", {"Shannon"}),
        ("sweep", {"Shannon", "BER", "Uncoded BER", "Power over noise, dB"}),
        ("coded", {"BER after decoding", "BLER", "Goodput, bit/s/Hz", "Throughput, Mbit/s"}),
        ("cases", {"Shannon", "BER", 'Chosen by "auto"'}),
    ],
)
def test_only_columns_in_use_are_shown(results, name, optional):
    always = {"Shannon sum rate, bit/s/Hz", "SINR, dB", "Served users", ""}
    always |= {"All terminals", "All terminals, bit/s/Hz"}
    titles = set(columns(results(name))) - ({"Uncoded BER"} if name == "coded" else set())
    assert titles == always | optional


def test_a_tuned_value_stands_only_where_it_was_tuned(results):
    served = int(results("cases")["fact_served"][0, 1])
    assert columns(results("cases"))['Chosen by "auto"'] == {"served": ["-", str(served), "-"]}


@pytest.mark.parametrize("name", ["sweep", "coded", "one drop", "pass"])
def test_text_fits_80_columns_and_no_width_cuts_a_cell(results, name):
    content = table(Run(results(name)).points)
    assert max(map(len, as_text(content).splitlines())) <= 80
    narrow = as_text(content, width=10)
    cells = [text for group in content.groups for texts in group.columns.values() for text in texts]
    assert all(text in narrow for text in cells)
    assert "nan" not in narrow and "0.00e+00" not in narrow


def test_names_cannot_steer_the_terminal(results):
    text = as_text(table(Run(results("cases")).points))
    assert "\x1b" not in text and "_[/b]" in text


@pytest.mark.parametrize(
    ("name", "shown", "absent"),
    [
        ("sweep", ["Shannon sum rate", "BER", "errors", "Semi-analytic"], ["BLER", "Jain"]),
        ("coded", ["Throughput", "BLER", "BER", "Shannon sum rate"], ["Semi-analytic"]),
        ("one drop", ["Shannon sum rate", "SINR"], ["BER", "Capacity"]),
        ("cases", ["Shannon sum rate"], []),
    ],
)
def test_the_compact_table_is_one_table_of_what_matters(results, name, shown, absent):
    points = Run(results(name)).points
    text = compact_text(points)
    rows, *_ = text.split("\n\n")
    assert len(rows.splitlines()) == 3 + len(points)
    assert max(map(len, text.splitlines())) <= 80
    assert all(word in rows for word in shown) and not any(word in rows for word in absent)


def test_a_wider_terminal_gets_more_columns(results):
    points = Run(results("sweep")).points
    assert "Power over noise" not in compact_text(points).splitlines()[0]
    assert "Power over noise" in compact_text(points, 160).splitlines()[0]


def test_compact_cells_hold_the_datasets_numbers(results):
    point = results("sweep").sel({"scheme": "stab+sds", "link.esn0_db": 0})
    found = compact_table(Run(point).points)
    cells = {name: texts[0] for group in found.groups[:4] for name, texts in group.columns.items()}
    assert float(cells["bit/s/Hz"].split()[0]) == pytest.approx(point["sum_rate"].item(), abs=0.005)
    assert float(cells["dB"]) == pytest.approx(point["sinr_db"].item(), abs=0.05)
    assert float(cells["BER"]) == pytest.approx(point["ber"].item(), rel=0.05)
    assert int(cells["errors"]) == point["bit_errors"]
    assert found.notes[0].startswith("Drops at each point: 6.")


@given(st.floats(0, 100), st.floats(0, 10), st.floats(0, 10))
def test_a_margin_covers_the_longer_side(value, below, above):
    margin = float(wording.margin((value, value - below, value + above), 2).partition("±")[2])
    assert -1e-7 <= margin - max(below, above) <= 0.01


def test_a_converted_value_is_shortened_and_a_typed_one_is_not():
    assert wording.label(10 * math.log10(25e3)) == "43.9794…"
    for typed in ("43.9794", "20.0000001", "0.000123456789", "1234567.89012", "1e-07", "inf"):
        assert wording.label(float(typed)) == typed
