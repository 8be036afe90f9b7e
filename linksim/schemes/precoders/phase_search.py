"""Coordinate descent over the users' assigned phase rotations, with its NumPy twin."""

import numpy as np

from channels.kernels.jit import kernel


@kernel
def search_phases(
    gram: np.ndarray, signatures: np.ndarray, first: np.ndarray, rounds: int, better: float
) -> np.ndarray:
    """[user]: indices into `signatures` [rotation, snapshot] that lower tr(Ḡ⁻¹).

    `gram` [user, user] is the spatial Gram matrix, and Ḡ the space-time one. The first round adds
    the users one by one, with the rotations `first`. Later rounds take each out and put it back
    with its best rotation, until none moves. A user who is out has zeros in the inverse.
    """
    users, size = len(gram), signatures.shape[1]
    chosen, inverse = first.copy(), np.zeros((users, users), np.complex128)
    seen, solved = np.empty((size, users), np.complex128), np.empty((size, users), np.complex128)
    shared, cost = np.empty(size, np.complex128), np.empty(size, np.complex128)
    for done in range(rounds + 1):
        moved = done == 0
        for user in range(users):
            if done:
                _add_outer(inverse, inverse[:, user].copy(), -1 / inverse[user, user].real)
                inverse[user], inverse[:, user] = 0, 0
            for snapshot in range(size):
                for other in range(users):
                    seen[snapshot, other] = gram[other, user] * signatures[chosen[other], snapshot]
                for other in range(users):
                    total = 0j
                    for j in range(users):
                        total += inverse[other, j] * seen[snapshot, j]
                    solved[snapshot, other] = total
            # Both quadratic forms depend on a rotation only through the lags between snapshots.
            shared[:], cost[:] = 0, 0
            for late in range(size):
                for early in range(late + 1):
                    twice = 1.0 if early == late else 2.0
                    for j in range(users):
                        shared[late - early] += twice * seen[late, j].conjugate() * solved[early, j]
                        cost[late - early] += twice * solved[late, j].conjugate() * solved[early, j]
            start, least, left = chosen[user], np.inf, 1.0
            for step in range(len(signatures) if done else 1):
                index, rest, rise = (start + step) % len(signatures), gram[user, user].real, 1.0
                for lag in range(size):
                    phasor = signatures[index, lag] * signatures[index, 0].real
                    rest -= (shared[lag] * phasor).real
                    rise += (cost[lag] * phasor).real
                rest = max(rest, 1e-9 * gram[user, user].real) + 1e-300
                if rise / rest < better * least:
                    chosen[user], least, left = index, rise / rest, rest
            moved |= chosen[user] != start
            column = np.zeros(users, np.complex128)
            for snapshot in range(size):
                column -= solved[snapshot] * signatures[chosen[user], snapshot].conjugate()
            column[user] = 1
            _add_outer(inverse, column, 1 / left)
        if not moved:
            break
    return chosen


@kernel
def _add_outer(matrix: np.ndarray, vector: np.ndarray, weight: float) -> None:
    for i in range(len(vector)):
        factor = weight * vector[i]
        for j in range(len(vector)):
            matrix[i, j] += factor * vector[j].conjugate()


def search_phases_numpy(
    gram: np.ndarray, signatures: np.ndarray, first: np.ndarray, rounds: int, better: float
) -> np.ndarray:
    chosen = first.copy()
    for _ in range(rounds):
        before = chosen.copy()
        for user in range(len(gram)):
            others = np.delete(np.arange(len(gram)), user)
            theirs = signatures[chosen[others]]
            inverse = np.linalg.inv(gram[np.ix_(others, others)] * (theirs @ theirs.conj().T))
            column = gram[others, user, None] * (theirs @ signatures.conj().T)
            solved = inverse @ column
            rest = gram[user, user].real - np.sum(column.conj() * solved, axis=0).real
            rise, least = (1 + np.sum(np.abs(solved) ** 2, axis=0)) / rest, np.inf
            for index in np.roll(np.arange(len(signatures)), -chosen[user]):
                if rise[index] < better * least:
                    chosen[user], least = index, rise[index]
        if (chosen == before).all():
            break
    return chosen
