"""`linksim check`"""

import json
import textwrap
from typing import TYPE_CHECKING, Annotated, Any

import typer

from linksim.cli.options import PluginOption, ScenarioArgument, SetOption

if TYPE_CHECKING:
    from linksim.plan import Plan

# Facts that follow from a setting, and so are unknown while it is "auto".
_FROM_LOAD = ("orthogonal_snr_db", "frame_gflop", "drop_memory_gb", "space_doppler_regime")
_TUNED = {
    "users.served": (
        *(
            "served",
            "users_at_once",
            "spatial_regime",
            "users_per_spatial_bin",
            "users_per_space_doppler_bin",
        ),
        *("exponent_p", "exponent_delta", *_FROM_LOAD),
    ),
    "stab.repetitions": (
        *("repetitions", "slots", "users_at_once", "users_per_space_doppler_bin", "exponent_q"),
        *_FROM_LOAD,
    ),
    "selection.alpha": ("alpha",),
}


def check(
    scenario: ScenarioArgument,
    overrides: SetOption = None,
    plugins: PluginOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, with every point.")] = False,
    regimes: Annotated[
        bool, typer.Option("--regimes", help="Add the STAB paper's regimes and exponents.")
    ] = False,
) -> None:
    """Validate a scenario; print its link budget, Doppler, load and cost."""
    from linksim.extensions import Extensions
    from linksim.extensions.plugins import load_plugins
    from linksim.plan import make_plan
    from linksim.plan.cost import warn_of_long_drops
    from linksim.scenario import load_scenario

    loaded = load_scenario(scenario, overrides or ())
    plan = make_plan(loaded, Extensions(**load_plugins(plugins, [loaded])))
    warn_of_long_drops((job.link, len(job.snrs)) for job in plan.drafts)
    points, totals = _points(plan), _totals(plan)
    if as_json:
        print(json.dumps(points[0] | totals | {"points": points}, indent=2, default=float))
    else:
        _print_sheet(scenario, plan, [point | totals for point in points], regimes)


def _print_sheet(name: str, plan: "Plan", points: list[dict[str, Any]], regimes: bool) -> None:
    from linksim.report.fact_sheet import REGIMES, REGIMES_NOTE, fact_tables

    schemes, axes = plan.scenario.schemes, plan.scenario.axes
    count, over = len(points) // len(schemes), f" over {', '.join(axes)}" * bool(axes)
    print(f"{name} is valid: {', '.join(schemes)} at {count} point{'s' * (count > 1)}{over}.")
    facts = [{key: value for key, value in point.items() if key not in axes} for point in points]
    tables = fact_tables(facts)
    of_paper = tables.pop(REGIMES, {})
    for heading, rows in (tables | {REGIMES: of_paper} if regimes else tables).items():
        print(f"\n{heading}")
        for label, text in rows.items():
            print(f"  {label:<42} {text}")
    if regimes:
        note = REGIMES_NOTE if of_paper else "They are stated only for a rectangular array."
        print(textwrap.indent(textwrap.fill(note, 78), "  "))


def _points(plan: "Plan") -> list[dict[str, Any]]:
    """For each scheme and sweep point: the scheme, the swept values and the facts."""
    points, axes = [], plan.scenario.axes
    for configuration in sorted(
        (configuration for job in plan.drafts for configuration in job.configurations),
        key=lambda c: c.index,
    ):
        where = {key: axes[key][i] for key, i in zip(axes, configuration.index[1:], strict=True)}
        unknown = [
            name for key in _TUNED if configuration.point.get(key) == "auto" for name in _TUNED[key]
        ]
        tuned = {name: "auto" for name in unknown if name in configuration.facts}
        unused = {
            name: None for name, fact in configuration.facts.items() if fact != fact
        }  # JSON has no NaN
        points.append(
            {"scheme": configuration.scheme} | where | configuration.facts | unused | tuned
        )
    return points


def _totals(plan: "Plan") -> dict[str, Any]:
    """The most work that the run can take. Points that differ only in SNR share their frames."""
    from linksim.plan.cost import frame_gflop

    frames = [
        max(c.point.run.drops for c in job.configurations) * job.link.frames for job in plan.drafts
    ]
    gflop = sum(
        count * frame_gflop(job.link) for count, job in zip(frames, plan.drafts, strict=True)
    )
    configurations = [configuration for job in plan.drafts for configuration in job.configurations]
    load_keys = ("users.served", "stab.repetitions")
    tuned = any(
        configuration.point.get(key) == "auto"
        for configuration in configurations
        for key in load_keys
    )
    return {
        "total_drops": sum(configuration.point.run.drops for configuration in configurations),
        "total_frames": sum(frames),
        "total_gflop": "auto" if tuned else gflop,
    }
