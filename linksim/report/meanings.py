"""What a figure counts and what it leaves out, in words for the tables and plots that show it.

Most of it is read from the scenario, so that older results get the same words.
"""

import math
from collections.abc import Callable, Collection, Sequence

from linksim.report.fact_sheet import span
from linksim.report.runs import Point
from linksim.report.wording import distinct, label, listed
from linksim.scenario.coding import CodingKeys

OUTPUT_BACKOFF = "fact_amplifier_predicted_output_backoff_db"
_EBN0, _ESN0, _POWER = "link.ebn0_db", "link.esn0_db", "link.tx_power_dbm"
_POWERS = {
    "link.eirp_dbw": "EIRP",
    "link.eirp_density_dbw_mhz": "EIRP density",
    _POWER: "Transmit power",
}
_LEVELS = {_EBN0: "Eb/N0", _ESN0: "Es/N0"} | _POWERS
_P5 = "terminal_rate_p5"
_ENOUGH_DROPS = 72  # fewer can miss the worst 5 %
_WIDE_SHARE = 0.1
_AXIS_ROOM = 36  # characters after an axis's name; the notes say the rest


def _given(point: Point, key: str) -> bool:
    value = point.setting(key)
    return value not in (None, "", "none") and value == value  # an axis has NaN for None


def _on(*keys: str) -> Callable[[Point], bool]:
    return lambda p: any(_given(p, key) and p.setting(key) for key in keys)


def _hardware(*names: str) -> Callable[[Point], bool]:
    return _on(*(f"hardware.{name}" for name in names))


def _is_ofdm(point: Point) -> bool:
    return "ofdm" in (point.setting("waveform.type") or "")


def _fades_quickly(point: Point) -> bool:
    return point.setting("fading.model") not in (None, "none", "snapshot")


def _leaks_between_subcarriers(point: Point) -> bool:
    late = point.setting("ofdm.derotate") == "after-fft"
    return _is_ofdm(point) and (late or _fades_quickly(point) or _has_offset(point))


def _has_short_pulse(point: Point) -> bool:
    shaped = not _is_ofdm(point) and point.setting("waveform.samples_per_symbol") != 1
    return shaped and (point.setting("waveform.span_symbols") or math.inf) < 32


_has_amplifier, _has_own_receiver = _hardware("amplifier"), _on("receiver.model")
_has_offset = _on("csi.ephemeris_error_hz", "csi.ephemeris_rate_error_hz_s")
_UNPREDICTED: dict[str, Callable[[Point], bool]] = {
    "the element limit": lambda p: (
        _given(p, "hardware.element_limit_db") and p["fact_element_limit_in_design"] != "yes"
    ),
    "the amplifier": _has_amplifier,
    "the converters": _hardware("converter_bits"),
    "calibration errors": _hardware("gain_error_db", "phase_error_deg"),
    "failed elements": _hardware("failed_elements"),
    "phase noise": _hardware(
        *("satellite_phase_noise", "satellite_linewidth_hz"),
        *("terminal_phase_noise", "terminal_linewidth_hz"),
    ),
    "timing errors": _hardware("timing_offset_symbols", "timing_error_symbols"),
    "beam squint": _hardware("beam_squint"),
    "the pilot receiver's estimation loss": lambda p: (
        p.setting("receiver.sync") == "pilots" and not _has_own_receiver(p)
    ),
    "your own receiver": _has_own_receiver,
    "echoes": lambda p: str(p.setting("fading.model")).startswith("ntn-tdl"),
    "fading within a snapshot": _fades_quickly,
    "inter-carrier interference": _leaks_between_subcarriers,
    "the short pulse": _has_short_pulse,
}


def prediction_note(points: Sequence[Point]) -> str:
    """The impairments of these points that only the measurement has."""
    left_out = [name for name, has in _UNPREDICTED.items() if any(map(has, points))]
    return f"The prediction leaves out {listed(left_out)}." if left_out else ""


def reuse_varies(points: Sequence[Point]) -> bool:
    """If so, the cells' own rates cannot be compared."""
    return len({point.reuse_factor for point in points if point.reuse_factor > 0}) > 1


def reuse_note(points: Sequence[Point]) -> str:
    """That a cell's rate is not charged for the other colours' spectrum."""
    factors = [point.reuse_factor for point in points]
    if not any(factor > 1 for factor in factors):
        return ""
    return (
        "A cell's rates are per hertz of its own band. Per hertz of the whole system, they are "
        f"smaller by the reuse factor ({span(factors)})."
    )


def level_notes(points: Sequence[Point]) -> list[str]:
    """Where the power or the SNR is taken, and what Eb/N0 counts."""
    notes = []
    for key, name in _LEVELS.items():
        own = [point for point in points if _level_key(point) == key]
        if places := distinct(map(_taken, own)):
            backoff = span([round(point[OUTPUT_BACKOFF], 1) for point in own])
            notes.append(
                f"{name} is taken {' or '.join(places)}."
                + f" The predicted output back-off is {backoff} dB." * bool(backoff)
            )
    by_ebn0 = [point for point in points if _level_key(point) == _EBN0]
    if len(counted := distinct(map(_counted, by_ebn0))) == 1:
        notes.append(f"Eb/N0 is {counted[0]} (link.ebn0_counts_overhead).")
    elif counted:
        notes.append(f"Eb/N0 differs between the points: {'; '.join(counted)}.")
    return notes


