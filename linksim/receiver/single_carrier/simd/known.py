"""Which symbols of a snapshot a receiver stage takes as known: the pilots, or all of them."""

from typing import NamedTuple


class Known(NamedTuple):
    """`number` symbols, `step` apart from `start` on, in a snapshot of `symbols`."""

    start: int
    step: int
    number: int
    symbols: int
