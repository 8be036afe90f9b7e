"""Facts about a link in words, under headings, for `linksim check` and the report."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from linksim.schemes.schedulers.builtin import SCHEDULERS, SLOTTED

REGIMES = "The paper's regimes"
REGIMES_NOTE = (
    "The STAB paper writes each size as a power of the number of elements M: K=M^p users, "
    "L=M^q snapshots, and B=M^(1-2r) resolution bins in the cell, or M^(1-r) for a linear "
    "array. Then K/B=M^δ. A regime is dense with more than one user in a bin, critical with one, "
    "and sparse with fewer. For users placed at random, zero forcing collapses as M grows if "
    "δ > 0, and STAB if δ > q."
)
# The sheet opens with these, in the order of a link budget.
_BUDGET = (
    *("carrier_ghz", "occupied_bandwidth_mhz", "symbol_rate_mhz", "tx_power_dbm", "peak_gain_dbi"),
    *("eirp_dbw", "eirp_density_dbw_mhz", "beamwidth_deg", "beamwidth_y_deg", "scan_loss_db"),
    *("elevation_deg", "slant_range_km", "path_loss_db", "atmosphere_loss_db", "extra_loss_db"),
    *("rx_gain_dbi", "g_over_t_db_k", "noise_figure_db", "antenna_temperature_k", "noise_dbm"),
    *("c_over_n0_dbhz", "c_over_n_db"),
)
# Each other fact goes under the first heading that has a part of its name.
_HEADINGS = {
    "Satellites": "^satellites|^further|^terminal_hears|^off_axis|^dish|^analytic",
    "Antenna": "^elements|beam_diameter|grating|element_gain",
    "Hardware": "amplifier|converter|calibration|phase_noise|timing|limit|aperture",
    "OFDM numerology": "subcarrier|resource|fft|prefix|ofdm|sample_rate",
    "Channel and receiver": "^channel|fading|k_factor|spread|shadow|csi_|receiver|pilot",
    REGIMES: "regime|exponent|space_doppler_bin",
    "Load": "bin|candidates|served|at_once|repetitions|slots|alpha|interval",
    "Cost": "frame|memory|total",
    "Doppler and timing": "doppler|snapshot|floor",
    "Link budget": "_db|atmosphere|temperature|ebn0|power_reference",
    "Geometry": "",
}
_UNITS = {
    "_db_k": "dB/K",
    "_k": "K",
    "_dbw_mhz": "dBW/MHz",
    "_dbw": "dBW",
    "_hz_s": "Hz/s",
    "_dbhz": "dB-Hz",
    "_ghz": "GHz",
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
    "carrier_ghz": "carrier frequency",
    "peak_gain_dbi": "antenna gain at boresight",
    "scan_loss_db": "scan loss towards the cell",
    "c_over_n0_dbhz": "C/N0 of that beam on the cell centre",
    "c_over_n_db": "C/N of that beam on the cell centre",
    "resolution_bins": "resolution bins (beams) in the cell",
    "users_per_spatial_bin": "served users per resolution bin",
    "candidates": "candidate terminals",
    "served": "users served",
    "users_at_once": "users served at the same time",
    "repetitions": "snapshots that carry each block",
    "slots": "time slots",
    "alpha": "selection threshold α",
    "spatial_regime": "regime in space",
    "space_doppler_regime": "regime in space and Doppler",
    "users_per_space_doppler_bin": "served users per bin and snapshot",
    "exponent_p": "exponent p, of the users",
    "exponent_q": "exponent q, of the snapshots",
    "exponent_r": "exponent r, of the cell's size",
    "exponent_delta": "exponent δ, of the users per bin",
    "element_gain_dbi": "gain of one element towards the cell",
    "eirp_dbw": "EIRP of one beam at boresight",
    "eirp_density_dbw_mhz": "its EIRP density",
    "beamwidth_deg": "half-power beamwidth",
    "beamwidth_y_deg": "half-power beamwidth along y",
    "beam_diameter_km": "beam diameter at nadir",
    "grating_lobes": "grating lobes of a beam to the cell",
    "nearest_grating_lobe_deg": "the nearest of them, from boresight",
    "snr_db": "SNR from one isotropic element",
    "orthogonal_snr_db": "SNR per user, ignoring all interference",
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
    "satellites_mode": "mode",
    "further_satellites": "further satellites",
    "further_elevations": "their elevations",
    "further_delay_max_us": "their largest delay against the first",
    "further_delay_span_us": "how much it differs across the cell",
    "further_doppler_max_hz": "their largest Doppler against the first",
    "further_doppler_span_hz": "how much that differs across the cell",
    "off_axis_deg": "the nearest one, off the dish's axis",
    "dish_rejection_db": "the dish's rejection of it",
    "terminal_hears": "a terminal hears",
    "sinr_floor": "weakest SINR that one frame can measure",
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
_DETECTABLE = math.log(1000) - 1  # `detectable` for one frame, without loading SciPy
_SNAPSHOT_FADING = "snapshot (Rician, drawn anew for each snapshot)"
_HIDDEN = ("scheme", "terminal_names", "precoder_summary", "scheduler_summary")
_ORDER = (
    *("Link", "Doppler", "Antenna", "Geometry", "Satellites", "OFDM"),
    *("Load", "Channel", "Hardware", "The", "Cost"),
)


def fact_tables(points: Sequence[Mapping[str, Any]]) -> dict[str, dict[str, str]]:
    """Heading → label → text. Each point has a "scheme" and its facts.

    A fact that varies is given by scheme, and as a range over the sweep.
    """
    by_scheme: dict[str, list[Mapping[str, Any]]] = {}
    for point in points:
        by_scheme.setdefault(point["scheme"], []).append(point)
    tables: dict[str, dict[str, str]] = {}
    names = (name for point in points for name in point if name not in _HIDDEN)
    for fact in dict.fromkeys([*_BUDGET, *names]):
        schemes: dict[str, list[str]] = {}
        for scheme, own in by_scheme.items():
            values = [point.get(fact) for point in own if _applies(fact, scheme)]
            if re.search("_db|doppler.*_hz", fact):  # more digits would only be noise
                values = [round(v, 2) if isinstance(v, float) else v for v in values]
            schemes.setdefault(_text(fact, scheme, values, own), []).append(scheme)
        label, unit = _label(fact)
        texts = [
            text + unit * (text != "auto") + f" ({', '.join(those)})" * (len(schemes) > 1)
            for text, those in schemes.items()
            if text
        ]
        heading = next(h for h, parts in _HEADINGS.items() if re.search(parts, fact))
        if texts:
            tables.setdefault("Link budget" if fact in _BUDGET else heading, {})[label] = "; ".join(
                texts
            )
    return dict(sorted(tables.items(), key=lambda item: _ORDER.index(item[0].split()[0])))


def _text(fact: str, scheme: str, values: list[Any], points: Sequence[Mapping[str, Any]]) -> str:
    """A fact's values at one scheme's points, with what a bare value would leave unsaid."""
    if not (text := span(values)) or text == "auto":
        return text
    if fact in ("served", "users_at_once") and scheme.partition("+")[2].strip() == "pf":
        return f"at most {text}"
    if fact == "users_per_spatial_bin" and any(p.get(fact) == p.get("served") for p in points):
        return f"{text}, counting at least one bin"
    if fact == "fading_model":
        return re.sub(r"(?<![^ ])snapshot(?![^,])", _SNAPSHOT_FADING, text)
    if fact == "sinr_floor":
        return f"{span([round(10 * math.log10(_DETECTABLE * v), 1) for v in values])} dB"
    return text


def _applies(fact: str, scheme: str) -> bool:
    """Every scheduler is told the slots and the threshold, but few read them. A user's own may."""
    name = scheme.partition("+")[2].strip()
    if fact == "slots":
        return SCHEDULERS[name] in SLOTTED if name in SCHEDULERS else bool(name)
    return fact != "alpha" or name not in ("", "icibs", "saug", "rr", "pf")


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
