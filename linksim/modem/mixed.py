"""A group whose users differ in their MCS or their modulo, side by side in one frame."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from linksim.modem.coding import Code
from linksim.modem.modulation import Modulation
from linksim.modem.modulo_constellation import ModuloConstellation
from linksim.modem.traffic import Counts, Load, Modem, Traffic, UncodedTraffic

NO_MCS = -1


class _Filler(UncodedTraffic):
    """For a user under the lowest MCS. It keeps its power, and is delivered nothing."""

    counts_bits = False


class MixedTraffic(Traffic):
    """`mcs` [user] has each one's index for `link`, or `NO_MCS`; `folded` [user] has a modulo."""

    def __init__(
        self,
        modem: Modem,
        link: Callable[[int], tuple[Modulation, Code | None]],
        mcs: np.ndarray,
        folded: np.ndarray,
        load: Load,
        counts: Counts,
    ) -> None:
        super().__init__(modem, Modulation(), load, counts)
        self._parts: list[tuple[np.ndarray, Traffic]] = []
        alike: dict[Modulation, list[int]] = {}
        for index, folds in sorted(set(zip(mcs.tolist(), folded.tolist(), strict=True))):
            users = np.flatnonzero((mcs == index) & (folded == folds))
            indices = (*load.indices, index, *[1] * folds)
            own = replace(load, indices=indices), Counts(counts.records, users)
            modulation, code = (Modulation(), None) if index == NO_MCS else link(index)
            modulation = ModuloConstellation(modulation.name) if folds else modulation
            part = (
                _Filler(modem, modulation, *own)
                if index == NO_MCS
                else modem.open(modulation, code, *own)
            )
            self._parts.append((users, part))
            alike.setdefault(part.modulation, []).extend(users)
        self.modulations = {modulation: np.array(users) for modulation, users in alike.items()}

    def send(self, frame: int) -> np.ndarray:
        symbols = np.empty((self.users, self.load.symbols), np.complex64)
        self.labels = np.zeros(symbols.shape, np.uint8)
        for users, part in self._parts:
            symbols[users] = part.send(frame)
            if part.modulation.bits_per_symbol:
                self.labels[users] = part.labels
        return symbols

    def receive(self, symbols: np.ndarray, noise_variance: np.ndarray) -> None:
        for users, part in self._parts:
            part.receive(symbols.take(users, axis=1), noise_variance.take(users, axis=1))
