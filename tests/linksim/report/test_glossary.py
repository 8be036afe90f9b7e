"""A table and a report explain their schemes, their columns and a collapse."""

from functools import partial

import pytest

import linksim
from linksim.report.collapse import collapse_notes
from linksim.report.compact import compact_table
from linksim.report.glossary import column_meanings
from linksim.report.page import page
from linksim.report.runs import Run
from linksim.report.terminal import compact_text
from linksim.schemes import descriptions
from linksim.schemes.schedulers.builtin import SCHEDULERS
from linksim.transmitter.registry import PRECODERS


def test_every_built_in_scheme_is_described():
    assert descriptions.PRECODERS.keys() == PRECODERS.keys()
    assert descriptions.SCHEDULERS.keys() == SCHEDULERS.keys()


@pytest.mark.parametrize("name", ["sweep", "coded", "cases"])
def test_every_column_is_explained(results, name):
    table = compact_table(points := Run(results(name)).points)
    titles = {group.title or next(iter(group.columns)) for group in table.groups}
    assert titles <= column_meanings(table, points).keys()


def test_the_terminal_spells_out_schemes_and_swept_keys(results):
    text = compact_text(Run(results("sweep")).points)
    assert "+sds: space-Doppler user selection (SDS)." in text and "\nlink.esn0_db: " in text
    assert "(MRT)" not in text


def test_an_own_function_shows_its_first_line_as_text(small):
    def mine(channel, noise_variance, gain):
        """Matched <b>beams</b>.

        Not this line.
        """
        return gain * channel.transpose(1, 2, 0).conj()

    own = {
        "precoders": {"ZF": partial(mine, gain=2)},
        "schedulers": {"two": linksim.Scheduler(lambda candidates, request: [[0, 1]])},
    }
    found = linksim.run(small({"schemes": ["zf+two"], "run.drops": 1}), threads=1, **own)
    html = page([Run(found)], {}, "")
    assert "<b>Your own precoder.</b> Matched &lt;b&gt;beams&lt;/b&gt;.</dd>" in html
    assert "<b>Your own scheduler.</b> </dd>" in html and "(ZF)" not in html


def test_a_collapse_is_told_from_a_weak_signal_and_from_bad_csi(small):
    cases = {
        "crowded": {"geometry.cell_half_width_km": 5},
        "weak": {"link.tx_power_dbm": -20},
        "blind": {"csi.angle_error": 3, "link.tx_power_dbm": 80},
    }
    found = linksim.run(small({"schemes": ["zf+sus", "mrt"], "cases": cases}), threads=1)
    (note,) = collapse_notes(Run(found).points)
    assert note.startswith("zf+sus collapses at 1 of 3 points: it serves 4 users at once")
    assert "more than 1 only with well-chosen users" in note
    crowded = Run(found.sel(case="crowded"))
    assert crowded.points[0]["sum_rate"] < 0.1
    for shown in (compact_text(crowded.points), page([crowded], {}, "")):
        assert "zf+sus collapses: " in shown and "about 1 direction apart" in " ".join(
            shown.split()
        )


def test_only_an_uncoded_run_has_its_shannon_rate_in_mbit_s(results):
    def column(name):
        groups = compact_table(Run(results(name)).points).groups
        return [float(g.columns["Mbit/s"][0]) for g in groups if g.title == "Shannon"]

    assert column("one drop") == pytest.approx(
        [6 * results("one drop")["sum_rate"].item()], abs=0.05
    )
    assert not column("coded")
