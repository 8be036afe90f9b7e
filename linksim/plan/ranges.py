"""Hold each borrowed model to the range that its source states, and ours to their assumptions."""

import math
import warnings
from collections.abc import Iterator

import numpy as np

from channels.arrays.planar import PlanarArray
from channels.clock import FrameClock
from channels.errors import InputError, InputWarning
from channels.fading.apply import MOST_LOST_ECHO, lost_echo_share
from channels.fading.profiles import PROFILES
from channels.geometry.terminals import ListedTerminals
from channels.loss.atmosphere import EDITION
from linksim.link.model import Link
from linksim.plan.site import Site, surroundings
from linksim.scenario import Scenario

_KA_BAND_GHZ = (17, 31)
_TR_38901_GHZ = (0.5, 100)
_ABOVE_CLUTTER_M = 1_000
_SPACE_KM = 100
_GAIN_SLACK_DB = 1.5
"""A cosine element, at half a wavelength, is 1 dB over."""


def check_ranges(point: Scenario, site: Site, link: Link, max_doppler_hz: float) -> None:
    """Refuse a link whose figures would be wrong, and warn where a model is extrapolated."""
    doubts = (
        *_echoes(point, site, link),
        *_tables(point, site),
        *_atmosphere(point, site),
        *_assumptions(point, site, link, max_doppler_hz),
    )
    for doubt in doubts:
        warnings.warn(doubt, InputWarning, stacklevel=2)


def _echoes(point: Scenario, site: Site, link: Link) -> Iterator[str]:
    if not (profile := PROFILES.get(point.fading.model)):
        return
    drawn = point.fading.environment is not None
    median = surroundings(point).facts(float(site.centre.elevation_deg[0]))
    k_factor = profile.k_factors(np.array([10 ** (median["k_factor_db"] / 10)]), drawn)
    power, delay_s = profile.scaled(k_factor, np.array([median["delay_spread_ns"] * 1e-9]))
    key = (
        "fading.environment"
        if drawn
        else f"fading.delay_spread_ns = {point.fading.delay_spread_ns:g}"
    )
    fix = "Raise stab.snapshot_us" + ("." if drawn else ", or lower the spread.")
    yield from late_echoes(key, power, delay_s, link, fix, delay_s.max())


def late_echoes(
    key: str, power: np.ndarray, delay_s: np.ndarray, link: Link, fix: str, latest_s: float
) -> Iterator[str]:
    """Warnings about the echoes that `key` gives. Those too late for a frame are refused."""
    clock = link.waveform.clock()
    if 0 < clock.guard_s < latest_s:
        yield (
            f"{key} gives echoes up to {1e9 * latest_s:.0f} ns late, past the prefix of "
            f"{1e9 * clock.guard_s:.0f} ns, so they interfere. Lower ofdm.subcarrier_spacing_khz."
        )
    if (share := lost_echo_share(power, delay_s, clock)) < 0.025:
        return
    problem = (
        f"{key} gives echoes up to {1e6 * latest_s:.3g} µs late, and a frame of "
        f"{link.scheme.name} lasts {1e6 * clock.snapshots * clock.snapshot_s:.3g} µs. Each frame "
        f"is sent alone, so {share:.0%} of the echoes' interference would be missing"
    )
    if share > MOST_LOST_ECHO:
        raise InputError(f"{problem}. {fix}")
    yield f"{problem}, and the SINR up to {-10 * math.log10(1 - share):.1f} dB too high. {fix}"


def _tables(point: Scenario, site: Site) -> Iterator[str]:
    carrier_ghz, fading = point.link.carrier_ghz, point.fading
    carrier = f"link.carrier_ghz = {carrier_ghz:g}"
    if fading.environment is not None:
        tables, fix = (
            "fading.environment has TR 38.811's tables",
            "Set fading.k_factor_db or fading.delay_spread_ns instead.",
        )
        if not _KA_BAND_GHZ[0] <= carrier_ghz <= _KA_BAND_GHZ[1]:
            yield f"{tables} for Ka band, 17 to 31 GHz, but {carrier}. {fix}"
        if (elevation_deg := site.centre.elevation_deg[0]) < 10 - 1e-6:
            yield f"{tables} from 10° of elevation, but the cell has {elevation_deg:.1f}°. {fix}"
        terminals = site.terminals
        if (
            isinstance(terminals, ListedTerminals)
            and terminals.listed.altitude_m.max() > _ABOVE_CLUTTER_M
        ):
            yield f"{tables} for the ground, but users.file has terminals over 1 km up. {fix}"
    if not _TR_38901_GHZ[0] <= carrier_ghz <= _TR_38901_GHZ[1]:
        if fading.model in PROFILES:
            yield f'fading.model = "{fading.model}" is stated for 0.5 to 100 GHz, but {carrier}.'
        if point.array.element == "3gpp":
            yield f'array.element = "3gpp" is stated for 0.5 to 100 GHz, but {carrier}.'
    if fading.model in PROFILES and (width_mhz := point.clock().symbol_rate_hz / 1e6) > 2000:
        yield (
            f'fading.model = "{fading.model}" is stated for up to 2 GHz of bandwidth, but '
            f"the link has {width_mhz:g} MHz. Lower link.symbol_rate_mhz or ofdm.resource_blocks."
        )


