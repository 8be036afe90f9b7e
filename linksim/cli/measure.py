"""`linksim measure`"""

import json
import warnings
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from channels.errors import InputWarning
from linksim.cli.options import PluginOption

if TYPE_CHECKING:
    from linksim.recording import Reading

_HEADINGS = "user", "SINR dB", "EVM %", "bit errors", "delay samples", "offset Hz", "match %"


def measure(
    recording: Annotated[
        Path,
        typer.Argument(
            metavar="RECORDING", help="A SigMF, WAV or bare file, an archive or a folder."
        ),
    ],
    reference: Annotated[
        Path | None,
        typer.Option(
            "--reference",
            metavar="FILE",
            help="The user's recording as linksim wrote it, for a capture without its metadata.",
        ),
    ] = None,
    datatype: Annotated[
        str | None,
        typer.Option(
            "--datatype",
            metavar="TYPE",
            help="Sample type, such as ci16_le (as the file says; cf32_le for a bare file).",
        ),
    ] = None,
    max_offset_hz: Annotated[
        float | None,
        typer.Option(
            "--max-offset-hz",
            metavar="HZ",
            help="How far to look for the carrier (16 cycles a frame, or 2 % of the symbol rate).",
        ),
    ] = None,
    plugins: PluginOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Find the frame in a recording; print each user's SINR, EVM and bit errors."""
    from linksim.extensions.plugins import load_plugins
    from linksim.recording import measure_recording

    combiners = load_plugins(plugins)["combiners"]
    if plugins and not combiners:
        message = "--plugin has no effect: measure uses only COMBINERS, and there are none."
        warnings.warn(message, InputWarning, stacklevel=1)
    readings = measure_recording(
        recording,
        reference=reference,
        datatype=datatype,
        max_offset_hz=max_offset_hz,
        combiners=combiners,
    )
    if as_json:
        print(json.dumps({"users": [asdict(reading) for reading in readings]}, indent=2))
        return
    rows = [_HEADINGS, *map(_fields, readings)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    files = ["file", *(Path(reading.recording).name for reading in readings)]
    for row, file in zip(rows, files, strict=True):
        print(*map(str.rjust, row, widths), file, sep="  ")
    if any(reading.sinr_db is None for reading in readings):
        print(
            "< marks a 95 % upper bound: the frame is there, but no signal shows above the floor."
        )


def _fields(reading: "Reading") -> tuple[str, ...]:
    under_floor = reading.sinr_db is None
    return (
        str(reading.user),
        f"< {reading.sinr_bound_db:.1f}" if under_floor else f"{reading.sinr_db:.2f}",
        "-" if reading.evm is None else f"{100 * reading.evm:.2f}",
        "-" if reading.bit_errors is None else f"{reading.bit_errors} / {reading.bits}",
        f"{reading.delay_samples:z.2f}",
        f"{reading.offset_hz:z.0f}",
        f"{100 * reading.match:.1f}",
    )
