"""The receivers' loops over symbols, each with its NumPy twin."""

import numpy as np

from channels.kernels.jit import brief, inline, widest_vectors
from channels.kernels.phasor import unit_phasor

MAX_CORRECTION = 1e4
"""A terminal that gets no signal scales its noise to at most this RMS, so nothing overflows."""


@inline
def gain_control(noise_variance: np.ndarray) -> np.ndarray:
    """[snr]: a gain, common to the users, that keeps any SNR point within float32's range."""
    return (1 + noise_variance) ** -0.5


def add_noise(signal: np.ndarray, noise: np.ndarray, variance: np.ndarray) -> np.ndarray:
    """[snr, ...]: `gain_control` × (`signal` + √variance[snr] × `noise`), all complex64."""
    first, second = (part.reshape(-1).view(np.float32) for part in (signal, noise))
    mixed = _mix(first, second, variance)
    return mixed.view(np.complex64).reshape(-1, *signal.shape)


@brief
def _mix(signal: np.ndarray, noise: np.ndarray, variance: np.ndarray) -> np.ndarray:
    widest_vectors()
    out = np.empty((len(variance), len(signal)), np.float32)
    for snr in range(len(out)):
        gain = gain_control(variance[snr])
        a, b = np.float32(gain), np.float32(gain * np.sqrt(variance[snr]))
        for n in range(len(signal)):
            out[snr, n] = a * signal[n] + b * noise[n]
    return out


def weigh(branches: np.ndarray, weights: np.ndarray, cycles_per_symbol: np.ndarray) -> np.ndarray:
    """complex64 [snr, user, symbol]: wᴴy, derotated by `cycles_per_symbol` [user].

    `branches` is [snr, user, snapshot, symbol] and `weights` is [snr, user, block, snapshot];
    either may have one SNR point for all. Blocks are of equal length, but for the last.
    """
    rails = np.ascontiguousarray(branches, np.complex64).view(np.float32)
    weights = np.ascontiguousarray(weights, complex)
    return _weigh(rails, weights, cycles_per_symbol).view(np.complex64)


@brief
def _weigh(rails: np.ndarray, weights: np.ndarray, cycles_per_symbol: np.ndarray) -> np.ndarray:
    widest_vectors()
    _, users, blocks, snapshots = weights.shape
    symbols = rails.shape[3] // 2
    length = -(-symbols // blocks)
    out = np.zeros((max(len(rails), len(weights)), users, 2 * symbols), np.float32)
    cosine, sine = np.empty(symbols, np.float32), np.empty(symbols, np.float32)
    for user in range(users):
        rotated_symbols = symbols if cycles_per_symbol[user] else 0
        for n in range(rotated_symbols):
            cycles = -cycles_per_symbol[user] * np.float64(np.int32(n))
            cosine[n], sine[n] = unit_phasor(np.float32(cycles - np.rint(cycles)))
        for snr in range(len(out)):
            row, own = out[snr, user], weights[snr % len(weights), user]
            for snapshot in range(snapshots):
                branch = rails[snr % len(rails), user, snapshot]
                for block in range(blocks):
                    w = np.complex64(own[block, snapshot])
                    for i in range(block * length, min((block + 1) * length, symbols)):
                        at = np.uintp(2 * i)
                        x, y = branch[at], branch[at + np.uintp(1)]
                        row[at] += w.real * x + w.imag * y
                        row[at + np.uintp(1)] += w.real * y - w.imag * x
            for n in range(rotated_symbols):
                x, y = row[2 * n], row[2 * n + 1]
                row[2 * n], row[2 * n + 1] = (
                    x * cosine[n] - y * sine[n],
                    x * sine[n] + y * cosine[n],
                )
    return out


def weigh_numpy(
    branches: np.ndarray, weights: np.ndarray, cycles_per_symbol: np.ndarray
) -> np.ndarray:
    n = np.arange(branches.shape[3])
    each = weights[:, :, n // -(-len(n) // weights.shape[2])]
    return np.sum(each.mT.conj() * branches, axis=2) * np.exp(
        -2j * np.pi * np.outer(cycles_per_symbol, n)
    )


@brief
def residual_power(received: np.ndarray, gain: np.ndarray, sent: np.ndarray) -> np.ndarray:
    """[snr, user]: the mean over the symbols of |received − gain[snr, user] × sent|²."""
    widest_vectors()
    power = np.empty(gain.shape)
    for snr, user in np.ndindex(gain.shape):
        g, total = gain[snr, user], 0.0
        for n in range(sent.shape[1]):
            rest = received[snr, user, n] - g * sent[user, n]
            total += rest.real**2 + rest.imag**2
        power[snr, user] = total / sent.shape[1]
    return power


@brief
def correct_gain(
    weights: np.ndarray, gain: np.ndarray, noise_variance: np.ndarray, interference: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """`weights` at unit gain; the same after `gain_control`; the variance left [snr, user].

    `gain` and `interference` are [snr, user]. All but `noise_variance` may have one SNR point.
    """
    snrs, (_, users, blocks, snapshots) = len(noise_variance), weights.shape
    corrected = np.empty((snrs, users, blocks, snapshots), np.complex128)
    controlled, variance = np.empty_like(corrected), np.empty((snrs, users))
    for snr, user in np.ndindex(snrs, users):
        total = noise_variance[snr] + interference[snr % len(interference), user]
        own = gain[snr % len(gain), user]
        size = max(abs(own), np.sqrt(total) / MAX_CORRECTION)
        factor = (own * (1 / abs(own)) if abs(own) > 1e-300 else 1 + 0j) * (1 / size)
        variance[snr, user], control = total / size**2, 1 / gain_control(noise_variance[snr])
        for block, snapshot in np.ndindex(blocks, snapshots):
            weight = weights[snr % len(weights), user, block, snapshot] * factor
            corrected[snr, user, block, snapshot] = weight
            controlled[snr, user, block, snapshot] = weight * control
    return corrected, controlled, variance