def _atmosphere(point: Scenario, site: Site) -> Iterator[str]:
    if not (losses := site.atmosphere):
        return
    percent, carrier_ghz = point.link.exceedance_percent, point.link.carrier_ghz
    fix = "is extrapolated. To use a figure of your own, give it as link.extra_loss_db."
    if percent > 5:
        yield (
            f"link.exceedance_percent = {percent:g}: {EDITION} predicts rain up to 5 %, so its "
            f"{losses.rain_loss_db:.2f} dB {fix}"
        )
    if percent < 0.01 or not 4 <= carrier_ghz <= 20:
        key = (
            f"exceedance_percent = {percent:g}"
            if percent < 0.01
            else f"carrier_ghz = {carrier_ghz:g}"
        )
        yield (
            f"link.{key}: {EDITION} predicts scintillation from 0.01 % and from 4 to 20 GHz, so "
            f"its {losses.scintillation_loss_db:.2f} dB {fix}"
        )
    if point.geometry.model != "orbit" and point.geometry.altitude_km < _SPACE_KM:
        yield (
            f"link.atmosphere is for a path through the whole atmosphere, but geometry.altitude_km "
            f"= {point.geometry.altitude_km:g}. Give the loss as link.extra_loss_db."
        )


def _assumptions(point: Scenario, site: Site, link: Link, max_doppler_hz: float) -> Iterator[str]:
    clock, array = link.waveform.clock(), site.array
    if point.geometry.model == "spherical" and point.geometry.altitude_km < _SPACE_KM:
        yield (
            f'geometry.model = "spherical" flies at orbital speed, which nothing does at '
            f'geometry.altitude_km = {point.geometry.altitude_km:g}. "paper" stands still.'
        )
    yield from _overrated_gain(array)
    yield from aliased_doppler(max_doppler_hz, clock)
    cycles = np.ptp(array.layout.positions @ (2 * site.centre.spatial_frequency[0]))
    across = cycles * clock.symbol_rate_hz / (point.link.carrier_ghz * 1e9)
    if across > 0.25 and not point.hardware.beam_squint:
        yield (
            f"The signal takes {across:.2g} symbols to cross the array, and steering by phase "
            "alone leaves that out. Set hardware.beam_squint = true."
        )


def aliased_doppler(max_doppler_hz: float, clock: FrameClock) -> Iterator[str]:
    if max_doppler_hz > clock.sample_rate_hz / 2:
        yield (
            f"A terminal's Doppler of {max_doppler_hz:,.0f} Hz is over half the sample rate, and "
            "aliases. Raise link.symbol_rate_mhz or waveform.samples_per_symbol."
        )


def _overrated_gain(array: PlanarArray) -> Iterator[str]:
    """An area A has a gain of at most 4πA/λ², which is π for a square of half a wavelength."""
    if array.elements == 1 or (array.element == "isotropic" and array.peak_gain_dbi is None):
        return
    area = math.prod(size or 0.5 for size in array.layout.aperture_wavelengths)
    area *= math.pi / 4 if array.shape == "circle" and not array.listed else 1
    excess_db = array.boresight_gain_dbi - 10 * math.log10(4 * math.pi * area)
    if excess_db > _GAIN_SLACK_DB:
        cause = "array.element" + ' = "3gpp"' * (array.element == "3gpp")
        yield (
            f"{cause if array.peak_gain_dbi is None else 'array.peak_gain_dbi'} gives the array "
            f"{array.boresight_gain_dbi:.1f} dBi, which is {excess_db:.0f} dB more than its area "
            f"has room for. Set array.peak_gain_dbi to {array.boresight_gain_dbi - excess_db:.1f} "
            "or less, or space the elements more widely."
        )
