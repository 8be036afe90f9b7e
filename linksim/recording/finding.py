"""Find the frame in a capture, check what its file claims, and say what was done to it."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from channels.errors import InputError
from linksim.recording.acquisition import MAX_TUNINGS, SURE_MATCH, Acquired, Acquisition
from linksim.recording.capture import Capture
from linksim.recording.datatypes import likelier_datatypes
from linksim.recording.fields import UserFields
from linksim.recording.mismatch import Comparison
from linksim.recording.search import Search
from linksim.recording.stream import Stream

_CARRIERS_TRIED = 4
_BETTER = 1.05  # in explained over unexplained power: 0.2 dB
_EXACT_MATCH = 1 - 1e-6


@dataclass(frozen=True)
class Sent:
    """What the reference says was sent."""

    fields: UserFields
    symbols: np.ndarray
    """[symbol], pilots included."""
    originals: np.ndarray
    """[channel, sample]"""
    carrier_hz: float | None


@dataclass(frozen=True)
class Found:
    """The best fit, which may yet be chance."""

    capture: Capture
    sent: Sent
    stream: Stream
    carrier_hz: float | None
    """Where the frame was taken to be."""
    acquired: Acquired
    comparison: Comparison

    @property
    def match(self) -> float:
        return self.acquired.lock.match

    @property
    def span(self) -> tuple[int, int]:
        """Of the frame in the stream."""
        start = round(self.acquired.lock.delay_samples)
        return start, start + self.sent.fields.clock.samples

    @property
    def delay_samples(self) -> float:
        """Among the samples that the file holds."""
        return self.acquired.lock.delay_samples - self.stream.dropped(0, self.span[0])

    @property
    def dropped_samples(self) -> int:
        return self.stream.dropped(*self.span)

    def beats(self, match: float) -> bool:
        better = self.match * (1 - match) > _BETTER * match * (1 - self.match)
        return better and self.match > self.comparison.chance_match

    def require_steady(self) -> None:
        tunings = self.acquired.tunings
        if len(tunings) > MAX_TUNINGS or not all(tuning.hears_carrier for tuning in tunings):
            raise InputError(
                f"{self.capture.source}: core:frequency changes too often or too far where the "
                "frame seems to lie. Capture it at one frequency."
            )

    def breaks(self) -> list[str]:
        """What the metadata says breaks the frame, in sentences that follow the file's name."""
        notes, (start, stop) = [], self.span
        if self.dropped_samples:
            notes.append(
                f"has a gap of {self.dropped_samples} samples in the frame, by core:global_index. "
                "Zeros stand in for them, which lowers the SINR."
            )
        inside = [segment for at, segment in self.stream.segments if start < at < stop]
        if late := next((segment for segment in inside if segment.late_samples), None):
            notes.append(
                f"has a core:datetime that jumps by {late.late_samples} samples at sample "
                f"{late.start}, in the frame. If samples were lost, give core:global_index."
            )
        if len(self.acquired.tunings) > 1:
            notes.append(
                "changes its core:frequency in the frame. The phase after each change is fitted."
            )
        return notes

    def notes(self) -> list[str]:
        """All that the user should know of a measured capture, in the same form."""
        notes, fields, field = self.breaks(), self.sent.fields, self.capture.frequency_field
        if not self.dropped_samples and (lost := sum(s.dropped for s in self.capture.segments)):
            notes.append(f"has a gap of {lost} samples outside the frame, by core:global_index.")
        if self.carrier_hz != self.sent.carrier_hz and self.sent.carrier_hz is not None:
            notes.append(
                f"does not hold the frame at its carrier of {self.sent.carrier_hz:.12g} Hz. It "
                f"was taken as played at the capture's {field}, {self.carrier_hz:.12g} Hz."
            )
        room = 0.5 - fields.build_waveform().band.width_hz / fields.clock.sample_rate_hz / 2
        if any(abs(tuning.shift_cycles) > max(room, 0.01) for tuning in self.acquired.tunings):
            notes.append(
                f"has its {field} so far from the carrier that part of the signal lies outside "
                "the sampled band. Tune closer."
            )
        if (dc_db := self.acquired.dc_offset_db) is not None:
            notes.append(f"has a DC offset of {dc_db:.1f} dB against the frame. It was removed.")
        return notes


def find_frame(capture: Capture, sent: Sent, search: Search) -> Found:
    """A wrong datatype can still show the frame, so one that shows it better is an error."""
    try:
        found = _find(capture, sent, search)
    except InputError:
        _require_datatype(capture, sent, search, 0)
        raise
    if found.match < _EXACT_MATCH:
        _require_datatype(capture, sent, search, found.match)
    return found


def _require_datatype(capture: Capture, sent: Sent, search: Search, match: float) -> None:
    data, better = memoryview(capture.data)[capture.segments[0].header_bytes :], None
    for datatype in likelier_datatypes(data, capture.datatype, capture.source):
        with suppress(InputError):
            if (rival := _find(replace(capture, datatype=datatype), sent, search)).beats(match):
                better, match = datatype, rival.match
    if better:
        raise InputError(
            f"{capture.source} was read as {capture.datatype}, but its samples look like "
            f"{better}. Give --datatype {better}, or set core:datatype."
        ) from None


def _find(capture: Capture, sent: Sent, search: Search) -> Found:
    fields, source = sent.fields, capture.source
    stream = Stream.of(capture.samples(), capture.segments, fields.clock.samples, source)
    comparison = Comparison(source, stream.samples, sent.originals, fields, search)
    comparison.require_length()
    best = None
    for carrier_hz in _carriers_hz(stream, sent):
        tunings = stream.tunings(carrier_hz, fields.clock.sample_rate_hz)
        acquired = Acquisition(stream, tunings, comparison.original, fields, search).run()
        cleaned = replace(comparison, capture=acquired.samples)
        found = Found(capture, sent, stream, carrier_hz, acquired, cleaned)
        if best is None or found.beats(best.match):
            best = found
        if best.match > SURE_MATCH:
            break
    assert best
    return best


def _carriers_hz(stream: Stream, sent: Sent) -> list[float | None]:
    """The frame's own carrier, then the radio's tunings: a bench may play it at any frequency."""
    tuned_hz = [s.frequency_hz for _, s in stream.segments if s.frequency_hz is not None]
    own_hz = math.inf if sent.carrier_hz is None else sent.carrier_hz
    if any(abs(hz - own_hz) < sent.fields.clock.sample_rate_hz / 2 for hz in tuned_hz):
        tuned_hz.insert(0, own_hz)
    if not tuned_hz:
        return [sent.carrier_hz]
    return [*list(dict.fromkeys(tuned_hz))[:_CARRIERS_TRIED]]
