"""What each shortcut gains: a run's time without it, over its time with it, on two cores."""

from collections.abc import Iterator
from functools import partial
from unittest.mock import patch

import linksim
from benchmarks.timing import Contender, Row, median_ms
from linksim.link.fast import selection

_OFDM = {"waveform.type": "cp-ofdm", "ofdm.resource_blocks": 32, "stab.snapshot_us": 62.5}
_JAKES = {"fading.model": "jakes"}
_SWEEP = _JAKES | {"sweep.link.tx_power_dbm": [30, 35, 40, 45]}
CASES = [
    ("FusedSingleCarrier", "beam", {}, 400),
    ("FusedOfdm", "beam", _OFDM, 50),
    ("FusedOfdm", "element", _OFDM, 25),
    ("BlockwiseSingleCarrier", "element", {}, 50),
    ("BlockwiseOfdm", "element", _OFDM | _JAKES, 8),
    ("SeparateSingleCarrierNoise", "beam", _SWEEP, 50),
    ("SeparateNoise", "beam", _OFDM | _SWEEP, 8),
]


def gains() -> Iterator[Row]:
    for name, engine, keys, frames in CASES:
        others = [kind for kind in selection.SHORTCUTS if kind.__name__ != name]
        runs = {
            label: partial(_run, keys | {"run.engine": engine}, shortcuts)
            for label, shortcuts in {"with": selection.SHORTCUTS, "without": others}.items()
        }
        ms = median_ms(
            {k: Contender(partial(run, frames), 1, partial(run, 1)) for k, run in runs.items()}, 3
        )
        yield f"without / with {name}: {engine}", ms["without"] / ms["with"], ""


def _run(keys: dict, shortcuts: list, frames: int) -> None:
    scenario = linksim.Scenario().replace(keys | {"run.drops": 4, "run.frames_per_drop": frames})
    with patch.object(selection, "SHORTCUTS", shortcuts):
        linksim.run(scenario, progress=False)
