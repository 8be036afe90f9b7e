"""From the [hardware] keys to the parts that they switch on, or to a refusal."""

import itertools
import warnings

import numpy as np

from channels.arrays.planar import PlanarArray
from channels.errors import InputError, InputWarning
from linksim.hardware.amplifier import Amplifier
from linksim.hardware.calibration import Calibration, PowerLimit
from linksim.hardware.chain import Hardware, Timing
from linksim.hardware.converter import Converter, best_headroom_db
from linksim.hardware.curves import Curve
from linksim.hardware.oscillator import MASKS, Oscillator, ka_band_mask
from linksim.hardware.registry import AMPLIFIERS, CurveMaker
from linksim.hardware.rules import check_combination
from linksim.hardware.squint import MAX_TERMS, Squint
from linksim.scenario import Scenario


def build_hardware(
    point: Scenario,
    make_curve: CurveMaker | None = None,
    elements: int | None = None,
    array: PlanarArray | None = None,
) -> Hardware | None:
    """The hardware of a scenario without a sweep; None when every impairment is off.

    `make_curve` is the amplifier that the scenario names, which is needed if it is not built in.
    `elements` and `array` are the channel's, by default those of the scenario's plain rectangle.
    """
    keys, elements = point.hardware, elements or point.array.nx * point.array.ny
    check_combination(point, elements)
    share = point.cells / elements  # an element's mean power: every cell sends a power of 1
    errors = keys.gain_error_db, keys.phase_error_deg, keys.failed_elements
    offsets = keys.timing_offset_symbols, keys.timing_error_symbols
    hardware = Hardware(
        power_limit=_power_limit(point, share),
        converter=_converter(point, share),
        amplifier=_amplifier(point, share, (make_curve or AMPLIFIERS[keys.amplifier])(keys)),
        calibration=Calibration(elements, *errors) if any(errors) else None,
        squint=_squint(point, array or PlanarArray(point.array.nx, point.array.ny))
        if keys.beam_squint
        else None,
        timing=Timing(*offsets) if any(offsets) else None,
        satellite_oscillator=_oscillator(point, "hardware.satellite"),
        terminal_oscillator=_oscillator(point, "hardware.terminal"),
    )
    return None if hardware == Hardware() else hardware


def _power_limit(point: Scenario, share: float) -> PowerLimit | None:
    keys = point.hardware
    if keys.element_limit_db is None:
        return None
    power = 10 ** (keys.element_limit_db / 10) * share
    return PowerLimit(power, common=keys.element_limit_mode == "common")


def _converter(point: Scenario, share: float) -> Converter | None:
    bits, headroom_db = point.hardware.converter_bits, point.hardware.converter_headroom_db
    if bits is None:
        return None
    return Converter(bits, best_headroom_db(bits) if headroom_db == "auto" else headroom_db, share)


def _amplifier(point: Scenario, share: float, curve: Curve | None) -> Amplifier | None:
    keys = point.hardware
    if curve is None:
        return None
    saturated = curve.peak_power * 10 ** (keys.backoff_db / 10)
    gain = saturated**-0.5 if keys.power_reference == "saturated" else 1.0
    return Amplifier(curve, keys.backoff_db, share, gain)


def _squint(point: Scenario, array: PlanarArray) -> Squint:
    oversampling, rolloff = point.clock().oversampling, point.waveform.rolloff * (not point.is_ofdm)
    squint = Squint(
        array,
        samples_per_cycle=point.clock().sample_rate_hz / (point.link.carrier_ghz * 1e9),
        band_edge=(1 + rolloff) / (2 * oversampling),
    )
    most, rate_key = squint.reach(MAX_TERMS) / oversampling, "link.symbol_rate_mhz"
    if not point.is_ofdm:
        # Beyond half a pulse's tail, a symbol's main lobes would slide off the end of the waveform.
        most = min(most, point.waveform.span_symbols / 4)
    elif point.ofdm.resource_blocks:
        rate_key = "ofdm.resource_blocks"
    if (lead := squint.worst_lead / oversampling) > most:
        raise InputError(
            f"hardware.beam_squint: the array's corner can lead its centre by {lead:.3g} symbols, "
            f"and the limit is {most:.3g}. Lower {rate_key}, or use a smaller array."
        )
    return squint


def _oscillator(point: Scenario, prefix: str) -> Oscillator | None:
    key = f"{prefix}_phase_noise"
    mask, linewidth_hz = point.get(key), point.get(f"{prefix}_linewidth_hz")
    if mask == "none" and not linewidth_hz:
        return None
    points = MASKS.get(mask, ()) if isinstance(mask, str) else _mask_points(key, mask)
    if mask == "3gpp-ka":
        points = ka_band_mask(point.link.carrier_ghz)
    shift_db = point.get(f"{key}_shift_db")
    shifted = tuple((offset_hz, level + shift_db) for offset_hz, level in points)
    oscillator = Oscillator(point.clock().sample_rate_hz, shifted, linewidth_hz)
    if not isinstance(mask, str):
        _warn_if_too_sharp(key, oscillator)
    return oscillator


def _mask_points(key: str, mask: list) -> tuple[tuple[float, float], ...]:
    form = "Write pairs of offset in Hz and dBc/Hz, such as [[1e3, -70], [1e6, -110]]."
    if not mask:
        raise InputError(f"{key} has no points. {form}")
    for pair in mask:
        is_pair = isinstance(pair, list) and len(pair) == 2
        if not is_pair or not (0.01 <= pair[0] <= 1e12 and -300 <= pair[1] <= 60):
            raise InputError(
                f"{key}: {pair} is not an offset from 0.01 to 1e12 Hz and a level from -300 to "
                f"60 dBc/Hz. {form}"
            )
    if all(level > 0 for _, level in mask):
        raise InputError(f"{key}: every level is above the carrier. Add the minus signs.")
    points = tuple(sorted((offset_hz, level) for offset_hz, level in mask))
    for (offset_hz, _), (next_hz, _) in itertools.pairwise(points):
        if offset_hz == next_hz:
            raise InputError(f"{key} gives the offset {offset_hz:g} Hz twice. Keep one.")
    return points


def _warn_if_too_sharp(key: str, oscillator: Oscillator) -> None:
    top_hz = oscillator.sample_rate_hz / 2
    corners_hz = [offset_hz for offset_hz, _ in oscillator.mask if offset_hz < top_hz]
    grid_hz = np.geomspace(min(oscillator.lowest_hz, top_hz) / 2, top_hz, 300)
    offset_hz = np.concatenate([grid_hz, corners_hz])
    error_db = 10 * np.log10(oscillator.designed_density(offset_hz) / oscillator.density(offset_hz))
    worst = abs(error_db).argmax()
    if abs(error_db[worst]) > 1:
        warnings.warn(
            f"{key}: the generated noise is {error_db[worst]:+.1f} dB from the mask at "
            f"{offset_hz[worst]:.3g} Hz. Spurs and steep edges are smoothed over.",
            InputWarning,
            stacklevel=2,
        )
