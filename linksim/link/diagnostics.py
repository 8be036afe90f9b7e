"""Extra looks at a frame, each of which costs more transmissions or integrals."""

import numpy as np

from linksim.link.frame import Frame
from linksim.link.routes import Route
from linksim.modem.error_probability import bit_error_probability
from linksim.receiver.joint import Reception
from linksim.receiver.kernels import weigh
from linksim.receiver.learning import unit_norm


def split_powers(
    route: Route, frame: Frame, data: np.ndarray, reception: Reception
) -> dict[str, np.ndarray]:
    """The powers [level, user] after combining, over the nominal noise, each part sent alone."""
    symbols, variance = frame.receiver.insert_pilots(data), frame.noise_variance[:, None]
    signal, noise = route.copies(frame, symbols)
    wanted = np.empty_like(signal)
    for user, alone in enumerate(np.eye(len(symbols), dtype=bool)):
        wanted[user] = route.copies(frame, symbols * alone[:, None])[0][user]
    weights = unit_norm(reception.weights)

    def power(copies: np.ndarray) -> np.ndarray:
        combined = weigh(copies[None], weights, np.zeros(len(copies)))
        return np.mean(np.abs(combined.astype(complex)) ** 2, axis=-1)

    return {
        "signal_power": power(wanted) / variance,
        "interference_power": power(signal - wanted) / variance,
        "noise_power": power(noise) * np.ones_like(variance),
    }


def semi_analytic_ber(frame: Frame, reception: Reception, labels: np.ndarray) -> np.ndarray:
    """[level, user]: the BER of the noiseless received symbols, with the noise integrated."""
    assert reception.noiseless is not None
    symbols, variance = reception.noiseless(), reception.noise_variance
    return bit_error_probability(frame.link.modulation, symbols, labels, variance).mean(axis=2)
