"""Estimate and remove the frequency offset (Doppler) inside a snapshot.

A periodogram of the pilots gives a coarse estimate, and one Gauss-Newton step refines it.
"""

import math

import numpy as np

PADDING = 8


def search(products: np.ndarray, spacing: int) -> np.ndarray:
    """[user] cycles per symbol, roughly, from received × conj(sent) [user, pilot].

    The range is half a cycle either way between two pilots.
    """
    pilots = products.shape[1]
    cycles = np.fft.fftfreq(PADDING * pilots)
    periodogram = np.abs(np.fft.fft(products, len(cycles))) ** 2
    # In deep noise a far peak is more often chance than Doppler. The prior is a Cauchy law, one
    # cycle per snapshot wide; it is weighed against the power that the best peak leaves over.
    energy = np.sum(np.abs(products) ** 2, axis=1)
    noise = (energy - periodogram.max(axis=1) / pilots) / pilots
    score = periodogram / pilots - noise[:, None] * np.log1p((cycles * pilots) ** 2)
    return cycles[score.argmax(axis=1)] / spacing


def remainder(received: np.ndarray, sent: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """[user] cycles per symbol still in `received` [user, position]: one Gauss-Newton step."""
    weight = np.abs(sent) ** 2
    weight /= weight.sum(axis=1, keepdims=True)
    time = positions - (weight @ positions)[:, None]
    products = received * sent.conj()
    total = products.sum(axis=1, dtype=complex)
    moment = (products * time).sum(axis=1)
    curvature = np.abs(total) ** 2 * (weight * time**2).sum(axis=1)
    step = (moment * total.conj()).imag / (2 * np.pi * curvature + 1e-30)
    # Further out the phase is no longer linear in the products.
    limit = 0.25 / np.ptp(positions)
    return np.clip(step, -limit, limit)


def derotate(symbols: np.ndarray, cycles_per_symbol: np.ndarray) -> np.ndarray:
    """complex64 [user, symbol], rotated back to the phase of the first symbol."""
    users, count = symbols.shape
    # Two short tables of phasors and their outer product cost less than an exp for each symbol.
    side = math.isqrt(count) + 1
    angle = -2j * np.pi * cycles_per_symbol[:, None] * np.arange(side)
    fine, coarse = np.exp(angle).astype(np.complex64), np.exp(side * angle).astype(np.complex64)
    return symbols * (coarse[:, :, None] * fine[:, None, :]).reshape(users, side**2)[:, :count]
