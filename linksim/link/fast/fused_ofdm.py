"""OFDM's sample-rate stages under flat fading, run on a few hundred samples at a time.

The samples stay in the cache from the precoder to the terminal's FFT. With no echoes, nothing of a
prefix reaches that FFT, so only the symbols' bodies are made, each at its true time.
"""

import numpy as np

from channels.caching import cached_property
from channels.kernels.jit import borrowing, kernel, widest_vectors
from channels.kernels.noise import fill_noise
from channels.kernels.rotation import TABLE_FLOATS, rotate_row, rotation_terms
from channels.kernels.vectors import LANES, aligned_empty, complex_multiply_add, load, store, zeros
from channels.ofdm_clock import OfdmClock
from linksim.link.fast.base import END_TO_END, Shortcut, is_flat_and_linear, recover_apart
from linksim.link.fast.conjugate_symmetry import ConjugatePairs, pair_weights
from linksim.link.fast.ofdm_array import empty_samples, precode, precode_and_sum
from linksim.link.frame import Frame
from linksim.receiver.base import Reception
from linksim.waveform.ofdm.waveform import CpOfdm, DftSpreadOfdm
from linksim.waveform.single_carrier.array_sum import is_symmetric

_RUN = 512


class FusedOfdm(Shortcut):
    replaces, waveforms = END_TO_END, (CpOfdm, DftSpreadOfdm)

    def applies(self, frame: Frame) -> bool:
        if frame.receiver.estimates_doppler_first or not self.waveform.keeps_gain:
            return False
        return is_flat_and_linear(frame) and self._is_symmetric

    def __call__(self, frame: Frame, streams: np.ndarray) -> Reception:
        channel, clock, receiver = frame.group.channel, frame.clock, frame.receiver
        assert isinstance(clock, OfdmClock)
        added = clock.snapshots if receiver.sums_snapshots else 1
        steering = np.empty((0, 0), np.complex64) if self.steering is None else self.steering
        fading = np.array(frame.channel.flat_fading, complex)
        # The kernel loads and stores unchecked.
        assert len(streams) == self.weights.shape[2]
        assert len(fading) == (len(steering) or self.weights.shape[1])
        doppler = rotation_terms(*channel.doppler.per_sample(clock), channel.true.gain)
        tuning = rotation_terms(*(-receiver.ephemeris).per_sample(clock))
        own = receiver.doppler_cycles_per_symbol / clock.oversampling
        starts = clock.first_sample + clock.phase_origins()
        tuning[:, 0] -= own
        sending = self.waveform.bodies(streams), self._pairs, steering, fading, doppler
        receiving = frame.noise_key, clock.oversampling, tuning, np.outer(own, starts)
        bodies = _receive(*sending, *receiving, clock.symbol_edges(), clock.first_sample, added)
        signal, noise = self.waveform.read_bodies(bodies, added)
        return recover_apart(frame, signal, noise)

    @cached_property
    def _is_symmetric(self) -> bool:
        return self.steering is None or is_symmetric(self.steering)

    @cached_property
    def _pairs(self) -> ConjugatePairs:
        return pair_weights(self.weights, across_array=self.steering is not None)


@kernel
def _receive(
    streams: np.ndarray,
    weights: ConjugatePairs,
    steering: np.ndarray,
    fading: np.ndarray,
    doppler: np.ndarray,
    key: np.ndarray,
    variance: float,
    tuning: np.ndarray,
    tuning_cycles: np.ndarray,
    edges: np.ndarray,
    first_sample: int,
    added: int,
) -> np.ndarray:
    """[(signal, noise), user, OFDM symbol, sample], tuned, with `added` snapshots summed."""
    widest_vectors()
    (users, snapshots), (_, symbols, size) = fading.shape, streams.shape
    rails, run = streams.reshape(len(streams), -1).view(np.float32), min(size, _RUN)
    out = empty_samples(2, users, snapshots // added * symbols * size)
    sent, noise = empty_samples(snapshots, users, run), aligned_empty(2 * run)
    phasors = empty_samples(1, 1, run)[0, 0]
    arrived, received, table = (
        sent.view(np.float32),
        out.view(np.float32),
        aligned_empty(TABLE_FLOATS),
    )
    faded, fading_cycles = np.empty((users, snapshots, 3)), np.empty((users, snapshots))
    for pair in range(users * snapshots):
        user, snapshot = divmod(pair, snapshots)
        faded[user, snapshot] = doppler[user]
        faded[user, snapshot, 2] *= abs(fading[user, snapshot])
        fading_cycles[user, snapshot] = np.angle(fading[user, snapshot]) / (2 * np.pi)
    for first in range(0, symbols * size, run):
        if len(steering):
            precode_and_sum(weights, rails, first, steering, sent)
        else:
            precode(weights, rails, first, sent)
        for pair in range(users * snapshots):
            user, snapshot = divmod(pair, snapshots)
            at = edges[snapshot * symbols + first // size + 1] - size + first % size
            n, signal = float(first_sample + at), arrived[snapshot, user]
            rotate_row(signal, faded[user, snapshot], n, fading_cycles[user, snapshot], table)
            fill_noise(noise, key, user * edges[-1] + at, np.float32(variance))
            phasors[:] = 1
            rotate_row(
                phasors.view(np.float32), tuning[user], n, tuning_cycles[user, snapshot], table
            )
            to, add = 2 * (snapshot // added * symbols * size + first), snapshot % added > 0
            _tune(signal, phasors.view(np.float32), received[0, user], to, add)
            _tune(noise, phasors.view(np.float32), received[1, user], to, add)
    return out.reshape(2, users, -1, size)


@borrowing
def _tune(samples: np.ndarray, phasors: np.ndarray, out: np.ndarray, to: int, add: bool) -> None:
    for i in range(0, len(samples), LANES):
        before = load(out, to + i) if add else zeros()
        store(out, to + i, complex_multiply_add(load(phasors, i), load(samples, i), before))
