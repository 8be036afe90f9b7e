"""A capture's samples on the radio's own clock, with the dropped ones as zeros."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from channels.errors import InputError
from linksim.recording.core_fields import Segment

_MAX_FILLED_SAMPLES = 2**25
_CHUNK_SAMPLES = 2**20


@dataclass(frozen=True)
class Tuning:
    """A stretch of the stream at one centre frequency."""

    start: int
    stop: int
    shift_cycles: float
    """Per sample: the centre frequency less the frame's carrier."""

    @property
    def hears_carrier(self) -> bool:
        return abs(self.shift_cycles) < 0.5

    def phasor(self, start: int, stop: int) -> np.ndarray:
        """What brings these samples of the stream to the frame's carrier."""
        return np.exp(2j * np.pi * self.shift_cycles * np.arange(start, stop))


@dataclass(frozen=True)
class Stream:
    samples: np.ndarray
    """[sample], as tuned by the radio."""
    held: np.ndarray
    """[sample]: False where a sample was dropped."""
    segments: list[tuple[int, Segment]]
    """Each with its start in the stream."""

    @classmethod
    def of(
        cls, stored: np.ndarray, segments: list[Segment], frame_samples: int, source: str
    ) -> "Stream":
        first, *later = segments
        later = [segment for segment in later if segment.start < len(stored)]
        # No frame can bridge a gap of its own length, so a longer one is cut to that.
        gaps = [min(segment.dropped, frame_samples) for segment in later]
        if sum(gaps) > _MAX_FILLED_SAMPLES:
            raise InputError(
                f"{source} has too many gaps in core:global_index. Cut out the part with the frame."
            )
        starts = [segment.start for segment in later]
        held = np.ones(len(stored), bool)
        if any(gaps):
            places = np.repeat(starts, gaps)
            stored, held = np.insert(stored, places, 0), np.insert(held, places, False)
        placed = map(int, starts + np.cumsum(gaps))
        return cls(stored, held, [(0, first), *zip(placed, later, strict=True)])

    def tunings(self, carrier_hz: float | None, sample_rate_hz: float) -> list[Tuning]:
        starts, shifts = [], list[float]()
        for start, segment in self.segments:
            shift = 0.0
            if carrier_hz is not None and segment.frequency_hz is not None:
                shift = (segment.frequency_hz - carrier_hz) / sample_rate_hz
            if shifts[-1:] != [shift]:
                starts.append(start)
                shifts.append(shift)
        return list(map(Tuning, starts, [*starts[1:], len(self.samples)], shifts))

    def at_carrier(
        self,
        tunings: list[Tuning],
        dc: Mapping[Tuning, complex | np.ndarray] | None = None,
        phasors: Mapping[Tuning, complex] | None = None,
    ) -> np.ndarray:
        """[sample]: each stretch less its `dc`, moved to the carrier, times its `phasors`."""
        dc, phasors = dc or {}, phasors or {}
        if not (dc or phasors or any(tuning.shift_cycles for tuning in tunings)):
            return self.samples
        samples = self.samples.copy()
        for tuning in tunings:
            part = samples[tuning.start : tuning.stop]
            part -= dc.get(tuning, 0)
            part *= phasors.get(tuning, 1) * tuning.hears_carrier
            if tuning.shift_cycles and tuning.hears_carrier:
                for start in range(tuning.start, tuning.stop, _CHUNK_SAMPLES):
                    stop = min(start + _CHUNK_SAMPLES, tuning.stop)
                    samples[start:stop] *= tuning.phasor(start, stop)
        samples *= self.held
        return samples

    def dropped(self, start: int, stop: int) -> int:
        """How many of these samples of the stream the file lacks."""
        return int(np.count_nonzero(~self.held[max(start, 0) : max(stop, 0)]))
