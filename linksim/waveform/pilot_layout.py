"""Where the pilots lie in a snapshot."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from channels.errors import InputError

# Gain, Doppler and noise take two pilots' worth between them.
MIN_PILOTS = 4


@dataclass(frozen=True)
class PilotLayout:
    """One pilot in every `spacing` symbols, centred in a snapshot of `symbols` symbols."""

    symbols: int
    spacing: int

    def __post_init__(self) -> None:
        if self.spacing < 2:
            raise InputError("receiver.pilot_spacing must be at least 2, to leave room for data.")
        if self.pilots < MIN_PILOTS:
            widest = self.symbols // MIN_PILOTS
            fix = f"Lower receiver.pilot_spacing to {widest}, or raise" if widest > 1 else "Raise"
            raise InputError(
                f"receiver.pilot_spacing = {self.spacing} leaves {self.pilots} of the {MIN_PILOTS} "
                f"pilots that the receiver needs in a snapshot of {self.symbols} symbols. "
                f"{fix} stab.snapshot_us or link.symbol_rate_mhz."
            )

    @property
    def pilots(self) -> int:
        return self.symbols // self.spacing

    @property
    def pilot_positions(self) -> np.ndarray:
        """[pilot] indices into a snapshot."""
        first = (self.symbols - (self.pilots - 1) * self.spacing) // 2
        return first + self.spacing * np.arange(self.pilots)

    @property
    def data_positions(self) -> np.ndarray:
        """[data symbol] indices into a snapshot."""
        return np.delete(np.arange(self.symbols), self.pilot_positions)

    def multiplex(self, data: np.ndarray, pilots: np.ndarray) -> np.ndarray:
        """complex64 [user, symbol], from [user, data symbol] and [user, pilot]."""
        both = np.concatenate([data, pilots], axis=1, dtype=np.complex64)
        return both.take(_sending_order(self), axis=1)


@cache
def _sending_order(layout: PilotLayout) -> np.ndarray:
    """[symbol] indices into the data followed by the pilots. A gather is faster than a scatter."""
    return np.concatenate([layout.data_positions, layout.pilot_positions]).argsort()


@dataclass(frozen=True)
class OfdmPilotLayout(PilotLayout):
    """One subcarrier in every `spacing` is a pilot, at another place in each OFDM symbol."""

    subcarriers: int

    def __post_init__(self) -> None:
        if self.symbols < 2 * self.subcarriers:
            raise InputError(
                "stab.snapshot_us holds one OFDM symbol, and pilots need two to show the Doppler. "
                "Double it, or ofdm.subcarrier_spacing_khz."
            )
        if self.pilots < MIN_PILOTS:
            widest = self.subcarriers // -(-MIN_PILOTS // self.ofdm_symbols)
            raise InputError(
                f"receiver.pilot_spacing = {self.spacing} leaves {self.pilots} of the {MIN_PILOTS} "
                f"pilots that the receiver needs. Lower it to {widest}, or raise "
                "ofdm.resource_blocks."
            )

    @property
    def ofdm_symbols(self) -> int:
        return self.symbols // self.subcarriers

    @property
    def pilots(self) -> int:
        return self.ofdm_symbols * (self.subcarriers // self.spacing)

    @property
    def pilot_positions(self) -> np.ndarray:
        symbol = np.arange(self.ofdm_symbols)[:, None]
        # Steps of the golden ratio fill the gaps evenly, for any number of symbols.
        offset = ((0.5 + 0.382 * symbol) % 1 * self.spacing).astype(int)
        comb = self.spacing * np.arange(self.subcarriers // self.spacing)
        return (symbol * self.subcarriers + offset + comb).ravel()
