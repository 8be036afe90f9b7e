"""Which receiver the terminals have."""

from dataclasses import dataclass

from linksim.modem.modulation import Modulation
from linksim.receiver.pilots import PilotLayout


@dataclass(frozen=True)
class ReceiverSettings:
    """The same for every terminal and frame of a link."""

    modulation: Modulation
    layout: PilotLayout | None = None
    """None for the ideal receiver, which has no pilots."""
    equalizer_taps: int = 1
    counts_interference: bool = False
    """Whether the ideal receiver's noise variance holds the interference too, for a decoder."""

    def data_symbols(self, symbols: int) -> int:
        """How many of a snapshot's symbols carry data."""
        return symbols - (self.layout.pilots if self.layout else 0)
