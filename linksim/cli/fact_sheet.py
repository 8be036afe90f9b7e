"""The facts of `linksim check` as text."""

from typing import Any

# Each fact goes under the first heading that has a part of its name.
_HEADINGS = {
    "Hardware": (
        "amplifier",
        "converter",
        "calibration",
        "phase_noise",
        "timing",
        "limit",
        "aperture",
    ),
    "Channel and receiver": ("fading", "k_factor", "spread", "shadow", "csi_", "receiver", "pilot"),
    "Load and regime": (
        "bin",
        "regime",
        "exponent",
        "candidates",
        "served",
        "repetitions",
        "slots",
        "alpha",
    ),
    "Cost": ("frame", "memory", "total"),
    "Doppler and timing": ("doppler", "snapshot", "floor"),
    "Link budget": ("_db",),
    "Geometry": ("",),
}
_UNITS = {
    "_hz_s": "Hz/s",
    "_hz": "Hz",
    "_dbm": "dBm",
    "_dbi": "dBi",
    "_db": "dB",
    "_km": "km",
    "_deg": "deg",
    "_us": "µs",
    "_ns": "ns",
    "_ms": "ms",
    "_gb": "GB",
    "_gflop": "GFLOP",
}
_LABELS = {
    "snr_db": "SNR from one isotropic element",
    "orthogonal_snr_db": "SNR per user if all were orthogonal",
    "sinr_floor": "SINR floor of one frame",
    "frame_gflop": "arithmetic per frame",
    "total_gflop": "arithmetic in all",
    "drop_memory_gb": "memory per thread",
}
_WORDS = {"doppler": "Doppler", "csi": "CSI", "sdr": "SDR", "k": "K", "tx": "TX", "rx": "RX"}


def fact_sheet(
    name: str, points: list[dict[str, Any]], totals: dict[str, Any], swept: list[str]
) -> str:
    """A fact that varies is given by scheme, or as a range over the sweep."""
    schemes = list(dict.fromkeys(point["scheme"] for point in points))
    count = len(points) // len(schemes)
    over = f" over {', '.join(swept)}" if swept else ""
    lines = [f"{name} is valid: {', '.join(schemes)} at {count} point{'s' * (count > 1)}{over}."]
    rows: dict[str, list[str]] = {heading: [] for heading in reversed(_HEADINGS)}
    for fact in dict.fromkeys(key for point in (*points, totals) for key in point):
        if fact == "scheme" or fact in swept:
            continue
        by_span: dict[str, list[str]] = {}
        for scheme in schemes:
            values = [(p | totals).get(fact) for p in points if p["scheme"] == scheme]
            by_span.setdefault(_span(values), []).append(scheme)
        label, unit = _label(fact)
        spans = [
            span
            + ("" if span == "auto" else unit)
            + (f" ({', '.join(those)})" * (len(by_span) > 1))
            for span, those in by_span.items()
        ]
        heading = next(h for h, parts in _HEADINGS.items() if any(part in fact for part in parts))
        rows[heading].append(f"  {label:<38} {'; '.join(spans)}")
    for heading, entries in rows.items():
        lines += ["", heading, *entries] if entries else []
    return "\n".join(lines)


def _label(fact: str) -> tuple[str, str]:
    suffix = next((suffix for suffix in _UNITS if fact.endswith(suffix)), "")
    words = [_WORDS.get(word, word) for word in fact.removesuffix(suffix).split("_")]
    return _LABELS.get(fact, " ".join(words)), f" {_UNITS[suffix]}" if suffix else ""


def _span(values: list[Any]) -> str:
    words = list(dict.fromkeys(value for value in values if isinstance(value, str)))
    if numbers := [value for value in values if value is not None and not isinstance(value, str)]:
        ends = dict.fromkeys(map(_number, (min(numbers), max(numbers))))
        words.insert(0, " to ".join(ends))
    return ", ".join(words) if len(words) <= 3 else f"{words[0]} to {words[-1]}"


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1e4 else f"{value + 0.0:.5g}"
