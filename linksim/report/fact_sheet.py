"""Facts about a link in words, under headings, for `linksim check` and the report."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

# Each fact goes under the first heading that has a part of its name.
_HEADINGS = {
    "Antenna": "^elements|peak_gain|eirp|beamwidth|beam_diameter|grating|element_gain",
    "Hardware": "amplifier|converter|calibration|phase_noise|timing|limit|aperture",
    "OFDM numerology": "subcarrier|resource|fft|prefix|ofdm|sample_rate|bandwidth",
    "Channel and receiver": "^channel|fading|k_factor|spread|shadow|csi_|receiver|pilot",
    "Load and regime": "bin|regime|exponent|candidates|served|repetitions|slots|alpha|interval",
    "Cost": "frame|memory|total",
    "Doppler and timing": "doppler|snapshot|floor|symbol_rate",
    "Link budget": "_db|atmosphere|temperature|ebn0|power_reference",
    "Geometry": "",
}
_UNITS = {
    "_db_k": "dB/K",
    "_k": "K",
    "_dbw_mhz": "dBW/MHz",
    "_dbw": "dBW",
    "_hz_s": "Hz/s",
    "_mhz": "MHz",
    "_khz": "kHz",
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
    "peak_gain_dbi": "gain at boresight",
    "element_gain_dbi": "gain of one element towards the cell",
    "eirp_dbw": "EIRP of one beam at boresight",
    "eirp_density_dbw_mhz": "its EIRP density",
    "beamwidth_deg": "half-power beamwidth",
    "beamwidth_y_deg": "half-power beamwidth along y",
    "beam_diameter_km": "beam diameter at nadir",
    "grating_lobes": "grating lobes of a beam to the cell",
    "nearest_grating_lobe_deg": "the nearest of them, from boresight",
    "snr_db": "SNR from one isotropic element",
    "orthogonal_snr_db": "SNR per user if all were orthogonal",
    "element_limit_in_design": "the precoder designs for the limit",
    "g_over_t_db_k": "terminal G/T",
    "noise_dbm": "noise in the symbol rate's bandwidth",
    "power_reference": "TX power and SNR are taken",
    "ebn0_overhead_db": "energy of pilots and prefix, over the data",
    "ebn0_overhead": "in Eb/N0, that energy is",
    "reuse_factor": "reuse factor: system's band over a cell's",
    "max_doppler_hz": "max Doppler of a terminal's own motion",
    "pilot_overhead": "pilots' share of the symbols",
    "element_limit_share": "element limit, as a share of the power",
    "cells": "cells, with the neighbours",
    "all_cells_power_dbm": "TX power of all cells together",
    "sinr_floor": "spread of a zero SINR, one frame, linear",
    "frame_gflop": "arithmetic per frame",
    "total_gflop": "arithmetic in all",
    "drop_memory_gb": "memory per thread",
}
_WORDS = {
    "fft": "FFT",
    "ofdm": "OFDM",
    "doppler": "Doppler",
    "csi": "CSI",
    "sdr": "SDR",
    "k": "K",
    "tx": "TX",
    "rx": "RX",
}
_HIDDEN = ("scheme", "terminal_names")
_ORDER = ("Antenna", "Geometry", "Link", "Doppler", "OFDM", "Load", "Channel", "Hardware", "Cost")


def fact_tables(points: Sequence[Mapping[str, Any]]) -> dict[str, dict[str, str]]:
    """Heading → label → text. Each point has a "scheme" and its facts.

    A fact that varies is given by scheme, and as a range over the sweep.
    """
    by_scheme: dict[str, list[Mapping[str, Any]]] = {}
    for point in points:
        by_scheme.setdefault(point["scheme"], []).append(point)
    tables: dict[str, dict[str, str]] = {}
    for fact in dict.fromkeys(name for point in points for name in point if name not in _HIDDEN):
        schemes: dict[str, list[str]] = {}
        for scheme, own in by_scheme.items():
            schemes.setdefault(span([point.get(fact) for point in own]), []).append(scheme)
        label, unit = _label(fact)
        texts = [
            text + unit * (text != "auto") + f" ({', '.join(those)})" * (len(schemes) > 1)
            for text, those in schemes.items()
            if text
        ]
        heading = next(h for h, parts in _HEADINGS.items() if re.search(parts, fact))
        if texts:
            tables.setdefault(heading, {})[label] = "; ".join(texts)
    return dict(sorted(tables.items(), key=lambda item: _ORDER.index(item[0].split()[0])))


def _label(fact: str) -> tuple[str, str]:
    suffix = next((suffix for suffix in _UNITS if fact.endswith(suffix)), "")
    words = [_WORDS.get(word, word) for word in fact.removesuffix(suffix).split("_")]
    return _LABELS.get(fact, " ".join(words)), f" {_UNITS[suffix]}" if suffix else ""


def span(values: Sequence[Any]) -> str:
    """The range of some numbers, and any words among them. None, NaN and "" are left out."""
    words = list(dict.fromkeys(value for value in values if isinstance(value, str) and value))
    numbers = [value for value in values if not isinstance(value, str | None)]
    if numbers := [number for number in numbers if not math.isnan(number)]:
        ends = dict.fromkeys(map(_number, (min(numbers), max(numbers))))
        words.insert(0, " to ".join(ends))
    return ", ".join(words) if len(words) <= 3 else f"{words[0]} to {words[-1]}"


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1e4 else f"{value + 0.0:.5g}"
