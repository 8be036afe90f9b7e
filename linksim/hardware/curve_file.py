"""Read an amplifier's measured AM/AM and AM/PM curves."""

import warnings

import numpy as np

from channels.errors import InputError, InputWarning
from channels.files.text import read_table
from linksim.hardware.curves import Measured

_COLUMNS = {
    "input_db": ("input_dbm", "input_dbw", "pin_db", "pin_dbm", "pin_dbw"),
    "output_db": ("output_dbm", "output_dbw", "pout_db", "pout_dbm", "pout_dbw"),
    "phase_deg": ("phase_degrees", "phase_shift_deg", "am_pm_deg"),
}


def read_curve(path: str) -> Measured:
    """Rows may come in any order, and each power column may have any reference level."""
    table = read_table(path, "hardware.amplifier_table", _COLUMNS)
    input_db, output_db = (table.numbers(name, -200, 200) for name in ("input_db", "output_db"))
    phase_deg = table.numbers("phase_deg", -3600, 3600, default=0)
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
            "Give output power, not gain or back-off, from the linear region up."
        )
    slopes = np.diff(output_db) / np.diff(input_db)
    if abs(slopes[0] - 1) > 0.2:
        _warn(
            f"{table.source} starts at {slopes[0]:.2f} dB per dB, yet its lowest row is taken as "
            "linear. Add rows at lower power, and check that both columns are in dB."
        )
    elif output_db.argmax() == len(table) - 1 and slopes[-1] > 0.5:
        _warn(
            f"{table.source} ends at {slopes[-1]:.2f} dB per dB, yet its highest row is taken as "
            "saturation, and hardware.backoff_db counts from there. Add rows at higher power."
        )
    return Measured(*(tuple(column.tolist()) for column in (input_db, output_db, phase_deg)))


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
