"""The signal path. `routes.py` gets the same symbols faster, and tests hold it to this."""

import numpy as np

from linksim.link.frame import Frame
from linksim.receiver.base import Reception
from linksim.receiver.kernels import add_noise


def send(frame: Frame, data: np.ndarray) -> Reception:
    """Take `data` [user, data symbol] from the satellite to the terminals, at each SNR point."""
    payload, waveform = frame.payload, frame.link.waveform
    channel, receiver = frame.channel, frame.receiver

    symbols = receiver.insert_pilots(data)  # [user, symbol]
    symbols = payload.add_neighbours(symbols, frame.clock.frame)  # [user of any cell, symbol]
    streams = payload.precoder @ symbols  # [snapshot, element, symbol]
    samples = payload.radiate(waveform.modulate(streams))  # [element, sample]
    arrived = channel.propagate(samples)  # [user, sample]
    heard = add_noise(arrived, frame.noise(), frame.noise_variance)  # [snr, user, sample]
    branches = waveform.demodulate(receiver.tune(heard))  # [snr, user, snapshot, symbol]
    noiseless = waveform.demodulate(receiver.tune(arrived))  # what an ideal receiver is told
    return receiver.recover(branches, noiseless, data)  # [snr, user, data symbol]
