"""Beam squint: the true time delay across the aperture, without a filter for every element.

An element that leads by d samples multiplies the spectrum by e^{j2πfd}. With s = d / reach, that is
Σ εₙ jⁿ Jₙ(2πf reach) Tₙ(s), the Jacobi-Anger series. The Chebyshev factors Tₙ go into the steering
rows, and the Bessel factors are filters that are the same for all elements.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from channels.arrays.planar import PlanarArray

MAX_TERMS = 64
_TOLERANCE = 1e-5  # the first term left out, at the edge of the band
_GUARD_SAMPLES = 64


@dataclass(frozen=True)
class Squint:
    array: PlanarArray
    samples_per_cycle: float
    """The sample rate over the carrier frequency."""
    band_edge: float
    """The signal's highest frequency, in cycles per sample."""

    @property
    def worst_lead(self) -> float:
        """In samples: the outermost element against the centre, seen along the array's face."""
        return float(np.hypot(*self.array.layout.positions.T).max()) * self.samples_per_cycle

    def reach(self, terms: int) -> float:
        """The largest lead, in samples, that so many terms carry. |Jₙ(z)| ≤ (z/2)ⁿ / n!."""
        half_z = (_TOLERANCE / 2 * math.factorial(terms)) ** (1 / terms)
        return half_z / (math.pi * self.band_edge)

    def expand(self, steering: np.ndarray, spatial_frequency: np.ndarray) -> np.ndarray:
        """[user, element] and [user, 2] to [term × user, element], with as few terms as will do."""
        lead = 2 * spatial_frequency @ self.array.layout.positions.T * self.samples_per_cycle
        terms, largest = 1, abs(lead).max(initial=0)
        while self.reach(terms) < largest:
            terms += 1
        factors = np.polynomial.chebyshev.chebvander(lead / self.reach(terms), terms - 1)
        return (np.moveaxis(factors, -1, 0) * steering).reshape(-1, steering.shape[1])

    def combine_terms(self, samples: np.ndarray, users: int) -> np.ndarray:
        """Filter and add the series terms of `expand`: [term × user, sample] to [user, sample]."""
        from scipy import fft

        terms, count = len(samples) // users, samples.shape[1]
        if terms == 1:
            return samples
        size = fft.next_fast_len(count + math.ceil(self.reach(terms)) + _GUARD_SAMPLES)
        spectra = fft.fft(samples, size).reshape(terms, users, size)
        spectra *= _filters(terms, self.reach(terms), size)[:, None]
        return np.ascontiguousarray(fft.ifft(spectra.sum(axis=0))[:, :count])


@lru_cache(maxsize=16)
def _filters(terms: int, reach: float, size: int) -> np.ndarray:
    """[term, frequency]"""
    from scipy.special import jv

    order = np.arange(terms)[:, None]
    bessel = jv(order, 2 * np.pi * reach * np.fft.fftfreq(size))
    return (np.where(order, 2, 1) * 1j**order * bessel).astype(np.complex64)
