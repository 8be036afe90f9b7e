"""Which symbols of a snapshot a pass takes as known."""

from typing import NamedTuple


class Known(NamedTuple):
    """`number` symbols, `step` apart from `start` on, in a snapshot of `symbols`."""

    start: int
    step: int
    number: int
    symbols: int
