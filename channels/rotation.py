"""The kernel that turns samples by a frequency and a chirp."""

import numpy as np

from channels.jit import kernel
from channels.phasor import unit_phasor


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
    samples = np.ascontiguousarray(samples, np.complex64)
    terms = np.empty((3, len(samples)))
    terms[0] = cycles_per_sample
    terms[1] = 0 if chirp is None else chirp
    terms[2] = 1 if amplitude is None else amplitude
    _rotate(samples.view(np.float32), terms, float(first_sample))
    return samples


@kernel
def _rotate(planes: np.ndarray, terms: np.ndarray, first_sample: float) -> None:
    for user in range(planes.shape[0]):
        row = planes[user]
        frequency, half_chirp = terms[0, user], 0.5 * terms[1, user]
        amplitude = np.float32(terms[2, user])
        for i in range(row.size // 2):
            # The phase comes from the sample's number in float64, so it cannot drift.
            n = first_sample + np.float64(np.int32(i))
            cycles = (frequency + half_chirp * n) * n
            cosine, sine = unit_phasor(np.float32(cycles - np.rint(cycles)))
            real, imag = amplitude * row[2 * i], amplitude * row[2 * i + 1]
            row[2 * i] = real * cosine - imag * sine
            row[2 * i + 1] = real * sine + imag * cosine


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
