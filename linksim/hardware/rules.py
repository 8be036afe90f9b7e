"""Hardware keys that cannot combine with other keys, or that would do nothing."""

import warnings

from channels.errors import InputError, InputWarning
from linksim.hardware.registry import AMPLIFIERS
from linksim.scenario import Scenario
from linksim.scenario.hardware import HardwareKeys
from linksim.scenario.idle import warn_unused

_NEED_ELEMENTS = (
    "amplifier",
    "converter_bits",
    "gain_error_db",
    "phase_error_deg",
    "failed_elements",
    "beam_squint",
)
_NEED_PULSES = ("timing_offset_symbols", "timing_error_symbols", "beam_squint")
_CURVE_KEYS = (
    "rapp_smoothness",
    "saleh_am_beta",
    "saleh_pm_alpha",
    "saleh_pm_beta",
    "amplifier_table",
)
# A switch, and the keys that only adjust what it turns on.
_ADJUSTMENTS = {
    "amplifier": ("backoff_db", "power_reference", *_CURVE_KEYS),
    "element_limit_db": ("element_limit_mode",),
    "converter_bits": ("converter_headroom_db",),
    "satellite_phase_noise": ("satellite_phase_noise_shift_db",),
    "terminal_phase_noise": ("terminal_phase_noise_shift_db",),
}


def check_combination(point: Scenario, elements: int) -> None:
    """Raise `InputError` for keys that cannot combine; warn of those that may mislead."""
    keys, oversampling = point.hardware, point.clock().oversampling
    changed = {name for name, value in keys if value != HardwareKeys.model_fields[name].default}
    for name in _NEED_ELEMENTS:
        if name in changed and point.run.engine == "beam":
            raise InputError(
                f'hardware.{name} acts on each antenna, and run.engine = "beam" does not form the '
                'antennas\' samples. Set run.engine = "element".'
            )
    for name in _NEED_PULSES:
        if name in changed and oversampling < 2 and not point.is_ofdm:
            raise InputError(
                f"hardware.{name} delays pulses, and waveform.samples_per_symbol = 1 has none. "
                "Set it to 2 or more."
            )
    if keys.failed_elements >= elements:
        raise InputError(
            f"hardware.failed_elements = {keys.failed_elements} leaves none of the {elements} "
            "elements working. Lower it."
        )
    for switch, names in _ADJUSTMENTS.items():
        if switch not in changed and (idle := sorted(changed.intersection(names))):
            _warn(f"hardware.{idle[0]} does nothing where hardware.{switch} is off.")
    if keys.amplifier not in AMPLIFIERS:
        warn_unused(keys, f'with hardware.amplifier = "{keys.amplifier}"', *_CURVE_KEYS)
    if "amplifier" in changed and oversampling < 3:
        _warn(
            f"At waveform.samples_per_symbol = {point.waveform.samples_per_symbol}, distortion "
            "that hardware.amplifier would put outside the band folds into it. Use 4 or more."
        )


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
