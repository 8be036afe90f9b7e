"""Further measurements of a frame, each of which costs more transmissions or integrals."""

from copy import copy

import numpy as np

from linksim.link import path
from linksim.link.fast import FastPath
from linksim.link.frame import Frame
from linksim.modem.error_probability import bit_error_probability
from linksim.receiver.base import Reception
from linksim.receiver.kernels import weigh
from linksim.receiver.weights import unit_norm
from linksim.satellites.further import Transmission


def split_powers(fast: FastPath, frame: Frame, reception: Reception) -> dict[str, np.ndarray]:
    """The powers [snr, user] after combining, over the nominal noise, each part sent alone."""
    streams = fast.between(path.STAGES[0], path.precode, frame, frame.data)
    number, users = np.arange(len(streams))[:, None], frame.group.users
    variance, summed = frame.noise_variance[:, None], reception.weights.shape[-1] == 1

    def demodulated(samples: np.ndarray) -> np.ndarray:
        tuned = frame.receiver.tune(samples, frame.doppler_cycles_per_symbol)
        return frame.link.waveform.demodulate(tuned, summed)

    def alone(chosen: np.ndarray, with_interferers: bool = False) -> np.ndarray:
        part, whole = copy(frame), frame.transmission.streams
        part.transmission = Transmission(lambda number: whole(number) * chosen, with_interferers)
        return demodulated(fast.between(path.precode, path.add_noise, part, streams * chosen))

    signal, noise = alone(number < users), demodulated(frame.noise())
    wanted = np.array([alone(number == user)[user] for user in range(users)])
    outside = alone(number >= users, True) if frame.group.other_cells else np.zeros_like(signal)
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
    for modulation, some in frame.transmitter.modulations.items():
        each = bit_error_probability(modulation, symbols[:, some], labels[some], variance[:, some])
        ber[:, some] = each.mean(axis=2)
    return ber
