"""Precoding that protects the users of the other cells."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from linksim.schemes.precoders.linear import regularised, right_inverse

_MOST_CONDITION = 1e9


class Cells:
    """The channels [user, snapshot, element] of the groups that are on the air together."""

    def __init__(self, channels: Sequence[np.ndarray]) -> None:
        self.channels = channels
        self._inverses: dict[float, np.ndarray] = {}

    def others(self, cell: int) -> np.ndarray:
        """[user, snapshot, element] of all but one cell."""
        parts = [one[:0] if number == cell else one for number, one in enumerate(self.channels)]
        return np.concatenate(parts)

    def regularised(self, cell: int, loading: float) -> np.ndarray:
        """That cell's columns of the regularised inverse of all. Cells of one load share it."""
        if loading not in self._inverses:
            self._inverses[loading] = self._inverse(loading)
        first = sum(map(len, self.channels[:cell]))
        own = self._inverses[loading][first : first + len(self.channels[cell])]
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

    def _inverse(self, loading: float) -> np.ndarray:
        """(H Hᴴ + loading × I)⁻¹ H"""
        from scipy.linalg import cho_factor, cho_solve

        rows, gram = self._rows, self._gram
        if gram.trace().real > _MOST_CONDITION * loading:
            return right_inverse(rows[:, None], loading)[0].conj().T
        factor = cho_factor(gram + loading * np.eye(len(gram)), check_finite=False)
        if self._is_wide:
            return cho_solve(factor, rows.conj(), check_finite=False).conj()
        return cho_solve(factor, rows.T, check_finite=False).T


def slnr(channel: np.ndarray, noise_variance: float, among: tuple[Cells, int]) -> np.ndarray:
    """The regularised precoder, with every cell's served users in its inverse."""
    if len(among[0].channels) == 1:
        return regularised(channel, noise_variance)
    return among[0].regularised(among[1], len(channel) * noise_variance)
