"""Write one frame as a folder of SigMF recordings."""

import re
import tempfile
from collections.abc import Callable, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from sigmf import SigMFFile

from channels.errors import InputError
from channels.ofdm_clock import OfdmClock
from linksim.probe import Probe, probe
from linksim.provenance import code_name, this_code
from linksim.recording.fields import (
    DATA,
    META,
    NAMESPACE,
    TERMINAL_VERSION,
    CarrierFields,
    Content,
    OfdmFields,
    UserFields,
    namespaced,
)
from linksim.recording.terminal import terminal_fields
from linksim.scenario import Scenario, to_toml

_OUR_NAMES = re.compile(r"(antennas|originals|user-\d{2,}(-symbols)?)\.sigmf-(meta|data)")
_RECEIVED_SCALE = "The array sends a power of 1, and the path gain to the cell centre is 1."
_SCALES: dict[Content, str] = {
    "antennas": "The mean of |x|^2, summed over the channels, is 1 at the nominal transmit power.",
    "originals": _RECEIVED_SCALE,
    "user": _RECEIVED_SCALE,
    "symbols": "The constellation has a mean power of 1.",
}


def record(
    scenario: Scenario,
    out: str | Path,
    *,
    scheme: str | None = None,
    drop: int = 0,
    group: int = 0,
    overwrite: bool = False,
    precoders: Mapping[str, Callable] | None = None,
    schedulers: Mapping[str, Callable] | None = None,
    fading_models: Mapping[str, Callable] | None = None,
    combiners: Mapping[str, Callable] | None = None,
    receivers: Mapping[str, Callable] | None = None,
    amplifiers: Mapping[str, Callable] | None = None,
    channels: Mapping[str, Callable] | None = None,
) -> list[Path]:
    """Write the first frame of a drop into the folder `out`, as SigMF recordings.

    SigMF is the Signal Metadata Format, which software-defined radio tools read. The result is the
    metadata file of each user's recording.

    `scheme` defaults to the scenario's first. `group` picks among the groups of the time slots. The
    dicts add your own functions, as in `linksim.run`.

    >>> import linksim
    >>> from linksim.recording import record
    >>> scenario = linksim.Scenario(array={"nx": 4, "ny": 4}, users={"served": 2})
    >>> [path.name for path in record(scenario, "frame")]
    ['user-00.sigmf-meta', 'user-01.sigmf-meta']
    """
    folder = Path(out)
    try:
        earlier = _earlier_files(folder, overwrite)
    except OSError as error:
        raise _unwritable(folder, error) from None
    seen = probe(
        scenario,
        scheme and scheme.lower(),
        drop,
        group,
        precoders=precoders,
        schedulers=schedulers,
        fading_models=fading_models,
        combiners=combiners,
        receivers=receivers,
        amplifiers=amplifiers,
        channels=channels,
    )
    if seen.frame.link.receiver.own:
        raise InputError(
            "linksim measure has only the built-in receivers, so a recording cannot be made for "
            'receiver.model. Unset it, and set receiver.sync = "pilots" to send the same pilots.'
        )
    terminals = terminal_fields(seen)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # An earlier recording goes only once the whole of the new one is on the disk.
        with tempfile.TemporaryDirectory(prefix=".recording-", dir=folder) as staging:
            writer = _Writer(Path(staging), seen, scenario, drop, any(terminals))
            names = _write_frame(writer, seen, scenario, terminals)
            for path in earlier:
                path.unlink()
            for path in list(Path(staging).iterdir()):
                path.replace(folder / path.name)
    except OSError as error:
        raise _unwritable(folder, error) from None
    return [folder / (name + META) for name in names]


def _unwritable(folder: Path, error: OSError) -> InputError:
    return InputError(f"Cannot write to {folder}: {error.strerror or error}. Choose another --out.")


def _earlier_files(folder: Path, overwrite: bool) -> list[Path]:
    paths = sorted(folder.iterdir()) if folder.exists() else []
    earlier = [path for path in paths if _OUR_NAMES.fullmatch(path.name)]
    if earlier and not overwrite:
        raise InputError(
            f"{folder} already holds {earlier[0].name}. Choose another folder, or replace that "
            "recording with --overwrite (overwrite=True)."
        )
    return earlier


