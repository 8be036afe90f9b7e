"""The amplifiers that `hardware.amplifier` can name."""

from collections.abc import Callable

from channels.errors import InputError
from linksim.hardware.curve_file import read_curve
from linksim.hardware.curves import Curve, Rapp, Saleh
from linksim.scenario.hardware import HardwareKeys

CurveMaker = Callable[[HardwareKeys], Curve | None]
"""From the [hardware] keys. For a plain function of power: `lambda keys: Formula(function)`."""


def _table(keys: HardwareKeys) -> Curve:
    if not keys.amplifier_table:
        raise InputError('hardware.amplifier = "table" needs a file. Set hardware.amplifier_table.')
    return read_curve(keys.amplifier_table)


AMPLIFIERS: dict[str, CurveMaker] = {
    "none": lambda keys: None,
    "rapp": lambda keys: Rapp(keys.rapp_smoothness),
    "saleh": lambda keys: Saleh(keys.saleh_am_beta, keys.saleh_pm_alpha, keys.saleh_pm_beta),
    "table": _table,
}
