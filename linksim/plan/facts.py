"""What can be said about a sweep point before it runs. Names carry their units."""

import math

from linksim.extensions.guard import Guarded
from linksim.link.model import Link, SnrPoint
from linksim.plan.channel_source import ChannelSource, Facts
from linksim.plan.cost import frame_gflop, memory_gb
from linksim.plan.idle_keys import warn_of_idle_choices, warn_of_pilots
from linksim.plan.timing import warn_if_too_short
from linksim.plan.waveform import data_share, waveform_facts
from linksim.scenario import Scenario

_BUDGET = (
    "tx_power_dbm",
    "rx_gain_dbi",
    "noise_dbm",
    "extra_loss_db",
    "snr_db",
    "eirp_dbw",
    "eirp_density_dbw_mhz",
)


def link_facts(
    point: Scenario, source: ChannelSource, link: Link, snr: SnrPoint, snrs: int
) -> Facts:
    """The facts of one scheme at one point. `snrs` points share its frames."""
    clock, served = link.waveform.clock(), link.request.served
    warn_of_idle_choices(point)
    facts = source.facts(point, link)
    warn_of_pilots(point, float(facts["max_doppler_hz"]))
    if snr.per_user:  # the budget is not used
        facts |= {name: math.nan for name in _BUDGET if name in facts}
    else:
        facts |= _terminal_facts(point)
    if "peak_gain_dbi" in facts:  # a user's own channel has no antenna
        facts |= _beam_facts(point, facts, link, snr)
    if point.link.ebn0_db is not None and (share := data_share(link)) < 1 - 1e-9:
        counted = point.link.ebn0_counts_overhead
        facts["ebn0_overhead_db"] = -10 * math.log10(share)
        facts["ebn0_overhead"] = "counted" if counted else "not counted"
    if link.scheme.precoder.knows_element_limit:
        facts["element_limit_in_design"] = "yes"
    if point.hardware.amplifier != "none":
        saturated = point.hardware.power_reference == "saturated"
        facts["power_reference"] = "at saturation" if saturated else "before compression"
    if link.neighbours:
        all_dbm = float(facts["tx_power_dbm"]) + 10 * math.log10(point.cells)
        facts |= {"cells": point.cells, "all_cells_power_dbm": all_dbm}
        facts["reuse_factor"] = point.neighbours.spacing**2 * point.neighbours.reuse
    if intervals := link.intervals:
        count, at_once = link.frames // intervals.frames, link.scheme.group_size(link.request)
        waiting = link.candidates * (link.scheme.is_over_time and point.users.served != "auto")
        warn_if_too_short(link.scheme.name, count, intervals, at_once or served, waiting)
        facts |= {"scheduling_intervals": count, "frames_per_interval": intervals.frames}
        if link.code:
            facts["round_trip_intervals"] = intervals.round_trip
    together = link.scheme.group_size(link.request) or served
    facts |= {
        "orthogonal_snr_db": snr.orthogonal_snr_db(together, link.elements * clock.snapshots),
        "max_doppler_cycles_per_snapshot": float(facts["max_doppler_hz"]) * clock.snapshot_s,
        "candidates": source.candidates,
        "served": served,
        "users_at_once": link.scheme.group_size(link.request) or math.nan,
        "repetitions": clock.snapshots,
        "slots": link.request.slots,
        "alpha": link.request.alpha,
        **waveform_facts(clock),
        "symbols_per_snapshot": clock.symbols,
        "snapshot_us": clock.snapshot_s * 1e6,
        "pilot_overhead": 1 - link.data_symbols / clock.symbols,
        "frames_per_drop": link.frames,
        "sinr_floor": 1 / link.data_symbols,
        "frame_gflop": frame_gflop(link),
        "drop_memory_gb": memory_gb(link, snrs),
        "receiver": point.receiver.sync,
        "receiver_combiner": point.receiver.combiner,
    }
    if not point.is_ofdm and point.waveform.samples_per_symbol > 1:
        facts["occupied_bandwidth_mhz"] = clock.symbol_rate_hz / 1e6 * (1 + point.waveform.rolloff)
    if source.is_empty:
        facts |= {"candidates": 0, "served": 0}
    if point.receiver.model is not None:
        facts["receiver_model"] = point.receiver.model
    if link.scheme.group_size(link.request) is None and not snr.per_user:
        del facts["orthogonal_snr_db"]
    parts = {"precoder": link.scheme.precoder.design, "scheduler": link.scheme.scheduler}
    for kind, function in parts.items():
        if isinstance(function, Guarded) and function.summary:
            facts[f"{kind}_summary"] = function.summary
    return facts | (link.hardware.facts() if link.hardware else {})


def _beam_facts(point: Scenario, known: Facts, link: Link, snr: SnrPoint) -> Facts:
    """The budget of one beam that has the cell's whole power and points at its centre."""
    array_gain_db = 10 * math.log10(link.elements)
    towards_cell_dbi = float(known["element_gain_dbi"]) + array_gain_db
    facts: Facts = {
        "carrier_ghz": point.link.carrier_ghz,
        "scan_loss_db": round(float(known["peak_gain_dbi"]) - towards_cell_dbi, 9),
    }
    if not snr.per_user:
        facts["c_over_n_db"] = c_over_n_db = snr.snr_db + array_gain_db
        facts["c_over_n0_dbhz"] = c_over_n_db + 10 * math.log10(point.clock().symbol_rate_hz)
    return facts


def _terminal_facts(point: Scenario) -> Facts:
    """The keys that set the noise. G/T gives only the ratio of gain to noise, and neither alone."""
    keys = point.link
    if keys.g_over_t_db_k is not None:
        return {"g_over_t_db_k": keys.g_over_t_db_k, "rx_gain_dbi": math.nan, "noise_dbm": math.nan}
    if keys.noise_figure_db is not None:
        return {
            "noise_figure_db": keys.noise_figure_db,
            "antenna_temperature_k": keys.antenna_temperature_k,
        }
    return {}
