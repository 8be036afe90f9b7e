"""The signal path: the stages that every frame of every run passes, in the order of `STAGES`.

A stage takes the frame and the signal, and gives the signal. It may overwrite its input. A
shortcut in `fast/` may stand in for a run of stages, but only where it finds that very run.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from linksim.link.frame import Frame
from linksim.receiver import kernels
from linksim.receiver.base import Genie, Reception

Stage = Callable[[Frame, np.ndarray], Any]


def encode(frame: Frame, data: np.ndarray) -> np.ndarray:
    return frame.transmitter.encode(data, frame.pilots, frame.clock.frame)


def precode(frame: Frame, streams: np.ndarray) -> np.ndarray:
    return frame.transmitter.precode(streams)


def modulate(frame: Frame, symbols: np.ndarray) -> np.ndarray:
    return frame.link.waveform.modulate(symbols)


def amplify(frame: Frame, samples: np.ndarray) -> np.ndarray:
    return frame.payload.amplify(samples)


def radiate(frame: Frame, samples: np.ndarray) -> np.ndarray:
    return frame.payload.steering @ np.asarray(samples, np.complex64)


def impair(frame: Frame, samples: np.ndarray) -> np.ndarray:
    return frame.payload.impair(samples, frame.clock)


def propagate(frame: Frame, samples: np.ndarray) -> np.ndarray:
    return frame.channel.propagate(np.ascontiguousarray(samples, np.complex64))


def add_satellites(frame: Frame, samples: np.ndarray) -> np.ndarray:
    for satellite in frame.payload.further:
        samples += satellite.received(frame.transmission, frame.clock)
    return samples


def add_noise(frame: Frame, samples: np.ndarray) -> np.ndarray:
    """For an ideal receiver, the `snr` axis ends with one more entry, which has no noise."""
    variance = frame.noise_variance
    if frame.receiver.is_genie_aided:
        variance = np.append(variance, 0.0)
    return kernels.add_noise(np.ascontiguousarray(samples, np.complex64), frame.noise(), variance)


def tune(frame: Frame, samples: np.ndarray) -> np.ndarray:
    return frame.receiver.tune(samples)


def demodulate(frame: Frame, samples: np.ndarray) -> np.ndarray:
    return frame.link.waveform.demodulate(samples)


def recover(frame: Frame, branches: np.ndarray) -> Reception:
    noisy = branches[: len(frame.noise_variance)]
    return frame.receiver.recover(noisy, genie(frame, noiseless=branches[-1]))


STAGES: list[Stage] = [
    encode,  # [user, data symbol] → [stream, symbol]: pilots, spreading, THP, the neighbours
    precode,  # → [snapshot, element, symbol]
    modulate,  # → [element, sample]: pulses or OFDM
    amplify,  # converters and amplifiers
    radiate,  # → [row, sample]: the sum over the array, towards each user
    impair,  # beam squint, timing offsets and phase noise
    propagate,  # → [user, sample]: multipath, path gain and Doppler
    add_satellites,  # the same steps from each further satellite, late and off frequency
    add_noise,  # → [snr, user, sample]
    tune,  # frequency correction
    demodulate,  # → [snr, user, snapshot, symbol]
    recover,  # → a Reception, with the symbols [snr, user, data symbol]
]


def send(frame: Frame, signal: np.ndarray, stages: Sequence[Stage] = STAGES) -> Any:
    """Pass `signal` through `stages`. From the first stage on, the signal is the frame's data."""
    for stage in stages:
        signal = stage(frame, signal)
    return signal


_IN_MATRIX_MODEL = frozenset(
    (encode, precode, modulate, amplify, radiate, impair, propagate, add_noise, tune, demodulate)
) | {add_satellites, recover}
"""The stages whose effect on the gain the predictions know. A new stage does not belong here."""


def genie(frame: Frame, noiseless: np.ndarray) -> Genie:
    """With a stage that the matrix model does not know, gains come from `noiseless` instead."""
    return frame.genie(noiseless, matrix_model_holds=_IN_MATRIX_MODEL.issuperset(STAGES))
