"""What a precoder decides: its weights, and any help that it needs from the terminals."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Design:
    """A precoder returns this in place of its weights if the terminals must help."""

    weights: np.ndarray
    """[snapshot, element, user], at any scale."""
    turn_cycles: np.ndarray | None = None
    """[user]: each terminal removes its own Doppler, and turns its snapshot l by e^{j2π turn l}.
    So the weights meet channel[user, 0] × that turn."""
    modulo_order: np.ndarray | None = None
    """The users that have a modulo, in the order of their encoding. The satellite takes from each
    one's symbols the interference of all users not listed, and of those listed before it."""

    def take(self, users: np.ndarray) -> "Design":
        """For the users of the mask [user]."""
        turns, order = self.turn_cycles, self.modulo_order
        return Design(
            self.weights[..., users],
            None if turns is None else turns[users],
            None if order is None else (np.cumsum(users) - 1)[order[users[order]]],
        )

    @property
    def folded(self) -> np.ndarray:
        """[user]: whether each has a modulo."""
        mask = np.zeros(self.weights.shape[2], bool)
        if self.modulo_order is not None:
            mask[self.modulo_order] = True
        return mask

    def meets(self, channel: np.ndarray) -> np.ndarray:
        """The line-of-sight `channel` [user, snapshot, element], after the terminals' turns."""
        if self.turn_cycles is None:
            return channel
        return turns(self.turn_cycles, channel.shape[1])[..., None] * channel[:, :1]

    def feedback(self, channel: np.ndarray) -> np.ndarray:
        """[user, earlier user]: the interference to take away, over the user's own gain."""
        assert self.modulo_order is not None
        users = len(channel)
        coupling = self.meets(channel).reshape(users, -1) @ self.weights.reshape(-1, users)
        place = np.zeros(users)
        place[self.modulo_order] = 1 + np.arange(len(self.modulo_order))
        own = coupling.diagonal()[:, None]
        # Past this, float32 could not hold the symbol beside its folds, and the user is lost.
        known = (place < place[:, None]) & (np.abs(coupling) < 1e6 * np.abs(own))
        return np.divide(coupling, own, out=np.zeros_like(coupling), where=known)


def turns(cycles: np.ndarray, snapshots: int) -> np.ndarray:
    """[user, snapshot]: the phasors of `cycles` [user] a snapshot."""
    return np.exp(2j * np.pi * cycles[:, None] * np.arange(snapshots))
