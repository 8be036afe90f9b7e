"""Precode, modulate, amplify and sum over the array a block of samples at a time.

The antennas' samples then never leave the cache. The `beam` engine does not form them at all.
"""

from functools import cache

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
        _keep_freed_memory()
        clock, bodies = self.waveform.first_clock, self.waveform.bodies(streams)
        samples = bodies.reshape(len(bodies), -1)
        sent = through_antennas(samples, self.weights, self.steering, self.payload.drive)
        return add_prefixes(sent.reshape(*sent.shape[:2], -1, clock.fft_size), clock.symbol_edges())


@cache
def _keep_freed_memory() -> None:
    """Spare each frame the page faults of its large arrays, which take up to a third of its time.

    glibc hands freed memory back to the system beyond twice the largest block that it has seen
    freed, for blocks of up to 32 MB (mallopt(3)). This block is never touched, so it takes none.
    """
    np.empty(30 * 2**20, np.uint8)
