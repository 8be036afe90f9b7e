"""A satellite from its data sheet, against 3GPP's calibration."""

from collections.abc import Iterator

import numpy as np

from linksim.api import run
from linksim.scenario import load_scenario
from linksim.scenario.files import PRESETS
from linksim.validation.check import Check

# TR 38.821 Table 6.1.1.2-1, case 7 (Set 1 in three colours), from a public transcription.
_MEDIAN_SINR_DB, _MEDIAN_SIR_DB = 7.6, 9.0
# Not statistical: 3GPP measures 19 beams of a reflector, and we the centre one of an array.
_TOLERANCE_DB = 0.6


def calibration() -> Iterator[Check]:
    """Fixed beams on hexagons, through the whole link budget."""
    case = {"cases": {}, "neighbours.reuse": 3, "run.drops": 20}
    results = run(load_scenario(PRESETS / "calibration.toml").replace(case))
    sir = results["user_signal_power"] / results["user_neighbour_power"]
    pairs = ("SINR", results["user_sinr"], _MEDIAN_SINR_DB), ("SIR", sir, _MEDIAN_SIR_DB)
    for name, ratios, published_db in pairs:
        error_db = float(10 * np.log10(np.median(ratios))) - published_db
        title = f"Median {name} against TR 38.821: fixed beams, 3 colours"
        yield Check(title, error_db, _TOLERANCE_DB, "dB")
