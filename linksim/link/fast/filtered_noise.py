"""Draw, tune and filter the single carrier's noise one user at a time, in the L1 cache."""

import numpy as np

from channels.kernels.jit import kernel
from channels.kernels.noise import fill_noise
from channels.kernels.rotation import rotate_rails, rotation_terms
from linksim.link.frame import Frame
from linksim.waveform.single_carrier.matched_filter import matched_phases
from linksim.waveform.single_carrier.polyphase import decimate_sum
from linksim.waveform.single_carrier.waveform import SingleCarrier


class FilteredNoise:
    """It holds a group's frequency correction and matched filters, as the kernel takes them."""

    def __init__(self, frame: Frame) -> None:
        clock, waveform, ephemeris = frame.clock, frame.link.waveform, frame.receiver.ephemeris
        assert isinstance(waveform, SingleCarrier)
        added = clock.snapshots if frame.receiver.sums_snapshots else 1
        self._shape = frame.group.users, clock.snapshots // added, clock.symbols
        self._edges, self._matched = clock.snapshot_edges(), matched_phases(waveform.pulse, added)
        self._removal = np.empty((0, 3))  # no users, if there is nothing to remove
        if ephemeris:
            self._removal = rotation_terms(*(-ephemeris).per_sample(clock))

    def draw(self, frame: Frame) -> np.ndarray:
        """[user, snapshot, symbol] of unit variance: white noise, tuned and demodulated."""
        out, first_sample = np.empty(self._shape, np.complex64), float(frame.clock.first_sample)
        _noise(frame.noise_key, self._edges, self._removal, first_sample, self._matched, out)
        return out


@kernel
def _noise(
    key: np.ndarray,
    edges: np.ndarray,
    removal: np.ndarray,
    first_sample: float,
    matched: np.ndarray,
    out: np.ndarray,
) -> None:
    samples, added = np.empty((1, edges[-1]), np.complex64), (len(edges) - 1) // out.shape[1]
    for k in range(len(out)):
        fill_noise(samples[0].view(np.float32), key, k * edges[-1], np.float32(len(matched)))
        if len(removal):
            rotate_rails(samples.view(np.float32), removal[k : k + 1], first_sample)
        decimate_sum(samples, matched, added, out[k].reshape(1, -1).view(np.float32))
