"""Link-level simulation of space-time adaptive beamforming on LEO downlinks.

`linksim.run(linksim.Scenario(...))` gives the results as an `xarray.Dataset`. The stages of the
signal path are in `linksim.stages`, and the predictions in `linksim.theory`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from channels.errors import InputError, InputWarning
    from linksim.api import plot, run
    from linksim.precoding import Precoder
    from linksim.scenario import Scenario, load_scenario
    from linksim.study import load, summary_table

__all__ = [
    "InputError",
    "InputWarning",
    "Precoder",
    "Scenario",
    "load",
    "load_scenario",
    "plot",
    "run",
    "summary_table",
]

# Imported on first use, so that the command line starts at once.
_MODULES = ("inspection", "paper", "probe", "recording", "stages", "theory")
_HOMES = {
    "InputError": "channels.errors",
    "InputWarning": "channels.errors",
    "Precoder": "linksim.precoding",
    "Scenario": "linksim.scenario",
    "load": "linksim.study",
    "load_scenario": "linksim.scenario",
    "plot": "linksim.api",
    "run": "linksim.api",
    "summary_table": "linksim.study",
}


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"linksim.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'linksim' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, *_MODULES]
