"""Open what a user names, pair each capture with what was sent, and measure it."""

import hashlib
import math
import os
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from channels.errors import InputError, InputWarning
from linksim.extensions import Extensions
from linksim.recording.archive import ARCHIVES, Archive
from linksim.recording.capture import open_capture
from linksim.recording.core_fields import first_frequency_hz, require_readable
from linksim.recording.fields import DATA, META, UserFields, content, user_fields
from linksim.recording.finding import Found, Sent, find_frame
from linksim.recording.reception import Reading, frame_search, read_capture


@dataclass(frozen=True)
class _Recording:
    archive: Archive
    name: str
    """Of the metadata file, or of a data file that has none."""
    metadata: dict[str, Any] | None

    @property
    def label(self) -> str:
        return self.archive.label(self.name)

    @property
    def header(self) -> dict[str, Any]:
        return self.metadata["global"] if self.metadata else {}


def measure_recording(
    path: str | Path,
    *,
    reference: str | Path | None = None,
    datatype: str | None = None,
    max_offset_hz: float | None = None,
    combiners: Mapping[str, Callable] | None = None,
) -> list[Reading]:
    """Measure one user's recording, or each one in a folder or an archive, as a list of `Reading`.

    It finds the frame in time and frequency, receives it as a run would, and compares the symbols
    with those that were sent.

    `reference` is the user's recording as `record` wrote it, for a capture without our metadata.
    `datatype` replaces `core:datatype` or a WAV header's; a bare file is cf32_le without it.
    `max_offset_hz` is how far the search looks for the carrier. `combiners` has your own, if the
    recording names one.

    >>> import linksim
    >>> from linksim.recording import measure_recording, record
    >>> scenario = linksim.Scenario(array={"nx": 4, "ny": 4}, users={"served": 2})
    >>> files = record(scenario, "frame")
    >>> [(reading.user, reading.bit_errors) for reading in measure_recording("frame")]
    [(0, 0), (1, 0)]
    """
    if max_offset_hz is not None and not 0 <= max_offset_hz < math.inf:
        raise InputError(f"--max-offset-hz {max_offset_hz}: give a frequency of 0 or more.")
    extensions = Extensions.of(combiners=combiners)
    recordings, readings, stale = _open(Path(path), foreign=reference is not None), [], []
    described_by = None if reference is None else _open_reference(Path(reference))
    for recording in recordings:
        origin = described_by or recording
        fields = user_fields(origin.header, origin.label)
        source, data = _data(recording)
        described = recording.metadata, recording.label
        capture = open_capture(source, data, *described, datatype, fields.clock.sample_rate_hz)
        sent = Sent(fields, *_companions(origin, fields), _carrier_hz(origin, fields))
        found = find_frame(capture, sent, frame_search(fields, max_offset_hz))
        readings.append(_read(found, extensions))
        checksum = recording.header.get("core:sha512")
        if checksum and str(checksum).lower() != hashlib.sha512(data).hexdigest():
            stale.append(source)
    if stale:
        which = f"{stale[0]} and {len(stale) - 1} more" if stale[1:] else stale[0]
        message = (
            f"core:sha512 does not match {which}. If you replaced the data, that is expected: "
            "delete the field to silence this."
        )
        warnings.warn(message, InputWarning, stacklevel=2)
    return sorted(readings, key=lambda reading: reading.user)


def _read(found: Found, extensions: Extensions) -> Reading:
    try:
        reading = read_capture(found, extensions)
    except InputError as error:
        raise InputError(" It ".join([str(error), *found.breaks()])) from None
    for note in found.notes():
        warnings.warn(f"{found.capture.source} {note}", InputWarning, stacklevel=3)
    return reading


def _open(path: Path, foreign: bool) -> list[_Recording]:
    """In a folder or an archive, recordings without our fields count only if `foreign`."""
    if os.path.isdir(path) or (os.path.isfile(path) and path.name.lower().endswith(ARCHIVES)):
        return _contents(Archive(path), foreign)
    if os.path.isdir(path.parent):
        archive, stem = Archive(path.parent), path.name.removesuffix(DATA)
        for name in (path.name, stem + META):
            if name.lower().endswith(META) and archive.has(name):
                return [_Recording(archive, name, archive.metadata(name))]
        if archive.has(path.name):
            return [_data_file(archive, path)]
    raise InputError(f"There is no recording or folder {path}. Check the path.")


