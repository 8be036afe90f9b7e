"""What can be said about a sweep point before it runs. Names carry their units."""

import math

from linksim.link.model import Link, SnrPoint
from linksim.plan.cost import frame_gflop, memory_gb
from linksim.plan.idle_keys import warn_of_fading_and_pilots, warn_of_idle_choices
from linksim.plan.ranges import check_ranges
from linksim.plan.site import Site, site_facts
from linksim.scenario import Scenario
from linksim.theory.regimes import operating_point

Facts = dict[str, float | str]
_BUDGET = ("tx_power_dbm", "rx_gain_dbi", "noise_dbm", "extra_loss_db", "snr_db")


def link_facts(point: Scenario, site: Site, link: Link, snr: SnrPoint, snrs: int) -> Facts:
    """The facts of one scheme at one point. `snrs` points share its frames."""
    clock, array, served = link.waveform.clock(), link.array, link.request.served
    facts = site_facts(point, site)
    if point.users.doppler == "uniform":
        facts["max_doppler_hz"] = 0.5 / clock.snapshot_s
    warn_of_idle_choices(point)
    warn_of_fading_and_pilots(point, float(facts["max_doppler_hz"]))
    check_ranges(point, site, link, float(facts["max_doppler_hz"]))
    if snr.per_user:  # the budget is not used
        facts |= dict.fromkeys(_BUDGET, math.nan)
    if link.neighbours:
        all_dbm = float(facts["tx_power_dbm"]) + 10 * math.log10(point.cells)
        facts |= {"cells": point.cells, "all_cells_power_dbm": all_dbm}
    occupied = site.resolution_bins * (1 if point.users.file else point.users.hotspot_fraction)
    regime = operating_point(array.nx, array.ny, served, clock.snapshots, occupied)
    together = link.scheme.group_size(link.request) or served
    facts |= {
        "element_gain_dbi": float(array.element_gain_db(site.centre.spatial_frequency)[0]),
        "orthogonal_snr_db": snr.orthogonal_snr_db(together, array.elements * clock.snapshots),
        "max_doppler_cycles_per_snapshot": float(facts["max_doppler_hz"]) * clock.snapshot_s,
        "candidates": site.candidates,
        "served": served,
        "repetitions": clock.snapshots,
        "slots": link.request.slots,
        "alpha": link.request.alpha,
        "spatial_regime": regime.spatial_regime,
        "space_doppler_regime": regime.space_doppler_regime,
        "users_per_spatial_bin": regime.spatial_load,
        "users_per_space_doppler_bin": regime.space_doppler_load,
        **link.waveform.facts(),
        "symbols_per_snapshot": clock.symbols,
        "snapshot_us": clock.snapshot_s * 1e6,
        "pilot_overhead": 1 - link.data_symbols / clock.symbols,
        "frames_per_drop": link.frames,
        "sinr_floor": 1 / link.data_symbols,
        "frame_gflop": frame_gflop(link),
        "drop_memory_gb": memory_gb(link, snrs),
        "fading_model": point.fading.model,
        "receiver": point.receiver.sync,
        "receiver_combiner": point.receiver.combiner,
    }
    if link.scheme.group_size(link.request) is None and not snr.per_user:
        del facts["orthogonal_snr_db"]
    exponents = {"p": regime.p, "q": regime.q, "r": regime.r, "delta": regime.delta}
    facts |= {f"exponent_{name}": value for name, value in exponents.items() if value is not None}
    facts |= _fading_facts(point, link) | (link.hardware.facts() if link.hardware else {})
    errors = point.csi.model_dump(exclude={"propagate_orbit"})
    return facts | {f"csi_{name}": value for name, value in errors.items() if value}


def _fading_facts(point: Scenario, link: Link) -> Facts:
    """Only those that the model uses."""
    facts: Facts = dict(
        link.downlink.surroundings.facts(float(link.downlink.centre.elevation_deg[0]))
    )
    model, drawn = point.fading.model, point.fading.environment is not None
    if not model.startswith("ntn-tdl"):
        del facts["delay_spread_ns"]
    if model in ("none", "ntn-tdl-a", "ntn-tdl-b") or (model.startswith("ntn-tdl") and not drawn):
        del facts["k_factor_db"]
    if not drawn:
        del facts["shadowing_sigma_db"]
    return facts
