"""`run`: a scenario in, its results out."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from channels.errors import InputError
from linksim.scenario import Scenario, load_scenario

if TYPE_CHECKING:
    import xarray as xr


def run(
    scenario: Scenario | str | Path,
    out: str | Path | None = None,
    *,
    workers: int = 1,
    threads: int | None = None,
    client: Any = None,
    overwrite: bool = False,
    progress: Callable[[int, int], None] | None = None,
    precoders: Mapping[str, Callable] | None = None,
    schedulers: Mapping[str, Callable] | None = None,
    fading_models: Mapping[str, Callable] | None = None,
) -> "xr.Dataset":
    """`linksim.run`, which explains the arguments, without its plots and warnings."""
    from linksim.plan import Extensions, make_plan
    from linksim.study import conduct, inputs
    from linksim.study.workers import check_choice, one_blas_thread

    if isinstance(scenario, str | Path):
        scenario = load_scenario(scenario)
    elif not isinstance(scenario, Scenario):
        raise InputError("scenario must be a linksim.Scenario, a TOML file or a preset's name.")
    check_choice(workers, threads, client)
    own: dict[str, Any] = {
        "precoders": dict(precoders or {}),
        "schedulers": dict(schedulers or {}),
        "fading_models": dict(fading_models or {}),
    }
    with one_blas_thread():
        plan = make_plan(scenario, Extensions(**own))
        report = progress or (lambda done, total: None)
        study = conduct.Study(plan, inputs.fingerprints(own), report, workers, threads, client)
        if out is None:
            return study.in_memory()
        return study.in_folder(Path(out).expanduser(), overwrite)
