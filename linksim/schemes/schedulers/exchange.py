"""User scheduling by local search: swap users between time slots, or with unserved candidates.

Each time slot is served by zero forcing, and a swap is kept if it raises the sum rate at a high
SNR.
"""

from dataclasses import dataclass

import numpy as np

_DIAGONAL_LOADING = 1e-7
_LEAST_GAIN = 1e-6
_MOST_EXCHANGES_PER_USER = 4


@dataclass(frozen=True)
class _Slot:
    users: np.ndarray
    cost: float
    """Its users × log tr(G⁻¹): what it takes from the sum rate at a high power."""
    change: np.ndarray
    """[place, candidate]: the rise in `cost` if the candidate took that place."""


def exchange(gram: np.ndarray, groups: list[np.ndarray]) -> list[np.ndarray]:
    """Make the best exchange until none helps. `gram` is [candidate, candidate]."""
    slots = [_evaluate(gram, group) for group in groups]
    owner = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    for _ in range(_MOST_EXCHANGES_PER_USER * len(owner)):
        served = np.concatenate([slot.users for slot in slots])
        change = np.vstack([slot.change for slot in slots])
        mutual = change[:, served]
        change[:, served] = np.where(owner[:, None] == owner, np.inf, mutual + mutual.T)
        # The first of those that tie, so that rounding does not choose.
        place, newcomer = np.argwhere(change <= change.min() + 1e-9)[0]
        after = np.where(served == newcomer, served[place], served)
        after[place] = newcomer
        moved = {i: _evaluate(gram, after[owner == i]) for i in set(owner[after != served])}
        # The estimate is rough where a slot is nearly singular, so the new costs decide.
        if not sum(slots[i].cost - slot.cost for i, slot in moved.items()) > _LEAST_GAIN:
            break
        slots = [moved.get(i, slot) for i, slot in enumerate(slots)]
    return [slot.users for slot in slots]


def _evaluate(gram: np.ndarray, users: np.ndarray) -> _Slot:
    """A user leaves and another enters: two updates of rank one to the inverse."""
    energy, rows = gram.diagonal().real, gram[users]
    inverse = np.linalg.inv(rows[:, users] + np.diag(_DIAGONAL_LOADING * energy[users]))
    own, squares = inverse.diagonal().real[:, None], np.vecdot(inverse, inverse).real[:, None]
    solved = inverse @ rows
    sizes = np.abs(solved) ** 2
    rest = np.maximum(energy - np.vecdot(rows.T, solved.T).real + sizes / own, 0)
    cross = (solved.conj() * (inverse @ solved)).real
    rise = 1 + sizes.sum(axis=0) + (sizes * squares / own - 2 * cross) / own
    trace = np.maximum(own.sum() - squares / own, 0) + np.maximum(rise, 1) / (
        rest + _DIAGONAL_LOADING * energy
    )
    return _Slot(users, len(users) * np.log(own.sum()), len(users) * np.log(trace / own.sum()))
