"""OFDM's sample-rate stages under flat fading, run on a few hundred samples at a time.

The samples stay in the cache from the precoder to the terminal's FFT. With no echoes, nothing of a
prefix reaches that FFT, so only the symbols' bodies are made, each at its true time.
"""

import numpy as np

from channels.kernels.jit import borrowing, kernel, widest_vectors
from channels.kernels.noise import fill_noise
from channels.kernels.rotation import TABLE_FLOATS, rotate_row, rotation_terms
from channels.kernels.vectors import LANES, aligned_empty, complex_multiply_add, load, store, zeros
from channels.ofdm_clock import OfdmClock
from linksim.link.fast.conjugate_symmetry import ConjugatePairs, pair_weights
from linksim.link.fast.ofdm_array import empty_samples, precode, precode_and_sum
from linksim.link.frame import Frame
from linksim.waveform.ofdm.waveform import CpOfdm

_RUN = 512


class OfdmChain:
    """What the kernel needs about a group, worked out once for all its frames.

    `weights` [snapshot, row, stream] are beams, or a precoder if there is a symmetric `steering`.
    """

    def __init__(
        self, waveform: CpOfdm, weights: np.ndarray, steering: np.ndarray | None, summed: bool
    ) -> None:
        self._waveform, self._added = waveform, len(weights) if summed else 1
        self._weights = pair_weights(weights, across_array=steering is not None)
        self._steering = np.ascontiguousarray(
            np.empty((0, 0)) if steering is None else steering, np.complex64
        )

    def branches(self, frame: Frame, symbols: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """`Route.branches`"""
        channel, clock = frame.channel, frame.clock
        assert isinstance(clock, OfdmClock)
        streams, fading = self._waveform.bodies(symbols), channel.taps.gain[:, 0].astype(complex)
        # The kernel loads and stores unchecked.
        assert len(streams) == len(self._weights.phasor)
        assert len(fading) == (len(self._steering) or self._weights.rows)
        doppler = rotation_terms(*channel.doppler.per_sample(clock), channel.gain)
        tuning = rotation_terms(*(-frame.receiver.ephemeris).per_sample(clock))
        own = frame.doppler_cycles_per_symbol / clock.oversampling
        starts = clock.first_sample + clock.phase_origins()
        tuning[:, 0] -= own
        sending = streams, self._weights, self._steering, fading, doppler
        receiving = frame.noise_key, clock.oversampling, tuning, np.outer(own, starts)
        bodies = _hear(*sending, *receiving, clock.symbol_edges(), clock.first_sample, self._added)
        signal, noise = self._waveform.read_bodies(bodies, self._added)
        return signal, noise


@kernel
def _hear(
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
    turn = empty_samples(1, 1, run)[0, 0]
    arrived, heard, table = sent.view(np.float32), out.view(np.float32), aligned_empty(TABLE_FLOATS)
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
            turn[:] = 1
            rotate_row(turn.view(np.float32), tuning[user], n, tuning_cycles[user, snapshot], table)
            to, add = 2 * (snapshot // added * symbols * size + first), snapshot % added > 0
            _tune(signal, turn.view(np.float32), heard[0, user], to, add)
            _tune(noise, turn.view(np.float32), heard[1, user], to, add)
    return out.reshape(2, users, -1, size)


@borrowing
def _tune(samples: np.ndarray, turn: np.ndarray, out: np.ndarray, to: int, add: bool) -> None:
    for i in range(0, len(samples), LANES):
        before = load(out, to + i) if add else zeros()
        store(out, to + i, complex_multiply_add(load(turn, i), load(samples, i), before))
