"""A user's own receiver: a function from the branches and the pilots to symbols or LLRs."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from channels.errors import InputError
from linksim.receiver.base import Genie, Receiver, Reception
from linksim.receiver.ofdm.receiver import OfdmReceiver
from linksim.waveform.pilot_layout import OfdmPilotLayout


@dataclass(frozen=True, eq=False)
class Pilots:
    """What the terminals know of a frame before it arrives. It holds nothing of the data."""

    symbols: np.ndarray
    """[user, pilot], of unit mean power. Every snapshot repeats them."""
    positions: np.ndarray
    """[pilot]: indices into the symbols of a snapshot."""
    data_positions: np.ndarray
    """[data symbol]: the other indices, in the order of the data."""
    grid_shape: tuple[int, int] | None
    """(OFDM symbols, subcarriers), to which a snapshot reshapes. None for the single carrier."""
    constellations: tuple[np.ndarray | None, ...]
    """Each user's points, by label. None for Gaussian symbols, and before a THP modulo."""
    despread: Callable[[np.ndarray], np.ndarray]
    """Undoes the DFT of DFT-s-OFDM on [..., data symbol]. Otherwise it changes nothing."""


@dataclass(frozen=True)
class OwnReceiver(Receiver):
    """It calls the function of `settings.own` once for each SNR point, and ignores the genie."""

    @property
    def sums_snapshots(self) -> bool:
        return False

    def recover(self, branches: np.ndarray, genie: Genie) -> Reception:
        own, (snrs, users, snapshots, length) = self.settings.own, branches.shape
        assert own
        # Each snapshot is derotated from its own start, which keeps the phase step between them.
        cycles = self.doppler_cycles_per_symbol * self.waveform.leaves_doppler
        phasors = np.exp(-2j * np.pi * cycles[:, None, None] * np.arange(length)).astype("c8")
        found = [own.function(one * phasors, self._known(), own.llr_clash) for one in branches]
        weights = np.full((snrs, users, 1, snapshots), np.nan, complex)
        if all(isinstance(one, tuple) for one in found):
            symbols, variance = (np.stack(parts) for parts in zip(*found, strict=True))
            return Reception(symbols, variance, weights)
        if any(isinstance(one, tuple) for one in found):
            raise InputError(
                "The function of receiver.model returned symbols at one SNR point and LLRs at "
                "another. Return the same form every time."
            )
        unknown = np.full((snrs, users, self.settings.data_symbols(length)), np.nan, np.float32)
        return Reception(unknown.astype(np.complex64), unknown, weights, llrs=np.stack(found))

    def _known(self) -> Pilots:
        """Made of copies, so that a function that writes to them harms nothing."""
        layout, users = self.settings.layout, np.arange(len(self.pilots))
        assert layout
        points = {
            user: modulation.points.copy()
            for modulation, some in self.modulations.items()
            for user in users[some]
            if modulation.bits_per_symbol
        }
        grid_shape = None
        if isinstance(layout, OfdmPilotLayout):
            grid_shape = layout.ofdm_symbols, layout.subcarriers
        return Pilots(
            self.pilots.copy(),
            layout.pilot_positions,
            layout.data_positions,
            grid_shape,
            tuple(map(points.get, users)),
            self.waveform.despread,
        )


@dataclass(frozen=True)
class OwnOfdmReceiver(OwnReceiver, OfdmReceiver):
    """The same, after the built-in pilot-aided frequency correction, which precedes the FFT."""
