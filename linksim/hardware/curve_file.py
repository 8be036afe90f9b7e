"""Read an amplifier's measured AM/AM and AM/PM curves."""

import math

import numpy as np

from channels.errors import InputError
from channels.files.columns import Column
from channels.files.delimited import read_table
from channels.files.table import Table
from channels.files.units import ANGLE_DEG, POWER_DB
from linksim.hardware.curves import Measured

_COLUMNS = {
    "input_db": Column(
        ("input", "pin", "input power", "power in", "input level", "rf in", "drive", "vin"),
        POWER_DB,
        vague_names=("in",),
    ),
    "output_db": Column(
        ("output", "pout", "output power", "power out", "output level", "rf out", "vout"),
        POWER_DB,
        vague_names=("out", "am/am"),
    ),
    "ibo_db": Column(("ibo", "input back-off"), {"dB": 1}, "dB"),
    "obo_db": Column(("obo", "output back-off"), {"dB": 1}, "dB"),
    "gain_db": Column(("gain", "power gain", "s21"), {"dB": 1}),
    "phase_deg": Column(
        (
            *("phase", "phase shift", "am/pm", "output phase", "phase out", "phase change"),
            *("relative phase", "s21 phase", "phase angle", "angle", "phi", "φ"),
        ),
        ANGLE_DEG,
        "deg",
    ),
}


def read_curve(path: str) -> Measured:
    """Rows may come in any order, and each power column may have any reference level."""
    table = _without_origin(read_table(path, "hardware.amplifier_table", _COLUMNS))
    drive, *spare_inputs = _present(table, "input_db", "ibo_db")
    result, *spare_outputs = _present(table, "output_db", "obo_db", "gain_db")
    input_db, output_db = _levels_db(table, drive), _levels_db(table, result)
    if result == "gain_db":
        output_db += input_db
    phase_deg = _phases_deg(table)
    if len(table) < 2:
        raise InputError(f"{table.source} has one row. Give the curve up to saturation.")
    order = np.argsort(input_db, kind="stable")
    input_db, output_db, phase_deg = input_db[order], output_db[order], phase_deg[order]
    if len(repeats := np.flatnonzero(np.diff(input_db) == 0)):
        raise InputError(
            f"{table.where(order[repeats[0] + 1])}: input_db = {input_db[repeats[0]]:g} is given "
            "twice. Keep one."
        )
    if output_db.argmax() == 0:
        raise InputError(
            f"{table.source}: output_db never rises above its value at the lowest input. "
            "Give output power, not gain or back-off, from the linear region up; or name the "
            "column gain_db or obo_db."
        )
    slopes = np.diff(output_db) / np.diff(input_db)
    if abs(slopes[0] - 1) > 0.2:
        table.warn(
            f"starts at {slopes[0]:.2f} dB per dB, yet its lowest row is taken as "
            "linear. Add rows at lower power, and check the units of both columns."
        )
    elif output_db.argmax() == len(table) - 1 and slopes[-1] > 0.5:
        table.warn(
            f"ends at {slopes[-1]:.2f} dB per dB, yet its highest row is taken as "
            "saturation, and hardware.backoff_db counts from there. Add rows at higher power."
        )
    table.name_unused(*spare_inputs, *spare_outputs)
    return Measured(*(tuple(column.tolist()) for column in (input_db, output_db, phase_deg)))


def _present(table: Table, *columns: str) -> list[str]:
    """Those that the file has; or the first, whose absence is then the error."""
    return [column for column in columns if column in table] or [columns[0]]


def _without_origin(table: Table) -> Table:
    """A curve in watts may start with nothing in and nothing out, which has no level in dB."""
    if "input_db" not in table or "output_db" not in table:
        return table
    rows = [
        row
        for row in range(len(table))
        if any(table.value(name, row) > -math.inf for name in ("input_db", "output_db"))
    ]
    return table.only(rows) if rows else table


def _levels_db(table: Table, column: str) -> np.ndarray:
    levels_db = table.numbers(column, -230, 230)
    # Back-off is written with either sign. Its largest is far below saturation, not above.
    if column in ("ibo_db", "obo_db") and levels_db.max() > -levels_db.min():
        return -levels_db
    return levels_db


def _phases_deg(table: Table) -> np.ndarray:
    phase_deg = table.numbers("phase_deg", -3600, 3600, optional="phase_deg" not in table)
    if 0 < abs(phase_deg).max() <= math.tau and not table.has_unit("phase_deg"):
        raise InputError(
            f"{table.source}: the column {table.found['phase_deg'].header!r} could be in degrees "
            "or radians. Name it phase_deg or phase_rad."
        )
    return phase_deg