def axis_qualifier(key: str, points: Sequence[Point]) -> str:
    """What must follow the name of a power or SNR axis, as far as the points agree on it."""
    if key not in _LEVELS:
        return ""
    parts = [distinct(map(_taken, points))]
    if key == _EBN0:
        parts.insert(0, distinct(map(_counted, points)))
    if key in _POWERS and any(point.setting("neighbours.rings") for point in points):
        parts.insert(0, ["per cell"])
    agreed = [f", {words[0]}" for words in parts if len(words) == 1]
    return "".join(agreed if len("".join(agreed)) <= _AXIS_ROOM else agreed[:1])


def spare_band(points: Sequence[Point]) -> str:
    """What widens the band beyond the symbol rate."""
    return " or ".join(distinct("the prefix" if _is_ofdm(p) else "the roll-off" for p in points))


def sent(point: Point) -> str:
    """Its modulation and code, such as "uncoded QPSK"."""
    if (mcs := point.setting("coding.mcs")) == "auto":
        return "5G's LDPC code with link adaptation"
    if _given(point, "coding.mcs"):
        return f"5G's MCS {label(mcs)}"
    if (modulation := str(point.setting("waveform.modulation") or "qpsk").upper()) == "GAUSSIAN":
        return "Gaussian symbols"
    if not point.coded:
        return f"uncoded {modulation}"
    if _given(point, "coding.rate"):
        rate = point.setting("coding.rate")
    else:
        usual = CodingKeys()
        info_bits = point.setting("coding.info_bits") or usual.info_bits
        rate = info_bits / (point.setting("coding.coded_bits") or usual.coded_bits)
    return f"{modulation} with 5G's LDPC code at rate {span([rate])}"


def ber_counted(points: Sequence[Point]) -> str:
    """What follows the words "bit error rate"."""
    counted = [point for point in points if point["bits"] > 0] or points
    uncoded = distinct(sent(p).removeprefix("uncoded ") for p in counted if not p.coded)
    coded = ["after decoding"] * any(point.coded for point in counted)
    return ", or ".join([f"of uncoded {' or '.join(uncoded)}"] * bool(uncoded) + coded)


def few_drops_note(points: Sequence[Point], names: Collection[str]) -> str:
    """Why the bars of these variables reach so far, if the reason is the number of drops."""
    shares = {"outage", "starved_share"}.intersection(names)
    few = [
        point["drops"]
        for point in points
        if 0 < point["drops"] < _ENOUGH_DROPS
        and (
            any(point[f"{name}_high"] - point[name] > _WIDE_SHARE for name in shares)
            or (_P5 in names and point[f"{_P5}_low"] <= 0 < point[_P5])
        )
    ]
    return (
        f"There are too few drops ({span(few)}) to bound these figures: a bar allows for a bad "
        "drop that has not been seen. Raise run.drops."
    ) * bool(few)


def column_notes(points: Sequence[Point]) -> list[str]:
    """What the full table's headings have no room for."""
    threshold = span([point.setting("run.outage_sinr_db") or 0 for point in points])
    notes = [
        "The Shannon rate is a limit from the SINR, whatever the modulation. Figures in bit/s/Hz "
        f"are not charged for {spare_band(points)}.",
        f"SINR is a mean of power ratios, not of dB. Outage is an SINR under {threshold} dB.",
        'starved: the share of all terminals that a drop never serves. "Served users" leaves them '
        'out, and "All terminals" counts their rates as zero.',
        *filter(None, [intervals_note(points)]),
    ]
    if any(_level_key(point) not in _POWERS for point in points):
        notes.append("Es/N0 and Eb/N0 are for each user, so the power grows with the load.")
    return notes


def intervals_note(points: Sequence[Point]) -> str:
    """What the served users' figures mean when the group changes from interval to interval."""
    return (
        "Over scheduling intervals, each terminal that was ever served counts once in SINR and "
        "outage, with its mean SINR while served."
    ) * any(point.has_intervals for point in points)


def _level_key(point: Point) -> str:
    return next((key for key in _LEVELS if _given(point, key)), _POWER)


def _taken(point: Point) -> str:
    if _has_amplifier(point):
        saturated = point.setting("hardware.power_reference") == "saturated"
        return "at saturation" if saturated else "before compression"
    return "before the element limit" * _given(point, "hardware.element_limit_db")


def _counted(point: Point) -> str:
    overhead = ["pilots"] * (point["fact_pilot_overhead"] > 0) + ["prefix"] * _is_ofdm(point)
    word = "with" if point.setting("link.ebn0_counts_overhead") else "without"
    return f"{word} {listed(overhead)}" if overhead else ""
