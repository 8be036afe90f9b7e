"""A data file, and what its metadata or its WAV header says of the samples in it."""

import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from channels.errors import InputError, InputWarning
from linksim.recording import core_fields
from linksim.recording.core_fields import Segment
from linksim.recording.samples import decode, rail_type
from linksim.recording.wav import is_wav, read_wav


@dataclass(frozen=True)
class Capture:
    source: str
    data: bytes
    """With the segments' headers, but without a trailer."""
    datatype: str
    segments: list[Segment]
    frequency_field: str = "core:frequency"
    """How a message names where the tuning came from."""

    def samples(self) -> np.ndarray:
        """complex64 [sample]: what the file holds, without the headers."""
        size = 2 * rail_type(self.datatype, self.source).itemsize
        parts, position, skipped = [], 0, 0
        for segment in self.segments:
            if segment.header_bytes:
                header = segment.start * size + skipped
                parts.append(self.data[position:header])
                position, skipped = header + segment.header_bytes, skipped + segment.header_bytes
        return decode(b"".join([*parts, self.data[position:]]), self.datatype, self.source)


def open_capture(
    source: str,
    data: bytes,
    metadata: dict[str, Any] | None,
    label: str,
    datatype: str | None,
    sample_rate_hz: float,
) -> Capture:
    """`label` names the metadata. `datatype` replaces the stated one."""
    header = metadata["global"] if metadata else {"core:datatype": "cf32_le"}
    stated, channels = str(header.get("core:datatype")), header.get("core:num_channels", 1)
    if channels == 2 and stated.startswith("r"):  # as a stereo WAV is converted
        stated = "c" + stated[1:]
    elif channels != 1:
        raise InputError(
            f"{label} has core:num_channels = {channels!r}, and a terminal has one antenna. "
            "Give one user's waveform."
        )
    rate_hz = header.get("core:sample_rate", sample_rate_hz)
    _require_rate(rate_hz, sample_rate_hz, f"{label} has core:sample_rate = {rate_hz!r}")
    segments = core_fields.segments(metadata, sample_rate_hz, label) if metadata else [Segment()]
    trailer = core_fields.count(header, "core:trailing_bytes", label)
    capture = Capture(source, data[: max(len(data) - trailer, 0)], datatype or stated, segments)
    if is_wav(data) and not segments[0].header_bytes:
        wav = read_wav(data, source)
        if abs(wav.sample_rate_hz - sample_rate_hz) >= 1:  # the header holds whole hertz
            said = f"{source} has a sample rate of {wav.sample_rate_hz} Hz in its WAV header"
            _require_rate(wav.sample_rate_hz, sample_rate_hz, said)
        capture = replace(capture, data=wav.data, datatype=datatype or wav.datatype)
        if all(segment.frequency_hz is None for segment in segments):
            tuned = [replace(segment, frequency_hz=wav.frequency_hz) for segment in segments]
            capture = replace(capture, segments=tuned, frequency_field="auxi frequency")
    size = 2 * rail_type(capture.datatype, source).itemsize
    if segments[-1].start * size > len(capture.data):
        message = (
            f"{label} has a core:sample_start beyond the end of the data. Check core:offset, and "
            "that the file is whole."
        )
        warnings.warn(message, InputWarning, stacklevel=2)
    return capture


def _require_rate(rate_hz: object, wanted_hz: float, said: str) -> None:
    low_hz, high_hz = 0.999999 * wanted_hz, 1.000001 * wanted_hz
    if not isinstance(rate_hz, int | float) or not low_hz < rate_hz < high_hz:
        raise InputError(
            f"{said}, but the frame was sent at {wanted_hz:.12g} samples per second. "
            "Resample it to that rate."
        )
