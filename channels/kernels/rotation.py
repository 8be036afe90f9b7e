"""The kernel that turns samples by a frequency and a chirp."""

import numpy as np

from channels.errors import InputError
from channels.kernels.jit import brief, kernel, widest_vectors
from channels.kernels.phasor import unit_phasor

_BRIEF_SAMPLES = 30_000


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
    turn = rotate_rails if samples.size > _BRIEF_SAMPLES else _rotate_briefly
    turn(samples.view(np.float32), terms, float(first_sample))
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
    for user in range(planes.shape[0]):
        row = planes[user]
        frequency, half_chirp = terms[user, 0], 0.5 * terms[user, 1]
        amplitude = np.float32(terms[user, 2])
        for i in range(row.size // 2):
            # The phase comes from the sample's number in float64, so it cannot drift.
            n = first_sample + np.float64(np.int32(i))
            cycles = (frequency + half_chirp * n) * n
            cosine, sine = unit_phasor(np.float32(cycles - np.rint(cycles)))
            real, imag = amplitude * row[2 * i], amplitude * row[2 * i + 1]
            row[2 * i] = real * cosine - imag * sine
            row[2 * i + 1] = real * sine + imag * cosine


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
