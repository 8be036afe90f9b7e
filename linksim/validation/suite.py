"""Every check, in order."""

from collections.abc import Callable, Iterator

from linksim.validation import link, ofdm, satellite
from linksim.validation.check import Check

CHECKS: tuple[Callable[[], Iterator[Check]], ...] = (
    *(link.link_budget, link.two_users, link.gram_formula, link.matrix_formula, link.mmse_combiner),
    *(link.collapse, link.bit_errors, link.engines, link.reference_rates),
    *(ofdm.gram_formula, ofdm.inter_carrier_interference, ofdm.bit_errors, ofdm.echoes),
    satellite.calibration,
)


def run_checks() -> Iterator[Check]:
    """Every check, as each is done."""
    for checks in CHECKS:
        yield from checks()
