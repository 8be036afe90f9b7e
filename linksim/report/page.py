"""report.html: one file that needs nothing else."""

import base64
import json
from collections.abc import Mapping, Sequence
from typing import Any

from linksim.provenance import code_name
from linksim.report import wording
from linksim.report.captions import captions
from linksim.report.collapse import collapse_notes
from linksim.report.compact import compact_table
from linksim.report.fact_sheet import REGIMES, REGIMES_NOTE, fact_tables, span
from linksim.report.glossary import column_meanings, scheme_parts
from linksim.report.markup import html_rows, template
from linksim.report.opening import scenario_lines
from linksim.report.pass_totals import pass_summary
from linksim.report.runs import Run, all_points
from linksim.report.style import DPI, SCREEN_DPI
from linksim.report.tables import table
from linksim.report.terminal import packed
from linksim.schemes.descriptions import NO_SCHEDULER

_TABLE_CHARACTERS = 115  # about what the page's width holds


def page(runs: Sequence[Run], pictures: Mapping[str, bytes], identity: str) -> str:
    """`pictures` are PNG files by name. `identity` says which results the page is of."""
    points = all_points(runs)
    results, compact = table(points), compact_table(points)
    delivered, captioned = pass_summary(runs), captions(points)
    collapses = collapse_notes(points)
    return template("page").render(
        identity=identity,
        title=", ".join(run.name + " (partial)" * ("partial" in run.dataset.attrs) for run in runs),
        compact=html_rows(compact.keys, compact.groups),
        compact_notes=[note for note in compact.notes if note not in collapses],
        columns=column_meanings(compact, points),
        scheme_parts=scheme_parts(points),
        no_scheduler=NO_SCHEDULER * any("+" not in point.scheme for point in points),
        fact_notes={REGIMES: REGIMES_NOTE},
        collapses=collapses,
        tables=[html_rows(results.keys, some) for some in packed(results, _TABLE_CHARACTERS)],
        notes=results.notes,
        delivered=delivered and (html_rows(delivered.keys, delivered.groups), delivered.notes),
        pictures=[_picture(name, png, captioned[name]) for name, png in pictures.items()],
        runs=[_about(run) for run in runs],
    )


def _picture(name: str, png: bytes, caption: str) -> dict[str, Any]:
    pixels = int.from_bytes(png[16:20])  # the width, in the PNG header
    return {
        "name": name,
        "caption": caption,
        "data": base64.b64encode(png).decode(),
        "width": round(pixels / DPI * SCREEN_DPI),
    }


def _about(run: Run) -> dict[str, Any]:
    names = [name for name in run.arrays if name.startswith("fact_")]
    points = [
        {"scheme": point.scheme} | {name.removeprefix("fact_"): point[name] for name in names}
        for point in run.points
    ]
    drops = run.arrays["drops"]
    earlier = json.loads(run.dataset.attrs.get("earlier_versions", "[]"))
    return {
        "name": run.name,
        "opening": scenario_lines(run.points),
        "outline": {
            **({"Partial results": state} if (state := run.dataset.attrs.get("partial")) else {}),
            "Schemes": ", ".join(run.values("scheme")),
            **{axis: ", ".join(map(wording.label, run.values(axis))) for axis in run.axes},
            "Drops at each point": span([drops.min().item(), drops.max().item()]),
        },
        "facts": fact_tables(points),
        "scenario": run.dataset.attrs["scenario"],
        "versions": json.loads(run.dataset.attrs.get("versions", "{}"))
        | ({"earlier drops": " and ".join(map(code_name, earlier))} if earlier else {})
        | json.loads(run.dataset.attrs.get("functions", "{}")),
    }
