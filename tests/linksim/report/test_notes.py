"""Notes, captions and the report say what applies to a run. Its facts here are stand-ins."""

import math

import numpy as np
import pytest

from linksim.report import meanings, satellites
from linksim.report.captions import captions
from linksim.report.compact import compact_table
from linksim.report.fact_sheet import fact_tables
from linksim.report.figures import kinds, reported
from linksim.report.opening import scenario_lines
from linksim.report.page import page
from linksim.report.runs import Run
from linksim.report.terminal import compact_text
from linksim.statistics.intervals import detectable

LEVEL = "link.esn0_db"


def having(dataset, **values):
    """A run with these variables. A list goes along the last axis."""
    drops = dataset["drops"]
    arrays = {name: (drops.dims, np.broadcast_to(v, drops.shape)) for name, v in values.items()}
    return Run(dataset.assign(arrays))


def text(run, width=80):
    return " ".join(compact_text(run.points, width).split())


def test_a_further_satellite_is_said_to_interfere(results):
    assert "satellite" not in text(Run(results("coded")))
    run = having(
        results("coded"), fact_satellites=[math.nan, 2], fact_satellites_mode=["", "interfering"]
    )
    for shown in (text(run), page([run], {}, "")):
        assert "2 satellites send at 1 of 2 points, each with the full power." in shown
        assert "only interferes with ours" in shown and "hears" not in shown
    assert "(interfering)" in satellites.plot_notes(run.points)[0]


def test_cooperation_has_its_caveat_and_a_blank_prediction_its_reason(results):
    shown = text(
        having(
            results("coded"),
            fact_satellites=3,
            fact_satellites_mode=["coherent", "stacked"],
            fact_terminal_hears="them all",
            fact_analytic_prediction=["", "none: too hard"],
        )
    )
    assert "3 satellites send, each" in shown and "interferes" not in shown
    assert "Under coherent and stacked sending, a terminal hears them all." in shown
    assert "A prediction is blank: too hard." in shown


def test_the_whole_system_leads_when_reuse_varies(results):
    def run(reuse):
        return having(results("coded"), sum_rate=[1.0, 2.0], fact_reuse_factor=reuse)

    assert reported([run([1, 3])])[:2] == ["system_sum_rate", "throughput"]
    assert run([1, 3]).best_point == {LEVEL: -5}
    assert run(3).best_point == run(math.nan).best_point == {LEVEL: 20}
    assert reported([run(3)]).index("system_sum_rate") > 0
    assert "system_sum_rate" in set(kinds([run(1)])) - set(reported([run(1)]))


def test_a_report_opens_with_the_scenario_and_the_table(results):
    run = Run(results("grid"))
    first, second = scenario_lines(run.points)
    assert first == (
        "Altitude 600 km, elevation 30°, carrier 20 GHz, an array of 16 elements, "
        "transmit power 40 to 60 dBm."
    )
    assert second.startswith("Serving 4 of 16 terminals, sending uncoded QPSK or Gaussian symbols")
    html = page([run], {}, "")
    assert html.index(first) < html.index('class="results"') < html.index("<h2")
    coded = Run(results("coded"))
    assert "QPSK with 5G's LDPC code at rate 0.5" in scenario_lines(coded.points)[1]
    coded.settings["geometry.model"] = "orbit"
    assert scenario_lines(coded.points)[0].startswith("Slant range 1200 km")


def test_only_clauses_that_apply_are_printed(results):
    run = Run(results("grid"))
    plain = captions(run.points)
    assert "modulo" not in plain["sum_rate"] and "prefix" not in plain["sum_rate"]
    assert "BER) of uncoded QPSK." in plain["ber"] and "of uncoded QPSK" in text(run)
    assert "neighbour" not in text(run)
    run.settings |= {"neighbours.rings": 1, "waveform.type": "cp-ofdm"}
    assert "each neighbour" in text(run) and "prefix" in captions(run.points)["sum_rate"]
    thp = Run(results("grid").assign_coords(scheme=["thp", "stab"]))
    assert "modulo" in captions(thp.points)["sum_rate"]
    assert "BER) after decoding." in captions(Run(results("coded")).points)["ber"]
    assert "arrow" in captions(Run(results("sweep")).points)["sinr"]
    assert "arrow" not in captions(Run(results("sweep").sel({LEVEL: 40})).points)["sinr"]


def test_hidden_columns_are_named_and_a_swept_reuse_stands_once(results):
    sweep = Run(results("sweep"))
    assert "lack of room: Power over noise, dB" in text(sweep)
    assert "lack of room" not in text(sweep, 200)
    colours = results("coded").rename({LEVEL: "neighbours.reuse"})
    colours = colours.assign_coords({"neighbours.reuse": [1, 3]})
    colours.attrs = colours.attrs | {"scenario": '[sweep]\n"neighbours.reuse" = [1, 3]'}
    for factors, columns in (([1, 3], ["bit/s/Hz"]), ([4, 12], ["reuse", "bit/s/Hz"])):
        groups = compact_table(having(colours, fact_reuse_factor=factors).points).groups
        assert [list(g.columns) for g in groups if g.title == "Whole system"] == [columns]


@pytest.mark.parametrize(("drops", "high", "said"), [(3, 0.91, True), (50, 0.07, False)])
def test_too_few_drops_are_named(results, drops, high, said):
    run = having(results("coded"), drops=drops, outage=0.0, outage_high=high)
    assert (f"too few drops ({drops})" in meanings.few_drops_note(run.points, ["outage"])) == said
    assert not meanings.few_drops_note(run.points, ["sum_rate"])


def test_only_a_space_time_scheme_gets_the_doppler_plot(results):
    spatial = Run(results("grid").sel(scheme="zf"))
    assert "doppler_phase" in set(kinds([spatial])) - set(reported([spatial]))
    assert "doppler_phase" in reported([spatial, Run(results("grid"))])


def test_the_fact_sheet_qualifies_its_values():
    facts = {"served": 13, "users_at_once": 13, "users_per_spatial_bin": 13.0}
    facts |= {"sinr_floor": 1 / 312, "fading_model": "snapshot"}
    tables = fact_tables([facts | {"scheme": scheme} for scheme in ("zf+pf", "zf")])
    rows = {label: value for table in tables.values() for label, value in table.items()}
    assert rows["users served at the same time"] == "at most 13 (zf+pf); 13 (zf)"
    assert rows["served users per resolution bin"] == "13, counting at least one bin"
    assert "Rician" in rows["fading model"]
    floor_db = 10 * math.log10(detectable(1 / 312, 1))
    assert rows["weakest SINR that one frame can measure"] == f"{floor_db:.1f} dB"
