"""What can be said about the further satellites before a run, and the limits of their model."""

import warnings

import numpy as np

from channels.errors import InputError, InputWarning
from channels.geometry.paths import SPEED_OF_LIGHT_MPS
from channels.geometry.terminals import cell_centre
from channels.satellites.model import SatellitesModel
from linksim.link.model import Link
from linksim.plan.channel_source import Facts
from linksim.plan.site import Site
from linksim.plan.site_checks import bounding_terminals
from linksim.scenario import Scenario

_FULL_GAIN = "every satellite at full gain over one noise, which no single dish can do"


def delays_and_dopplers(link: Link) -> tuple[np.ndarray, np.ndarray]:
    """In s and Hz beyond the first satellite's, [further satellite, terminal], across our cell."""
    if not isinstance(ours := link.cells[0], SatellitesModel):
        return np.zeros((0, 1)), np.zeros((0, 1))
    terminals = bounding_terminals(ours.downlink)
    first, *further = (one.downlink.geometry.paths(terminals) for one in (ours, *ours.further))
    extra_m = np.array([one.slant_range_m - first.slant_range_m for one in further])
    extra_hz = np.array([one.satellite_doppler_hz - first.satellite_doppler_hz for one in further])
    return extra_m / SPEED_OF_LIGHT_MPS, extra_hz


def satellite_facts(point: Scenario, link: Link, further: tuple[Site, ...]) -> Facts:
    if not isinstance(ours := link.cells[0], SatellitesModel):
        return {}
    delay_s, doppler_hz = delays_and_dopplers(link)
    spread_s, largest_hz = float(np.ptp(delay_s, axis=1).max()), float(np.abs(doppler_hz).max())
    _require_room(point, link, largest_hz)
    facts: Facts = {
        "satellites": link.satellites.count,
        "satellites_mode": point.satellites.mode,
        "further_elevations": ", ".join(f"{one.centre.elevation_deg[0]:.1f}°" for one in further),
        "further_delay_max_us": float(np.abs(delay_s).max()) * 1e6,
        "further_delay_span_us": spread_s * 1e6,
        "further_doppler_max_hz": largest_hz,
        "further_doppler_span_hz": float(np.ptp(doppler_hz, axis=1).max()),
    }
    if point.satellites.count > 1:
        facts["further_satellites"] = ", ".join(str(one.facts["satellite"]) for one in further)
    if link.satellites.unpredicted:
        facts["analytic_prediction"] = link.satellites.unpredicted
    if not ours.dish:
        _warn_of_short_intervals(link, spread_s)
        return facts | {"terminal_hears": _FULL_GAIN}
    first_m = ours.downlink.centre.slant_range_m
    nearest_deg = min(
        ours.off_axis_deg(one, first_m, one.downlink.geometry.paths(cell_centre()).slant_range_m)[0]
        for one in ours.further
    )
    rejection_db = ours.dish.peak_gain_dbi - ours.dish.gain_dbi(nearest_deg)
    return facts | {"off_axis_deg": float(nearest_deg), "dish_rejection_db": float(rejection_db)}


def _require_room(point: Scenario, link: Link, doppler_hz: float) -> None:
    room_hz = link.waveform.clock().sample_rate_hz - link.waveform.band.width_hz
    if doppler_hz > room_hz:
        keys = "link.symbol_rate_mhz" if point.is_ofdm else "waveform.samples_per_symbol"
        if point.is_ofdm and point.ofdm.resource_blocks is not None:
            keys = "ofdm.resource_blocks"
        raise InputError(
            f"A further satellite's Doppler is up to {doppler_hz / 1e3:,.0f} kHz from the first "
            f"one's, and the samples have room for {room_hz / 1e3:,.0f} kHz beside the band. It "
            f"would alias. Raise {keys}, or lower link.carrier_ghz."
        )


def _warn_of_short_intervals(link: Link, spread_s: float) -> None:
    clock = link.waveform.clock()
    if link.intervals and spread_s > link.intervals.frames * clock.snapshots * clock.snapshot_s:
        warnings.warn(
            f"A further satellite's streams reach other users up to {spread_s * 1e6:,.0f} µs out "
            "of step, which is longer than a scheduling interval. They are sent with the beams of "
            "the interval that is measured, and not with those of their own. Raise "
            "selection.interval_frames.",
            InputWarning,
            stacklevel=2,
        )
