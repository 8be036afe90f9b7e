"""A user's own channel at a sweep point: `channel.file` or `channel.model`."""

import math
import warnings
import weakref
from collections.abc import Hashable
from dataclasses import dataclass

from channels.clock import FrameClock
from channels.errors import InputError, InputWarning
from channels.matrix import MatrixModel, require_pulses
from linksim.extensions import Extensions
from linksim.link.model import Link
from linksim.plan.channel_source import ChannelSource, Facts
from linksim.plan.own_drops import OwnDrops, from_file, from_function
from linksim.plan.ranges import aliased_doppler, late_echoes
from linksim.plan.site import noise_dbm
from linksim.plan.site_checks import refuse_contradictions, warn_of_unused_link_keys
from linksim.scenario import Scenario
from linksim.scenario.idle import changed, warn_unused
from linksim.schemes.schedulers.builtin import saug

_NEED_DIRECTIONS = {
    "csi.angle_error": "Give the satellite's estimate as h_reported instead.",
    "csi.age_ms": "Give the older channel as h_reported instead.",
    "neighbours.rings": "Set it to 0.",
    "satellites.azimuth_deg": "Leave it out.",
    "satellites.elevation_deg": "Leave it out.",
    "satellites.count": "Set it to 1.",
    "hardware.beam_squint": "Turn it off.",
}
_by_run: dict[int, dict[Hashable, OwnDrops]] = {}
"""By the id of a run's `Extensions`, and for as long as those live."""


@dataclass(frozen=True)
class OwnSource(ChannelSource):
    drops: OwnDrops

    @property
    def candidates(self) -> int:
        return self.drops.shape[0]

    @property
    def elements(self) -> int:
        return self.drops.shape[1]

    def cells(self, point: Scenario, clock: FrameClock) -> tuple[MatrixModel]:
        drops = self.drops
        if drops.max_delay_s:
            require_pulses(clock)
        error_hz = point.csi.doppler_error / (clock.snapshots * clock.snapshot_s)
        return (MatrixModel(drops.source, drops.shape, drops.mean_gain, point.seed, error_hz),)

    def snr_db(self, point: Scenario) -> float:
        link = point.link
        refuse_contradictions(link)
        warn_of_unused_link_keys(point)
        for key in changed(link, "eirp_dbw", "eirp_density_dbw_mhz"):
            raise InputError(
                f"link.{key} needs the array's gain, which {point.channel.key} does not give "
                "apart from the path loss. Set link.tx_power_dbm."
            )
        if link.g_over_t_db_k is not None and not link.is_per_user:
            raise InputError(
                f"link.g_over_t_db_k holds the terminal's gain, and so does {point.channel.key}. "
                "Give the noise as link.noise_figure_db or link.noise_density_dbm_hz."
            )
        return link.tx_power_dbm + self._gain_db - link.extra_loss_db - noise_dbm(point)

    def facts(self, point: Scenario, link: Link) -> Facts:
        drops, key = self.drops, str(point.channel.key)
        if link.scheme.scheduler is saug or "centre" in link.scheme.precoder.keywords:
            raise InputError(
                f'schemes has "{link.scheme.name}", which needs directions, and {key} has none. '
                "Use another scheme, such as zf+sus."
            )
        self._check_count(point)
        self._warn_of_idle_keys(point)
        power, delay_s = drops.profile
        for doubt in (
            *late_echoes(key, power, delay_s, link, "Raise stab.snapshot_us.", drops.max_delay_s),
            *aliased_doppler(drops.max_doppler_hz, link.waveform.clock()),
        ):
            warnings.warn(doubt, InputWarning, stacklevel=2)
        facts: Facts = {
            "tx_power_dbm": float(point.link.tx_power_dbm),
            "mean_channel_gain_db": self._gain_db,
            "extra_loss_db": point.link.extra_loss_db,
            "noise_dbm": noise_dbm(point),
            "snr_db": self.snr_db(point),
            "max_doppler_hz": drops.max_doppler_hz,
            "channel_elements": self.elements,
            "channel_paths": drops.shape[2],
            "channel_longest_echo_ns": 1e9 * drops.max_delay_s,
        }
        optional = {"channel_drops": drops.count, "csi_doppler_error": point.csi.doppler_error}
        return facts | {name: value for name, value in optional.items() if value}

    @property
    def _gain_db(self) -> float:
        return 10 * math.log10(self.drops.mean_gain)

    def _check_count(self, point: Scenario) -> None:
        if (count := self.drops.count) is None:
            return
        has = f"{point.channel.key}: {point.channel.file or point.channel.model} has {count} drops"
        if point.run.drops > count:
            raise InputError(f"{has}, but run.drops = {point.run.drops}. Lower it, or give more.")
        tuned = "auto" in (point.users.served, point.stab.repetitions, point.selection.alpha)
        if tuned and point.run.drops + point.tuning.drops > count:
            warnings.warn(
                f'{has}, and "auto" settings are tuned on the last {min(count, point.tuning.drops)}'
                ". Some of those are reported too, which flatters the results. Keep run.drops + "
                f"tuning.drops within {count}.",
                InputWarning,
                stacklevel=2,
            )

    def _warn_of_idle_keys(self, point: Scenario) -> None:
        when = f"with {point.channel.key}"
        for section in (point.array, point.geometry, point.fading, point.neighbours):
            warn_unused(section, when, *type(section).model_fields)
        count = ("candidates",) if point.users.candidates != self.candidates else ()
        motion = ("max_speed_mps", "doppler", "move")
        warn_unused(point.users, when, *count, "file", "hotspot_fraction", *motion)
        ephemeris = ("ephemeris_error_hz", "ephemeris_rate_error_hz_s")
        warn_unused(point.csi, when, "propagate_orbit", *ephemeris)
        masks = point.hardware.satellite_phase_noise, point.hardware.terminal_phase_noise
        carrier = () if "3gpp-ka" in masks else ("carrier_ghz",)
        weather = ("atmosphere", "exceedance_percent", "dish_diameter_m")
        warn_unused(point.link, when, *carrier, "rx_gain_dbi", *weather)


def build_own_source(point: Scenario, extensions: Extensions) -> OwnSource:
    """One run reads each file, and samples each function, once for all its points."""
    keys = point.channel
    if keys.file is not None and keys.model is not None:
        raise InputError("channel.file and channel.model both set the channel. Keep one.")
    for key, fix in _NEED_DIRECTIONS.items():
        if point.get(key) != Scenario().get(key):
            raise InputError(f"{key} needs directions, and {keys.key} has none. {fix}")
    if id(extensions) not in _by_run:
        _by_run[id(extensions)] = {}
        weakref.finalize(extensions, _by_run.pop, id(extensions))
    known, sampling = _by_run[id(extensions)], (point.seed, point.link.is_per_user)
    name = keys.file if keys.model is None else (keys.model, *sampling)
    if name not in known:
        known[name] = (
            from_file(str(keys.file))
            if keys.model is None
            else from_function(extensions.channel(keys.model), *sampling)
        )
    return OwnSource(known[name])


def with_file_drops(scenario: Scenario, extensions: Extensions) -> Scenario:
    """If `run.drops` is not given, it becomes the count of the shortest channel file."""
    named = {*scenario.given(), *scenario.sweep}.union(*scenario.cases.values())
    if "run.drops" in named or "channel.file" not in named:
        return scenario
    points = (point for _, point in scenario.points() if point.channel.file is not None)
    counts = [count for one in points if (count := build_own_source(one, extensions).drops.count)]
    return scenario.replace({"run.drops": min(counts)}) if counts else scenario
