"""Signal-to-leakage-and-noise ratio (SLNR) precoding, which limits inter-cell interference."""

from collections.abc import Sequence

import numpy as np

from channels.caching import cached_property
from linksim.schemes.precoders.linear import regularised, right_inverse

_MOST_CONDITION = 1e9


class CoChannelCells:
    """The channels [user, snapshot, element] of the groups that are on the air together."""

    def __init__(self, channels: Sequence[np.ndarray]) -> None:
        self.channels = channels
        self._inverses: dict[float, np.ndarray] = {}

    def others(self, cell: int) -> np.ndarray:
        """[user, snapshot, element] of all but one cell."""
        parts = [one[:0] if number == cell else one for number, one in enumerate(self.channels)]
        return np.concatenate(parts)

    def regularised(self, cell: int, diagonal_loading: float) -> np.ndarray:
        """That cell's columns of the regularised inverse of all the cells' channels.

        Cells with the same diagonal loading share one inverse.
        """
        if diagonal_loading not in self._inverses:
            self._inverses[diagonal_loading] = self._inverse(diagonal_loading)
        first = sum(map(len, self.channels[:cell]))
        own = self._inverses[diagonal_loading][first : first + len(self.channels[cell])]
        return own.conj().T.reshape(*self.channels[cell].shape[1:], -1)

    @cached_property
    def _rows(self) -> np.ndarray:
        return np.concatenate([one.reshape(len(one), -1) for one in self.channels])

    @cached_property
    def _gram(self) -> np.ndarray:
        """The upper triangle of the smaller of H Hᴴ and Hᴴ H, conjugated."""
        from scipy.linalg import blas

        return blas.zherk(1.0, self._rows.T, trans=2 if self._is_wide else 0)

    @property
    def _is_wide(self) -> bool:
        return len(self._rows) <= self._rows.shape[1]

    def _inverse(self, diagonal_loading: float) -> np.ndarray:
        """(H Hᴴ + α I)⁻¹ H, for the diagonal loading α."""
        from scipy.linalg import cho_factor, cho_solve

        rows, gram = self._rows, self._gram
        if gram.trace().real > _MOST_CONDITION * diagonal_loading:
            return right_inverse(rows[:, None], diagonal_loading)[0].conj().T
        factor = cho_factor(gram + diagonal_loading * np.eye(len(gram)), check_finite=False)
        if self._is_wide:
            return cho_solve(factor, rows.conj(), check_finite=False).conj()
        return cho_solve(factor, rows.T, check_finite=False).T


def slnr(
    channel: np.ndarray, noise_variance: float, among: tuple[CoChannelCells, int]
) -> np.ndarray:
    """SLNR precoding: wₖ = (Hᴴ H + K σ² I)⁻¹ hₖᴴ (Sadek, Tarighat and Sayed, 2007).

    H has a row for each served user of every cell, and K counts this cell's. The beam's direction
    maximises the power at user k over the noise plus the power that leaks to all the others. In a
    lone cell it is regularised zero forcing. `among` gives the cells, and this one's index.
    """
    if len(among[0].channels) == 1:
        return regularised(channel, noise_variance)
    return among[0].regularised(among[1], len(channel) * noise_variance)
