"""Lock on to the frame in a stream, and take out the radio's DC offset and retuning.

Both are fitted beside the waveform as it was written, with its own noise and interference. So
they cannot take any of those away.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft, ndimage, signal

from linksim.recording.fields import UserFields
from linksim.recording.search import Lock, Search, extract
from linksim.recording.stream import Stream, Tuning

MAX_TUNINGS = 4  # in one frame: each is a phase that noise can fit too
SURE_MATCH = 0.5
_ROUNDS = 4
_MIN_SAMPLES = 16
_DC_FLOOR = 1e-8  # of the frame's power
# Noise stands this far above its highest neighbour under once in 5000 times.
_DC_PROMINENCE, _NEIGHBOURS = 3, 16
_RETUNE_CYCLES, _RETUNE_STEPS = 3, 3001  # over the frame, around a lock that a phase step misled


@dataclass(frozen=True)
class Acquired:
    samples: np.ndarray
    """[sample]: the stream at the frame's carrier, without DC."""
    lock: Lock
    tunings: list[Tuning]
    """Those that the frame lies in."""
    dc_offset_db: float | None = None


@dataclass(frozen=True)
class Acquisition:
    stream: Stream
    tunings: list[Tuning]
    original: np.ndarray
    """[sample]"""
    fields: UserFields
    search: Search

    def run(self) -> Acquired:
        tuned = self.stream.at_carrier(self.tunings)
        samples, lock = tuned, self.search.find(tuned, self.original)
        if lock.match < SURE_MATCH and (levelled := self._levelled()) is not None:
            other = self.search.find(levelled, self.original)
            if other.match > lock.match:
                samples, lock = levelled, other
        if not lock.match:
            return Acquired(tuned, lock, [])
        dc_db = None
        for _ in range(_ROUNDS):
            if len(self.tunings) > 1:
                lock = self._across_retuning(samples, lock)
            fits = {t: self._fit(tuned, lock, t) for t in self._spanned(lock)[:MAX_TUNINGS]}
            dc = {tuning: offset for tuning, (_, offset) in fits.items() if offset}
            phasors = {t: np.exp(-1j * np.angle(gain)) for t, (gain, _) in fits.items()}
            if not dc and len(fits) < 2 and samples is tuned:
                break
            samples = self.stream.at_carrier(self.tunings, dc, phasors if len(fits) > 1 else None)
            lock = self.search.refine(samples, self.original, lock)
            power = np.mean(np.abs(extract(samples, lock, len(self.original))) ** 2, dtype=float)
            worst = max(map(abs, dc.values()), default=0)
            dc_db = float(10 * np.log10(worst**2 / power)) if worst and power else None
        return Acquired(samples, lock, self._spanned(lock), dc_db)

    def _levelled(self) -> np.ndarray | None:
        """Without its running mean, if that is large: DC can hide the frame from the search."""
        samples, means = self.stream.samples, dict[Tuning, np.ndarray]()
        for tuning in self.tunings:
            part = samples[tuning.start : tuning.stop]
            means[tuning] = ndimage.uniform_filter1d(part, len(self.original))
        if sum(np.vdot(m, m).real for m in means.values()) < 0.01 * np.vdot(samples, samples).real:
            return None
        return self.stream.at_carrier(self.tunings, means)

    def _spanned(self, lock: Lock) -> list[Tuning]:
        start = round(lock.delay_samples)
        stop = start + len(self.original)
        return [t for t in self.tunings if max(t.start, start) < min(t.stop, stop)]

    def _expected(self, lock: Lock, tuning: Tuning) -> tuple[slice, np.ndarray]:
        """Where the frame lies in a tuning's stretch of the stream, and its samples there."""
        whole, length = math.floor(lock.delay_samples), len(self.original) + 1
        start = max(tuning.start, whole)
        stop = max(min(tuning.stop, whole + length), start)
        frame = extract(self.original, Lock(whole - lock.delay_samples, 0, 0), length)
        phasor = np.exp(2j * np.pi * lock.offset_cycles * np.arange(start, stop))
        held = self.stream.held[start:stop]
        return slice(start, stop), frame[start - whole : stop - whole] * phasor * held

    def _fit(self, tuned: np.ndarray, lock: Lock, tuning: Tuning) -> tuple[complex, complex]:
        """The gain, and the DC offset if it stands out from the spectrum beside it, or else 0."""
        span, expected = self._expected(lock, tuning)
        found = tuned[span].astype(complex)
        if len(found) >= _MIN_SAMPLES:
            tone = tuning.phasor(span.start, span.stop) * self.stream.held[span]
            (gain, dc), *_ = np.linalg.lstsq(np.stack([expected, tone], axis=1), found)
            rest = np.abs(fft.fft((found - gain * expected - dc * tone) * tone.conj())) ** 2
            # Snapshots repeat, so what is left may fill only one bin in every `snapshots`.
            reach = _NEIGHBOURS * self.fields.snapshots
            beside = max(rest[: reach + 1].max(), rest[-reach:].max())
            prominent = abs(dc * np.vdot(tone, tone)) ** 2 > _DC_PROMINENCE * beside
            if prominent and abs(dc) ** 2 > _DC_FLOOR * np.mean(np.abs(found) ** 2):
                return complex(gain), complex(dc)
        return complex(np.vdot(expected, found)), 0

    def _across_retuning(self, samples: np.ndarray, lock: Lock) -> Lock:
        """The best lock nearby if each tuning has a phase of its own, as an oscillator's does.

        A phase step can pull the search to another offset, or a whole snapshot away.
        """
        if not 1 < len(self._spanned(lock)) <= MAX_TUNINGS:
            return lock
        # Between their ends, since a long prefix can lengthen a snapshot at its start.
        ends = self.fields.clock.snapshot_starts()[1:]
        reach = min(_RETUNE_CYCLES / len(self.original), self.search.max_offset_cycles)
        changes = np.linspace(-reach, reach, _RETUNE_STEPS)
        best = 0.0, lock
        for step in np.unique(np.subtract.outer(ends, ends)).tolist():
            moved = replace(lock, delay_samples=lock.delay_samples + step)
            score = np.zeros(_RETUNE_STEPS)
            for tuning in self._spanned(moved)[:MAX_TUNINGS]:
                span, expected = self._expected(moved, tuning)
                product = samples[span] * expected.conj()
                band = [-reach, reach]
                score += np.abs(signal.zoom_fft(product, band, len(score), fs=1, endpoint=True))
            if score.max() > best[0]:
                offset = lock.offset_cycles + float(changes[score.argmax()])
                best = score.max(), replace(moved, offset_cycles=offset)
        return best[1]
