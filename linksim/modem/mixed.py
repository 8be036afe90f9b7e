"""A group whose users differ in their MCS or their modulo, side by side in one frame."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from linksim.modem.coding import Code
from linksim.modem.modulation import Modulation
from linksim.modem.modulo_constellation import ModuloConstellation
from linksim.modem.traffic import Allocation, Counts, Modem, Traffic, UncodedTraffic

NO_MCS = -1


class _Filler(UncodedTraffic):
    """For a user under the lowest MCS. It keeps its power, and is delivered nothing."""

    counts_bits = False


class MixedTraffic(Traffic):
    """`mcs` [user] has each one's index for `link`, or `NO_MCS`; `has_modulo` is [user]."""

    def __init__(
        self,
        modem: Modem,
        link: Callable[[int], tuple[Modulation, Code | None]],
        mcs: np.ndarray,
        has_modulo: np.ndarray,
        allocation: Allocation,
        counts: Counts,
    ) -> None:
        super().__init__(modem, Modulation(), allocation, counts)
        self._parts: list[tuple[np.ndarray, Traffic]] = []
        alike: dict[Modulation, list[int]] = {}
        for index, modulo in sorted(set(zip(mcs.tolist(), has_modulo.tolist(), strict=True))):
            users = np.flatnonzero((mcs == index) & (has_modulo == modulo))
            indices = (*allocation.indices, index, *[1] * modulo)
            own = replace(allocation, indices=indices), Counts(counts.records, users)
            modulation, code = (Modulation(), None) if index == NO_MCS else link(index)
            modulation = ModuloConstellation(modulation.name) if modulo else modulation
            part = (
                _Filler(modem, modulation, *own)
                if index == NO_MCS
                else modem.open(modulation, code, *own)
            )
            self._parts.append((users, part))
            alike.setdefault(part.modulation, []).extend(users)
        self.modulations = {modulation: np.array(users) for modulation, users in alike.items()}

    def send(self, frame: int) -> np.ndarray:
        symbols = np.empty((self.users, self.allocation.symbols), np.complex64)
        for users, part in self._parts:
            symbols[users] = part.send(frame)
        return symbols

    def receive(
        self, symbols: np.ndarray, noise_variance: np.ndarray, llrs: np.ndarray | None = None
    ) -> None:
        assert llrs is None, "LLRs are refused under THP and link adaptation"
        self.labels = np.zeros(symbols.shape[1:], np.uint8)
        for users, part in self._parts:
            part.receive(symbols.take(users, axis=1), noise_variance.take(users, axis=1))
            if part.modulation.bits_per_symbol:
                self.labels[users] = part.labels


def open_fixed(
    modem: Modem,
    modulation: Modulation,
    code: Code | None,
    has_modulo: np.ndarray,
    allocation: Allocation,
    counts: Counts,
) -> Traffic:
    """One constellation and code for all, behind a modulo for the users of that mask [user]."""
    if not has_modulo.any():
        return modem.open(modulation, code, allocation, counts)
    alike = np.zeros(len(has_modulo), int)
    return MixedTraffic(modem, lambda _: (modulation, code), alike, has_modulo, allocation, counts)
