"""A group whose users each have their own MCS, side by side in one frame."""

import numpy as np

from linksim.modem.adaptation import Adaptation
from linksim.modem.modulation import Modulation
from linksim.modem.traffic import Counts, Load, Modem, Traffic, UncodedTraffic

NO_MCS = -1


class _Filler(UncodedTraffic):
    """For a user under the lowest MCS. It keeps its power, and is delivered nothing."""

    counts_bits = False


class MixedTraffic(Traffic):
    """`mcs` [user] has each one's index, or `NO_MCS`."""

    def __init__(
        self, modem: Modem, adaptation: Adaptation, mcs: np.ndarray, load: Load, counts: Counts
    ) -> None:
        super().__init__(modem, Modulation(), load, counts)
        self._parts: list[tuple[np.ndarray, Traffic]] = []
        alike: dict[Modulation, list[int]] = {}
        for index in np.unique(mcs).tolist():
            users = np.flatnonzero(mcs == index)
            own = (
                Load(load.symbols, load.frames, load.streams, (*load.indices, index)),
                Counts(counts.records, users),
            )
            part = (
                _Filler(modem, Modulation(), *own)
                if index == NO_MCS
                else modem.open(*adaptation.link(index), *own)
            )
            self._parts.append((users, part))
            alike.setdefault(part.modulation, []).extend(users)
        self.modulations = {modulation: np.array(users) for modulation, users in alike.items()}

    def send(self, frame: int) -> np.ndarray:
        symbols = np.empty((self.users, self.load.symbols), np.complex64)
        for users, part in self._parts:
            symbols[users] = part.send(frame)
        return symbols

    def receive(self, symbols: np.ndarray, noise_variance: np.ndarray) -> None:
        for users, part in self._parts:
            part.receive(symbols.take(users, axis=1), noise_variance.take(users, axis=1))