def _data_file(archive: Archive, path: Path) -> _Recording:
    """With the metadata beside it whose core:dataset it is, if there is any."""
    if path.suffix.lower() == ".sigmf-collection":
        raise InputError(f"{path} is a SigMF collection. Name one of its recordings.")
    for name in (path.stem + META, path.name + META):
        if archive.has(name):
            recording = _Recording(archive, name, archive.metadata(name))
            if recording.header.get("core:dataset") == path.name:
                return recording
    return _Recording(archive, path.name, None)


def _contents(archive: Archive, foreign: bool) -> list[_Recording]:
    names = archive.names()
    found = [_Recording(archive, n, archive.metadata(n)) for n in names if n.lower().endswith(META)]
    kinds = {recording.name: content(recording.header, recording.label) for recording in found}
    wanted = ("user", None) if foreign else ("user",)
    chosen = [recording for recording in found if kinds[recording.name] in wanted]
    if not found:
        raise InputError(f"{archive.path} holds no {META} file. Name a recording's folder or file.")
    skipped = [name for name, kind in kinds.items() if kind is None and not foreign]
    skipped += [n for n in names if n.endswith(DATA) and n.removesuffix(DATA) + META not in kinds]
    if chosen and skipped:
        message = (
            f"{archive.label(skipped[0])}{' and others' * (len(skipped) > 1)}: skipped for lack of "
            "linksim metadata. Measure such a file on its own, with --reference."
        )
        warnings.warn(message, InputWarning, stacklevel=3)
    return chosen or found[:1]  # whose refusal says what it is


def _open_reference(path: Path) -> _Recording:
    first, *others = _open(path, foreign=False)
    if others or content(first.header, first.label) is None:
        raise InputError(
            f"--reference {path} must be one user's recording as linksim wrote it, such as "
            f"DIR/user-00{META}"
        )
    return first


def _data(recording: _Recording) -> tuple[str, bytes]:
    name, header = recording.name, recording.header
    if recording.metadata:
        require_readable(recording.metadata, recording.label)
        name = str(header.get("core:dataset") or name[: -len(META)] + DATA)
        if not recording.archive.has(name):
            fix = f"Put {name} beside it."
            if header.get("core:dataset"):
                fix = f"Its core:dataset, {name}, must be the bare name of a file beside it."
            elif header.get("core:metadata_only"):
                fix = "It is core:metadata_only. Give a recording with samples."
            raise InputError(f"{recording.label} has no data file. {fix}")
    return recording.archive.label(name), recording.archive.read(name)


def _carrier_hz(origin: _Recording, fields: UserFields) -> float | None:
    """From `originals` if it can be: the user's metadata may have been edited to suit a capture."""
    name = fields.originals_file.removesuffix(DATA) + META
    with suppress(InputError):
        if origin.archive.has(name):
            return first_frequency_hz(origin.archive.metadata(name), name)
    return first_frequency_hz(origin.metadata or {}, origin.label)


def _companions(origin: _Recording, fields: UserFields) -> tuple[np.ndarray, np.ndarray]:
    """The sent symbols [symbol] and the waveforms as written [channel, sample]."""
    archive, label = origin.archive, origin.label
    sent = archive.companion(fields.symbols_file, fields.symbols_sha512, "the sent symbols", label)
    originals = archive.companion(
        fields.originals_file, fields.originals_sha512, "the original waveforms", label
    )
    shape = fields.clock.samples, fields.originals_channels
    if (len(sent), len(originals)) != (8 * fields.symbols, 8 * math.prod(shape)):
        raise InputError(
            f"{label} describes a frame of another size than {fields.symbols_file} and "
            f"{fields.originals_file} hold. Restore its linksim fields, or record again."
        )
    return np.frombuffer(sent, "<c8").copy(), np.frombuffer(originals, "<c8").reshape(shape).T
