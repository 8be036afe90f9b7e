"""`run`, `load`, `plot` and `figure`: a study together with its plots and report."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from channels.errors import InputError, InputWarning
from linksim.report import wording
from linksim.report.progress import chosen_progress
from linksim.report.runs import Point, Run, target_note
from linksim.results import layout, loading
from linksim.scenario import Scenario, load_scenario

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

__all__ = ["InputError", "InputWarning", "figure", "load", "plot", "run"]

_Source: TypeAlias = "xr.Dataset | str | Path"
_HEADROOM_DB = 10  # this near the ceiling, the pulse costs 0.4 dB


def run(
    scenario: Scenario | str | Path,
    out: str | Path | None = None,
    *,
    workers: int = 1,
    threads: int | None = None,
    client: Any = None,
    overwrite: bool = False,
    plots: bool = True,
    progress: Callable[[int, int], None] | bool | None = None,
    precoders: Mapping[str, Callable] | None = None,
    schedulers: Mapping[str, Callable] | None = None,
    fading_models: Mapping[str, Callable] | None = None,
    combiners: Mapping[str, Callable] | None = None,
    receivers: Mapping[str, Callable] | None = None,
    amplifiers: Mapping[str, Callable] | None = None,
    channels: Mapping[str, Callable] | None = None,
) -> "xr.Dataset":
    """Simulate every scheme at every sweep point of a scenario, and give an `xarray.Dataset`.

    This is a Monte Carlo simulation: each drop draws new users, sends waveforms to them, and
    measures what they receive. `scenario` is a `Scenario`, a TOML file or a preset's name.

    With `out`, work is stored in that folder as it finishes, and the same call carries on after an
    interruption. With other schemes, cases or sweep values, only what is new is run, and what is
    left out stays stored. Any other change is refused unless `overwrite` is set. With `plots`, the
    folder also gets PNG plots and report.html. If they cannot be drawn, that is a warning: the
    results are stored by then, and are returned.

    The drops run on `threads` threads (by default one per core), on `workers` local processes, or
    on the Dask cluster of `client`, a Client or an address. The numbers are the same on all. A
    terminal or a notebook shows a progress bar, unless `progress` is False or a function:
    `progress(done, total)` counts drops over all points; a stopping rule makes `total` a guess.

    `precoders`, `schedulers`, `channels`, `fading_models`, `combiners`, `receivers` and
    `amplifiers` add your own functions, by name. What one of them raises comes back as an
    `InputError` of that type too. With one in use, `overwrite` always starts afresh, and a few
    stored drops are run again to see that it is unchanged and deterministic.

    >>> import linksim
    >>> scenario = linksim.Scenario(schemes=["zf+sus"], users={"served": 4}, run={"drops": 3})
    >>> results = linksim.run(scenario).sel(scheme="zf+sus")
    >>> print(f"{results.sum_rate:.0f} bit/s/Hz, and {results.sum_rate_analytic:.0f} predicted")
    34 bit/s/Hz, and 34 predicted
    """
    from linksim.extensions import Extensions
    from linksim.extensions.failure import FunctionError
    from linksim.plan import make_plan
    from linksim.report.notebook import displayed
    from linksim.results.inputs import fingerprints
    from linksim.study.runner import Study
    from linksim.study.workers import check_choice, one_blas_thread

    if isinstance(scenario, str | Path):
        scenario = load_scenario(scenario)
    elif not isinstance(scenario, Scenario):
        raise InputError("scenario must be a linksim.Scenario, a TOML file or a preset's name.")
    check_choice(workers, threads, client)
    own = Extensions.of(
        precoders=precoders,
        schedulers=schedulers,
        fading_models=fading_models,
        combiners=combiners,
        receivers=receivers,
        amplifiers=amplifiers,
        channels=channels,
    )
    folder = None if out is None else Path(out).expanduser()
    try:
        with one_blas_thread(), chosen_progress(progress) as report:
            plan = make_plan(scenario, own, quiet=progress is False)
            functions, quiet = fingerprints(vars(own)), progress is False
            study = Study(plan, functions, report, workers, threads, client, own, quiet)
            results = study.in_memory() if folder is None else study.in_folder(folder, overwrite)
    except FunctionError as failure:
        error = failure.for_caller()
        raise error from error.__cause__
    points = Run(results).points
    problems = [_pulse_problem(points), target_note(points)]
    if folder is not None:
        problems.append(_draw_problem(results, folder) if plots else _stale_problem(folder))
    for problem in filter(None, problems):
        warnings.warn(problem, InputWarning, stacklevel=2)
    return displayed(results)


def load(folder: str | Path) -> "xr.Dataset":
    """The results that `run` stored in a folder, as an `xarray.Dataset`. It needs no TensorFlow.

    Per-drop variables are read from the file only when they are used.

    A study that is running or was stopped gives its results so far, with a warning and the
    attribute `partial`. A missing, unreadable, damaged or newer folder raises `InputError`.

    >>> import linksim
    >>> scenario = linksim.Scenario(schemes=["zf+sus"], users={"served": 4}, run={"drops": 3})
    >>> results = linksim.run(scenario, out="results/first", plots=False)
    >>> linksim.load("results/first")["drop_sum_rate"].shape  # [scheme, drop]
    (1, 3)
    """
    from linksim.report.notebook import displayed

    return displayed(loading.load(folder))


def plot(
    results_or_folders: "_Source | Sequence[_Source] | Mapping[str, _Source]",
    out: str | Path | None = None,
    *,
    overwrite: bool = False,
) -> list[Path]:
    """Draw plots/ as PNG and PDF, and report.html, in `out`. Gives the paths, the report first.

    Give a results folder, a dataset or a selection of one. Several are laid over each other: give
    a list, or a dict whose keys name them in the legends. For one folder, `out` defaults to it.
    An `out` that holds other results or files is refused unless `overwrite` is set.

    >>> import linksim
    >>> scenario = linksim.Scenario(schemes=["zf+sus"], users={"served": 4}, run={"drops": 3})
    >>> linksim.plot(linksim.run(scenario), out="results/plots")[0].name
    'report.html'
    """
    try:
        from linksim.report.output import draw, require_free
    except OSError as error:  # Matplotlib has no folder for its cache, and says which to set
        raise InputError(f"Cannot draw: {error}.") from None
    from linksim.report.sources import home, opened

    with opened(results_or_folders) as runs:
        folder = Path(out).expanduser() if out is not None else None
        if folder is None and (len(runs) > 1 or (folder := home(runs[0].dataset)) is None):
            raise InputError("Name a folder for these plots with --out (out=...).")
        if not overwrite:
            require_free(runs, folder)
        return draw(runs, folder, pdf=True)


def figure(
    results: "_Source | Sequence[_Source] | Mapping[str, _Source]",
    kind: str,
    ax: Any = None,
    *,
    x: str | None = None,
    curves: str | Sequence[str] | None = None,
    labels: Mapping[str, str | None] | None = None,
    styles: Mapping[str, Mapping[str, Any]] | None = None,
    bounds: Literal["auto", "all", "none"] = "auto",
    legend: bool = True,
) -> "Figure":
    """One plot as a Matplotlib figure, for results that are given as to `plot`.

    `kind` is the name of the plot's file in a results folder, such as "ber" or "sum_rate".

    Without `ax` it is a new figure in linksim's style. With `ax`, which is Matplotlib axes or a
    list of them with one for each panel, it is drawn there under your rcParams. Labels and limits
    that you have set stay. A new figure is pyplot's too: `.show()` or `plt.show()` shows it, and
    `plt.close(figure)` frees it.

    `x` is a swept key, "scheme", or a variable such as "sinr_db". `curves` names the swept keys
    that make curves, as the schemes do. The other keys make panels, or curves in a single `ax`.
    `labels` renames schemes, runs, cases, swept keys and any other entry of the legend, and may
    hold mathtext. None hides an entry. `styles` gives a scheme, run or curve its own "color",
    "marker", "linestyle" or "fillstyle". Of a row of points without errors, only those beside
    a counted point show their upper bound, unless `bounds` is "all" or "none".

    What all curves share stands once, as the legend's title. In your axes, the legend goes where
    it covers no data, or else under them, in a smaller font if it must. To make that room, a page
    with no layout engine gets one `tight_layout()`. `legend=False` leaves the legend to you.

    >>> import linksim
    >>> scenario = linksim.Scenario(schemes=["zf+sus"], users={"served": 4}, run={"drops": 3})
    >>> results = linksim.run(scenario.replace({"sweep.link.tx_power_dbm": [36, 44]}))
    >>> figure = linksim.figure(results, "sum_rate", labels={"zf+sus": "Zero forcing"})
    >>> figure.savefig("sum_rate.png")
    >>> len(figure.axes)
    1
    """
    from linksim.report.single import single_figure
    from linksim.report.sources import opened

    with opened(results) as runs:
        return single_figure(runs, kind, ax, x, curves, labels or {}, styles or {}, bounds, legend)


def _draw_problem(results: "xr.Dataset", folder: Path) -> str | None:
    try:
        from linksim.report.output import draw

        draw([Run(results, folder.resolve().name)], folder, pdf=False)
    except Exception as error:  # no fault in a plot may cost the caller a study
        cause = error if isinstance(error, InputError) else f"Drawing failed: {error!r}."
        return f"{cause} The results are stored. Draw them with: linksim plot {folder}"
    return None


def _stale_problem(folder: Path) -> str | None:
    report, results = folder / layout.REPORT, folder / layout.RESULTS
    if report.exists() and report.stat().st_mtime < results.stat().st_mtime:
        return f"The plots and report are of earlier results. Redraw them: linksim plot {folder}"
    return None


def _pulse_problem(points: Sequence[Point]) -> str | None:
    """Name the point whose predicted SINR is nearest its pulse's own ceiling, if it is near."""
    from linksim.waveform.single_carrier.pulse import Pulse

    points = [p for p in points if p.setting("waveform.type") in (None, "single-carrier")]
    keys = ("samples_per_symbol", "rolloff", "span_symbols")
    pulses = [Pulse(*(point.setting(f"waveform.{key}") for key in keys)) for point in points]
    ceilings_db = {pulse: pulse.sinr_ceiling_db for pulse in set(pulses)}
    near = [
        (headroom_db, point, pulse)
        for point, pulse in zip(points, pulses, strict=True)
        if (headroom_db := ceilings_db[pulse] - point["sinr_analytic_db"]) < _HEADROOM_DB
    ]
    if not near:
        return None
    _, point, pulse = min(near, key=lambda found: found[0])
    where = f" at {wording.place(point.where)}" if point.where else ""
    return (
        f"The predicted SINR of {point.scheme}{where} is {point['sinr_analytic_db']:.1f} dB, but "
        f"a pulse of waveform.span_symbols = {pulse.span_symbols} allows at most "
        f"{ceilings_db[pulse]:.1f} dB, so the measurement falls short of it. Lengthen the pulse."
    )
