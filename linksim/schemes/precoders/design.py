"""What a precoder decides: its weights, and anything that the terminals must do to match."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from channels.signatures import phasors


@dataclass(frozen=True)
class Design:
    """A precoder returns this in place of its weights to ask for THP or for assigned phases.

    Under Tomlinson-Harashima precoding (THP), the satellite subtracts the interference that it
    knows of, and both ends apply a modulo. Under assigned phases, each terminal replaces its own
    Doppler by a phase rotation that the satellite chooses.

    >>> import numpy as np
    >>> from linksim import Design
    >>> Design(np.ones((1, 4, 3)), modulo_order=np.array([2, 1])).has_modulo.tolist()
    [False, True, True]
    """

    weights: np.ndarray
    """[snapshot, element, user], at any scale."""
    turn_cycles: np.ndarray | None = None
    """[user]: each terminal removes its own Doppler, and multiplies its snapshot l by
    e^{j2π turn_cycles l}. So the weights meet channel[user, 0] times that phasor."""
    modulo_order: np.ndarray | None = None
    """The users that have a modulo, in the order of their encoding. The satellite subtracts from
    each one's symbols the interference of all users not listed, and of those listed before it."""

    def take(self, users: np.ndarray) -> Self:
        """For the users of the mask [user]."""
        cycles, order = self.turn_cycles, self.modulo_order
        return replace(
            self,
            weights=self.weights[..., users],
            turn_cycles=None if cycles is None else cycles[users],
            modulo_order=None if order is None else (np.cumsum(users) - 1)[order[users[order]]],
        )

    @property
    def has_modulo(self) -> np.ndarray:
        """[user]"""
        mask = np.zeros(self.weights.shape[2], bool)
        if self.modulo_order is not None:
            mask[self.modulo_order] = True
        return mask

    def rotated(self, channel: np.ndarray) -> np.ndarray:
        """The line-of-sight `channel` [user, snapshot, element], after any assigned phases."""
        if self.turn_cycles is None:
            return channel
        return phasors(self.turn_cycles, channel.shape[1])[..., None] * channel[:, :1]

    def feedback(self, channel: np.ndarray) -> np.ndarray:
        """[user, earlier user]: THP's feedback filter, which is interference over own gain."""
        assert self.modulo_order is not None
        users = len(channel)
        coupling = self.rotated(channel).reshape(users, -1) @ self.weights.reshape(-1, users)
        place = np.zeros(users)
        place[self.modulo_order] = 1 + np.arange(len(self.modulo_order))
        own = coupling.diagonal()[:, None]
        # Past this, float32 could not hold the symbol beside the added periods.
        known = (place < place[:, None]) & (np.abs(coupling) < 1e6 * np.abs(own))
        return np.divide(coupling, own, out=np.zeros_like(coupling), where=known)
