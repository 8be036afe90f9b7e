"""Precode, modulate, amplify and sum over the array a block of samples at a time.

The antennas' samples then never leave the cache. The `beam` engine does not form them at all.
"""

import numpy as np

from channels.kernels.cyclic import add_prefixes
from linksim.link.fast.base import TRANSMITTING, Shortcut
from linksim.link.fast.ofdm_array import through_antennas
from linksim.link.frame import Frame
from linksim.waveform.ofdm.waveform import CpOfdm, DftSpreadOfdm
from linksim.waveform.single_carrier.transmit import transmit
from linksim.waveform.single_carrier.waveform import SingleCarrier


class BlockwiseSingleCarrier(Shortcut):
    replaces, waveforms = TRANSMITTING, (SingleCarrier,)

    def __call__(self, frame: Frame, streams: np.ndarray) -> np.ndarray:
        pulse = self.waveform.pulse
        return transmit(streams, self.weights, pulse, self.steering, self.payload.drive)


class BlockwiseOfdm(Shortcut):
    """The weights are the same on all subcarriers, so each stream needs just one inverse FFT."""

    replaces, waveforms = TRANSMITTING, (CpOfdm, DftSpreadOfdm)

    def __call__(self, frame: Frame, streams: np.ndarray) -> np.ndarray:
        clock, bodies = self.waveform.first_clock, self.waveform.bodies(streams)
        samples = bodies.reshape(len(bodies), -1)
        sent = through_antennas(samples, self.weights, self.steering, self.payload.drive)
        return add_prefixes(sent.reshape(*sent.shape[:2], -1, clock.fft_size), clock.symbol_edges())
