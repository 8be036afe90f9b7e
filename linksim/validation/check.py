"""One comparison of a measurement with an independent answer.

Statistical tolerances are four standard errors, worked out from the number of samples.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from linksim import theory
from linksim.api import run
from linksim.scenario import Scenario
from linksim.scenario.signal import BITS_PER_SYMBOL

SIGMAS = 4
_PULSE_CEILING_DB = 56  # the default pulse's own intersymbol interference
QUIET = Scenario(fading={"model": "none"}, waveform={"modulation": "gaussian"}, run={"drops": 1})


@dataclass(frozen=True)
class Check:
    """Measured less expected, and the most that it may be."""

    name: str
    error: float
    tolerance: float
    units: str

    @property
    def passed(self) -> bool:
        return bool(abs(self.error) <= self.tolerance)


def alone(changes: dict[str, Any]) -> Scenario:
    one_user = {"schemes": ["mrt"], "users.served": 1, "geometry.cell_half_width_km": 0}
    return QUIET.replace(one_user | changes)


def sum_rate_check(name: str, point: Scenario, rate: float, standard_error: float) -> Check:
    rates = run(point.replace({"run.drops": 100, "run.engine": "beam"}))["drop_sum_rate"].values
    tolerance = SIGMAS * math.hypot(standard_error, rates.std(ddof=1) / math.sqrt(rates.size))
    name = f"Shannon rate against a separate calculation: {name}"
    return Check(name, float(rates.mean()) - rate, tolerance, "bit/s/Hz")


def sinr_check(name: str, results: Any, expected: Any) -> Check:
    """The mean ratio of measured to expected SINR, each user weighted by its precision."""
    measured = results["user_sinr"].values
    expected = np.broadcast_to(expected, measured.shape)
    symbols = results["fact_symbols_per_snapshot"].item()
    weight = results["user_symbols"].values / (1 + 2 / expected + 1 / (symbols * expected**2))
    ratio = np.sum(weight * measured / expected) / weight.sum()
    pulse = np.sum(weight * expected) / weight.sum() * 10 ** (-_PULSE_CEILING_DB / 10)
    tolerance = SIGMAS / math.sqrt(weight.sum()) + pulse
    error_db = 10 * math.log10(ratio) if ratio > 0 else -math.inf
    return Check(name, error_db, 10 * math.log10(1 + tolerance), "dB")


def ber_check(modulation: str, esn0_db: float, waveform: str = "single-carrier") -> Check:
    link = {"waveform.modulation": modulation, "link.esn0_db": esn0_db, "waveform.type": waveform}
    results = run(alone(link | {"run.frames_per_drop": 600}))
    expected = results["bits"].item() * float(theory.awgn_ber(modulation, 10 ** (esn0_db / 10)))
    # At worst, all the bits of a symbol fail together.
    tolerance = SIGMAS * math.sqrt(BITS_PER_SYMBOL[modulation] / expected)
    error = results["bit_errors"].item() / expected - 1
    name = f"BER against the AWGN value: {waveform}, {modulation}, {esn0_db} dB"
    return Check(name, error, tolerance, "relative")
