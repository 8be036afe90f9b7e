"""Which receiver the terminals have."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from linksim.receiver.combiners import Combiner, equal_weights
from linksim.waveform.pilot_layout import PilotLayout


@dataclass(frozen=True)
class OwnReceiverSettings:
    """A user's own receiver."""

    function: Callable[..., Any]
    """Guarded by `extensions.contracts.receiver`, which gives its arguments and results."""
    knows_doppler: bool
    llr_clash: str = ""
    """The setting, if any, that needs symbols and cannot work with LLRs."""


@dataclass(frozen=True)
class ReceiverSettings:
    """The same for every terminal and frame of a link."""

    combiner: Combiner = equal_weights
    layout: PilotLayout | None = None
    """None for the ideal receiver, which has no pilots."""
    equalizer_taps: int = 1
    counts_interference: bool = False
    """Whether the ideal receiver's noise variance holds the interference too, for a decoder."""
    own: OwnReceiverSettings | None = None
    """If set, it takes the place of the built-in receivers. It needs a `layout`."""

    @property
    def sums(self) -> bool:
        """Whether the snapshots are simply added, so that one summed branch may stand for them."""
        return self.combiner is equal_weights

    @property
    def knows_doppler(self) -> bool:
        """Whether each terminal is told its own Doppler."""
        return self.own.knows_doppler if self.own else self.layout is None

    @property
    def pilots(self) -> int:
        """In each snapshot."""
        return self.layout.pilots if self.layout else 0

    def data_symbols(self, symbols: int) -> int:
        """How many of a snapshot's symbols carry data."""
        return symbols - self.pilots
