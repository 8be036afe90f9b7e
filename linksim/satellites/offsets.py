"""How late and how far off frequency a further satellite's streams reach each of our users."""

import numpy as np

from channels.caching import cached_property
from channels.clock import FrameClock
from channels.doppler import Doppler
from linksim.satellites.alignment import Shifts
from linksim.waveform.base import Waveform

_NEAR_SYMBOLS = 16
"""Two copies of a stream that are further apart are taken to be uncorrelated."""


class Offsets:
    """For the `delay_samples` [user] and `doppler` beyond the first satellite's, and its `shifts`.

    Every array is [user, stream].
    """

    def __init__(
        self, waveform: Waveform, delay_samples: np.ndarray, doppler: Doppler, shifts: Shifts
    ) -> None:
        clock, whole = waveform.clock(), delay_samples[:, None] - shifts.advance_samples
        late, self._spacing_s = whole - shifts.early, clock.snapshot_spacing_s
        self.late_s, self.late_symbols = late / clock.sample_rate_hz, late / clock.oversampling
        self.late_snapshots = self.late_s / self._spacing_s
        self._waveform, self._correlations = waveform, dict["Offsets | None", np.ndarray]()
        # The phase is that of the user's Doppler now, less the stream's when it was meant to come.
        moved_s, shift = whole / clock.sample_rate_hz, shifts.doppler
        self.phase_cycles = (shift.frequency_hz - 0.5 * shift.rate_hz_s * moved_s) * moved_s
        self._hz = doppler.frequency_hz[:, None] - shift.frequency_hz + shift.rate_hz_s * moved_s
        self._rate_hz_s = doppler.rate_hz_s[:, None] - shift.rate_hz_s

    @cached_property
    def power(self) -> np.ndarray:
        """The share of a stream's power that is left after demodulation."""
        offset = self._hz / self._waveform.clock().symbol_rate_hz
        return self._waveform.power(self.late_symbols, offset)

    def correlation(self, other: "Offsets | None") -> np.ndarray:
        """With another satellite's copy of each stream or, for None, with the first one's."""
        if other not in self._correlations:
            late = self.late_symbols
            also_late = other.late_symbols if other else np.zeros_like(late)
            near, found = np.abs(late - also_late) < _NEAR_SYMBOLS, np.zeros_like(late)
            found[near] = self._waveform.correlation(late[near], also_late[near])
            self._correlations[other] = found
        return self._correlations[other]

    def phase_and_step(self, clock: FrameClock) -> tuple[np.ndarray, np.ndarray]:
        """In cycles: the phase at the start of a frame, and its advance in each snapshot."""
        start_s, middle_s = clock.start_s, clock.start_s + clock.snapshots * clock.snapshot_s / 2
        phase = self.phase_cycles + (self._hz + self._rate_hz_s * (start_s / 2)) * start_s
        return phase, (self._hz + self._rate_hz_s * middle_s) * self._spacing_s
