"""Extra looks at a frame, each of which costs more transmissions or integrals."""

import numpy as np

from linksim.link.frame import Frame
from linksim.link.routes import Route
from linksim.modem.error_probability import bit_error_probability
from linksim.receiver.base import Reception
from linksim.receiver.kernels import weigh
from linksim.receiver.weights import unit_norm


def split_powers(
    route: Route, frame: Frame, data: np.ndarray, reception: Reception
) -> dict[str, np.ndarray]:
    """The powers [snr, user] after combining, over the nominal noise, each part sent alone."""
    symbols, variance = frame.symbols(data), frame.noise_variance[:, None]
    stream, users = np.arange(len(symbols))[:, None], len(data)
    signal, noise = route.branches(frame, symbols * (stream < users))
    wanted = np.empty_like(signal)
    for user in range(users):
        wanted[user] = route.branches(frame, symbols * (stream == user))[0][user]
    outside = np.zeros_like(signal)
    if len(symbols) > users:
        outside = route.branches(frame, symbols * (stream >= users))[0]
    weights = unit_norm(reception.weights)

    def power(branches: np.ndarray) -> np.ndarray:
        combined = weigh(branches[None], weights, np.zeros(len(branches)))
        return np.mean(np.abs(combined.astype(complex)) ** 2, axis=-1)

    return {
        "signal_power": power(wanted) / variance,
        "interference_power": power(signal - wanted) / variance,
        "neighbour_power": power(outside) / variance,
        "noise_power": power(noise) * np.ones_like(variance),
    }


def semi_analytic_ber(frame: Frame, reception: Reception, labels: np.ndarray) -> np.ndarray:
    """[snr, user]: the BER of the noiseless received symbols, with the noise integrated."""
    assert reception.noiseless is not None
    symbols, variance = reception.noiseless(), reception.noise_variance
    symbols, variance = np.broadcast_arrays(symbols, variance)
    ber = np.empty(symbols.shape[:2])
    for modulation, some in frame.modulations.items():
        each = bit_error_probability(modulation, symbols[:, some], labels[some], variance[:, some])
        ber[:, some] = each.mean(axis=2)
    return ber