class _Writer:
    """Writes the recordings of one frame, with the metadata that they share."""

    def __init__(
        self, folder: Path, seen: Probe, scenario: Scenario, drop: int, has_terminal_fields: bool
    ) -> None:
        _, point = next(scenario.points())
        self._folder, self._clock = folder, seen.frame.clock
        self._carrier_hz = point.link.carrier_ghz * 1e9
        self._snapshot_starts = seen.clock.snapshot_starts().tolist()
        self._version = _waveform_fields(seen, point)[0].format_version
        if has_terminal_fields:
            self._version = TERMINAL_VERSION
        self._origin = {
            "format_version": self._version,
            "scheme": seen.frame.link.scheme.name,
            "seed": point.seed,
            "drop": drop,
            "group": seen.frame.group.index,
            "groups": seen.groups,
        }
        if max(self._carrier_hz, self._clock.sample_rate_hz) > 1e12:
            raise InputError("SigMF stops at 1 THz. Lower link.carrier_ghz or the sample rate.")

    def write(self, name: str, held: Content, rows: np.ndarray, about: str, **fields: Any) -> str:
        """Write `rows` [channel, sample], and give the SHA-512 of the data file."""
        clock, data = self._clock, self._folder / (name + DATA)
        np.ascontiguousarray(rows.T, "<c8").tofile(data)
        peak = float(max(np.abs(rows.real).max(), np.abs(rows.imag).max()))
        fields |= self._origin | {"content": held, "scale": _SCALES[held], "peak": peak}
        extension = {"name": NAMESPACE, "version": f"{self._version}.0.0", "optional": True}
        core = {
            "core:datatype": "cf32_le",
            "core:sample_rate": clock.symbol_rate_hz if held == "symbols" else clock.sample_rate_hz,
            "core:num_channels": len(rows),
            "core:description": about,
            "core:recorder": code_name(this_code()),
            "core:extensions": [extension],
        }
        recording = SigMFFile(data_file=data, global_info=core | namespaced(fields))
        recording.add_capture(0, {} if held == "symbols" else {"core:frequency": self._carrier_hz})
        if held != "symbols":
            for snapshot, (start, stop) in enumerate(pairwise(self._snapshot_starts)):
                recording.add_annotation(
                    start, stop - start, {"core:label": f"snapshot {snapshot}"}
                )
        # The library would check its own schema again for each file. Tests validate our metadata.
        recording.tofile(self._folder / (name + META), skip_validate=True)
        return str(recording.get_global_field("core:sha512"))


def _waveform_fields(seen: Probe, point: Scenario) -> tuple[type[UserFields], dict[str, Any]]:
    """The format that describes this waveform, and the fields that are its alone."""
    if isinstance(clock := seen.clock, OfdmClock):
        return OfdmFields, {
            "waveform": point.waveform.type,
            "subcarriers": clock.subcarriers,
            "fft_size": clock.fft_size,
            "derotate": point.ofdm.derotate,
            "echoes": not seen.frame.channel.is_flat,
        }
    return CarrierFields, {
        "samples_per_symbol": clock.samples_per_symbol,
        "rolloff": point.waveform.rolloff,
        "span_symbols": point.waveform.span_symbols,
        "equalizer_taps": seen.frame.link.receiver.equalizer_taps,
    }


def _write_frame(
    writer: _Writer, seen: Probe, scenario: Scenario, terminals: list[dict[str, Any]]
) -> list[str]:
    frame, link, users = seen.frame, seen.frame.link, seen.frame.group.channel
    clock, first, names = frame.clock, frame.group.first, []
    _, point = next(scenario.points())
    describe, of_waveform = _waveform_fields(seen, point)
    modulations = np.empty(len(users.true), object)
    for modulation, some in frame.transmitter.modulations.items():
        modulations[some] = modulation.name
    reference = frame.transmitter.reference(frame.data, frame.pilots)
    about = "What leaves each antenna element; x runs fastest"
    shape, toml = [point.array.nx, point.array.ny], to_toml(scenario)
    if point.channel.key or not users.true.array.is_rectangular_grid:
        shape = [link.elements, 1]
    writer.write("antennas", "antennas", seen.antenna_samples, about, array=shape, scenario=toml)
    about = "Every user's waveform as written. linksim measure needs it unchanged"
    originals_sha512 = writer.write("originals", "originals", seen.user_samples, about)
    for row, candidate in enumerate(users.candidates):
        user, one = first + row, slice(row, row + 1)
        names.append(name := f"user-{user:02}")
        about = f"The symbols sent to user {user} in every snapshot, with any pilots"
        symbols_sha512 = writer.write(f"{name}-symbols", "symbols", reference[one], about)
        fields = describe(
            user=user,
            candidate=int(candidate),
            symbol_rate_hz=clock.symbol_rate_hz,
            symbols=clock.symbols,
            snapshots=clock.snapshots,
            modulation=modulations[row],
            pilot_spacing=link.receiver.layout.spacing if link.receiver.layout else 0,
            combiner=point.receiver.combiner,
            ephemeris_doppler_hz=users.ephemeris.frequency_hz[row],
            ephemeris_doppler_rate_hz_s=users.ephemeris.rate_hz_s[row],
            residual_doppler_hz=frame.doppler_cycles_per_symbol[row] * clock.symbol_rate_hz,
            symbols_file=f"{name}-symbols{DATA}",
            symbols_sha512=symbols_sha512,
            originals_file=f"originals{DATA}",
            originals_sha512=originals_sha512,
            originals_channels=len(users.true),
            originals_channel=row,
            **of_waveform,
            **terminals[row],
        )
        writer.write(
            name,
            "user",
            seen.user_samples[one],
            f"What reaches the antenna of user {user}, with Doppler, interference and noise",
            noise_power=float(frame.group.noise_variance[0]) * clock.oversampling,
            **(
                {}
                if point.channel.key
                else {"spatial_frequency": users.true.spatial_frequency[row].tolist()}
            ),
            **fields.model_dump(exclude_none=True),
        )
    return names
