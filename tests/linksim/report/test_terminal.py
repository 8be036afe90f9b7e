import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from linksim.report import wording
from linksim.report.runs import Run
from linksim.report.terminal import as_text, table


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
        ("one drop", set()),
        ("sweep", {"BER", "Uncoded BER", "Power over noise, dB"}),
        ("coded", {"BER after decoding", "BLER", "Goodput, bit/s/Hz", "Throughput, Mbit/s"}),
        ("cases", {"BER", 'Chosen by "auto"'}),
    ],
)
def test_only_columns_in_use_are_shown(results, name, optional):
    always = {"Shannon sum rate, bit/s/Hz", "SINR, dB", "Served users", ""}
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
