"""The kernel that rotates the phase of samples by a frequency shift and a chirp."""

import numpy as np

from channels.errors import InputError
from channels.kernels.jit import borrowing, brief, inline, kernel, widest_vectors
from channels.kernels.phasor import unit_phasor
from channels.kernels.vectors import (
    LANES,
    aligned_empty,
    complex_multiply_add,
    load,
    multiply_add,
    store,
    times_j,
    zeros,
)

_BRIEF_SAMPLES = 30_000
_WIDTH = LANES // 2
_RUN = 512 // _WIDTH
"""The samples in a SIMD vector, and the vectors that share their SIMD lanes' phasors."""
_GENTLE_CHIRP = 8e-9
"""Cycles per sample². Under it, a run's chirp is linear across the lanes to 1e-7."""
TABLE_FLOATS = 2 * LANES + 2 * _RUN


def rotate(
    samples: np.ndarray,
    cycles_per_sample: np.ndarray,
    chirp: np.ndarray | None = None,
    first_sample: int = 0,
    amplitude: np.ndarray | None = None,
) -> np.ndarray:
    """Multiply `samples` [user, sample] by amplitude · e^{j2π(f n + chirp n²/2)}.

    n counts from `first_sample`; the other arrays are [user]. Contiguous complex64 samples are
    changed in place.
    """
    samples = np.require(samples, np.complex64, ["C", "W"])
    if samples.ndim != 2 or np.shape(cycles_per_sample) not in ((), (1,), samples.shape[:1]):
        raise InputError(
            f"Samples of shape {samples.shape} and frequencies of shape "
            f"{np.shape(cycles_per_sample)} must be [user, sample] and [user]."
        )
    terms = rotation_terms(cycles_per_sample, chirp, amplitude, len(samples))
    rotator = rotate_rails if samples.size > _BRIEF_SAMPLES else _rotate_briefly
    rotator(samples.view(np.float32), terms, float(first_sample))
    return samples


def rotation_terms(
    cycles_per_sample: np.ndarray,
    chirp: np.ndarray | None = None,
    amplitude: np.ndarray | None = None,
    users: int | None = None,
) -> np.ndarray:
    """[user, (frequency, chirp, amplitude)]. `users` is needed only to broadcast one frequency."""
    terms = np.empty((len(cycles_per_sample) if users is None else users, 3))
    terms[:, 0] = cycles_per_sample
    terms[:, 1] = 0 if chirp is None else chirp
    terms[:, 2] = 1 if amplitude is None else amplitude
    return terms


@kernel
def rotate_rails(planes: np.ndarray, terms: np.ndarray, first_sample: float) -> None:
    """`rotate`, on [user, 2 × sample] float32 and its `rotation_terms`."""
    widest_vectors()
    table = aligned_empty(TABLE_FLOATS)
    for user in range(planes.shape[0]):
        rotate_row(planes[user], terms[user], first_sample, 0.0, table)


@borrowing
def rotate_row(
    row: np.ndarray, terms: np.ndarray, first_sample: float, start_cycles: float, table: np.ndarray
) -> None:
    """One user of `rotate_rails`, from the phase `start_cycles`. `table` holds `TABLE_FLOATS`.

    A sample's phasor is its vector's times its lane's, so a run needs few sines. Each phase comes
    from a sample's number in float64, and cannot drift.
    """
    frequency, chirp, amplitude = terms[0], terms[1], np.float32(terms[2])
    vectors = row.size // LANES if abs(chirp) < _GENTLE_CHIRP else 0
    for first in range(0, vectors, _RUN):
        count, n = min(_RUN, vectors - first), first_sample + first * _WIDTH
        middle = frequency + chirp * (n + count // 2 * _WIDTH)
        for i in range(_WIDTH):
            lane = np.float64(np.int32(i))
            cosine, sine = _phasor((middle + 0.5 * chirp * lane) * lane)
            # A chirp also rotates the lanes against one another, a little with each vector.
            creep = np.float32(2 * np.pi * _WIDTH * chirp) * np.float32(lane)
            table[2 * i], table[2 * i + 1] = cosine, sine
            table[LANES + 2 * i], table[LANES + 2 * i + 1] = -creep * sine, creep * cosine
        for i in range(_RUN):
            at = n + _WIDTH * np.float64(np.int32(i))
            cosine, sine = _phasor(start_cycles + (frequency + 0.5 * chirp * at) * at)
            table[2 * LANES + i], table[2 * LANES + _RUN + i] = amplitude * cosine, amplitude * sine
        lanes, change = load(table, 0), load(table, LANES)
        for i in range(count):
            here = (first + i) * LANES
            phasors = multiply_add(np.float32(i - count // 2), change, lanes)
            x = complex_multiply_add(phasors, load(row, here), zeros())
            cosine, sine = table[np.uintp(2 * LANES + i)], table[np.uintp(2 * LANES + _RUN + i)]
            store(row, here, multiply_add(cosine, x, times_j(x) * sine))
    rest, n = row[vectors * LANES :], first_sample + vectors * _WIDTH
    for i in range(rest.size // 2):
        at = n + np.float64(np.int32(i))
        cosine, sine = _phasor(start_cycles + (frequency + 0.5 * chirp * at) * at)
        real, imag = amplitude * rest[2 * i], amplitude * rest[2 * i + 1]
        rest[2 * i], rest[2 * i + 1] = real * cosine - imag * sine, real * sine + imag * cosine


@inline
def _phasor(cycles: float) -> tuple[np.float32, np.float32]:
    return unit_phasor(np.float32(cycles - np.rint(cycles)))


@brief
def _rotate_briefly(planes: np.ndarray, terms: np.ndarray, first_sample: float) -> None:
    rotate_rails(planes, terms, first_sample)


def rotate_numpy(
    samples: np.ndarray,
    cycles_per_sample: np.ndarray,
    chirp: np.ndarray,
    first_sample: int,
    amplitude: np.ndarray,
) -> np.ndarray:
    """The readable twin of `rotate`."""
    n = first_sample + np.arange(samples.shape[1], dtype=float)
    cycles = cycles_per_sample[:, None] * n + 0.5 * chirp[:, None] * n**2
    return amplitude[:, None] * samples * np.exp(2j * np.pi * cycles)
