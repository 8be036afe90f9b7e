"""From a scenario to jobs: check every point, tune, and gather points that share waveforms."""

import warnings
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from channels.errors import InputError, InputWarning
from channels.files.excerpts import Excerpt
from channels.kernels.compiler import require_compiler
from linksim.extensions import Extensions
from linksim.link.model import Link, SnrPoint
from linksim.plan.build import SNR_KEYS, build_link, build_snr, build_source
from linksim.plan.channel_source import Facts
from linksim.plan.cost import memory_gb, warn_of_long_drops
from linksim.plan.facts import link_facts
from linksim.plan.large_files import read_large_files
from linksim.plan.own_source import with_file_drops
from linksim.records import Example, blank_records
from linksim.scenario import Scenario
from linksim.scenario.idle import warn_unused

_NOT_IN_CAPACITY = (
    *("schemes", "users.served", "stab.", "selection.", "csi.", "waveform.", "ofdm."),
    *("coding.", "receiver.", "hardware.", "run.", "tuning.", "neighbours.", *SNR_KEYS),
)
_MAX_SNRS = 64
"""More SNR points than this in one job would hold too many copies of a frame's symbols."""


@dataclass(frozen=True)
class Configuration:
    """One scheme at one sweep point."""

    index: tuple[int, ...]
    """The scheme's, then the point's along each axis."""
    scheme: str
    point: Scenario
    facts: Facts


@dataclass(frozen=True)
class Job:
    """Configurations that differ only in SNR point, and so share their waveforms."""

    link: Link
    configurations: tuple[Configuration, ...]
    snrs: tuple[SnrPoint, ...]

    @property
    def users(self) -> int:
        return self.link.users

    @property
    def is_empty(self) -> bool:
        """Whether nobody is in the cell, so that nothing is sent."""
        return self.configurations[0].facts.get("candidates") == 0

    def simulate(self, drops: range, active: Sequence[int]) -> np.ndarray:
        """Simulate `drops` for the configurations at the positions `active`.

        The result is the records [active configuration, drop, user].
        """
        from linksim.link.simulate import simulate
        from linksim.scheduling.loop import simulate_intervals

        if self.is_empty:
            return blank_records(len(active), len(drops), self.users)
        run = simulate_intervals if self.link.intervals else simulate
        records = run(self.link, [self.snrs[position] for position in active], drops)
        if self.link.satellites.unpredicted:
            for name in ("sinr_analytic", "rate_analytic", "ber_analytic"):
                records[name] = np.nan
        return records

    def capacity_keys(self) -> list[tuple[str, float]]:
        """A key for each configuration.

        Those with equal keys have the same sum capacity in every drop, even in different jobs.
        """
        given = self.configurations[0].point.given().items()
        source = repr(sorted(pair for pair in given if not pair[0].startswith(_NOT_IN_CAPACITY)))
        return [(source, snr.snr_db) for snr in self.snrs]

    def capacities(self, drops: Sequence[int], active: Sequence[int]) -> np.ndarray:
        """The sum capacity [active configuration, drop]."""
        from linksim.link.prediction import capacities

        if self.is_empty:
            return np.zeros((len(active), len(drops)))
        snrs = [self.snrs[position] for position in active]
        return np.array([capacities(self.link, snrs, drop) for drop in drops]).T

    def example(self, position: int) -> Example:
        """The symbols and phases of the first frame of one configuration, for the example plots."""
        from linksim.link.example import example
        from linksim.link.probe import probe_link

        return example(probe_link(self.link, self.snrs[position]))


@dataclass
class Plan:
    """A scenario whose every point has passed its checks."""

    scenario: Scenario
    extensions: Extensions
    drafts: list[Job]
    """The jobs with each "auto" setting at its least value."""
    known_facts: Mapping[tuple[int, ...], Mapping[str, Any]] = field(default_factory=dict)
    """By configuration, the facts of an earlier run. Their "auto" settings are not tuned again."""
    excerpts: Mapping[str, Excerpt] = field(default_factory=dict)
    """By file name, the rows that are needed of each large terminals file."""
    _jobs: list[Job] | None = None

    @property
    def users(self) -> int:
        """The most users that any configuration serves."""
        return max(job.users for job in self.jobs())

    def jobs(self) -> list[Job]:
        """The work to do. The first call tunes the "auto" settings, which can take seconds."""
        if self._jobs is None:
            require_compiler()
            self._jobs = [job for draft in self.drafts for job in self._tuned(draft)]
            warn_of_long_drops((job.link, len(job.snrs)) for job in self._jobs)
        return self._jobs

    def _tuned(self, draft: Job) -> list[Job]:
        from linksim.plan.tuning import recall, tune

        point = draft.configurations[0].point
        known = [
            recall(point, self.known_facts.get(configuration.index, {}))
            for configuration in draft.configurations
        ]
        snrs = [snr for snr, found in zip(draft.snrs, known, strict=True) if not found]
        tuned = iter(tune(point, draft.link, snrs, self.extensions) if snrs else [])
        chosen = [found or next(tuned) for found in known]
        if not any(chosen):
            return [draft]
        points = [
            (configuration.index, configuration.point.replace(settings))
            for configuration, settings in zip(draft.configurations, chosen, strict=True)
        ]
        return _gather(draft.link.scheme.name, points, self.extensions)


def make_plan(
    scenario: Scenario, extensions: Extensions | None = None, quiet: bool = False
) -> Plan:
    """Check every scheme at every point, and read every file. TensorFlow is not loaded."""
    scenario, extensions = scenario.with_pass_times(), extensions or Extensions()
    if twice := [name for name in scenario.schemes if scenario.schemes.count(name) > 1]:
        raise InputError(f'schemes has "{twice[0]}" twice. List each once.')
    scenario = with_file_drops(scenario, extensions)
    points, drafts = list(scenario.points()), []
    excerpts = read_large_files((point for _, point in points), quiet)
    for number, scheme in enumerate(scenario.schemes):
        indexed = [((number, *index), point) for index, point in points]
        drafts += _gather(scheme, indexed, extensions)
    if not any(job.link.scheme.precoder.space_time for job in drafts):
        for _, point in points:
            warn_unused(point.receiver, "without a space-time precoder such as stab", "combiner")
    if not any(job.link.intervals for job in drafts):
        for _, point in points:
            when = "without +rr, +pf or coding.outer_loop"
            warn_unused(point.selection, when, "interval_frames")
            warn_unused(point.coding, when, "round_trip_ms")
    if not any(point.neighbours.rings for _, point in points):
        for point in (
            point for _, point in points if not (point.channel.file or point.channel.model)
        ):
            warn_unused(point.neighbours, "without neighbours.rings", "spacing", "reuse")
    _check_empty_cells(drafts)
    return Plan(scenario, extensions, drafts, excerpts=excerpts)


def _check_empty_cells(jobs: Sequence[Job]) -> None:
    if not (empty := [job.configurations[0].point for job in jobs if job.is_empty]):
        return
    nobody = f"users.file: {empty[0].users.file} has no terminal in the cell"
    if len(empty) == len(jobs):
        raise InputError(f"{nobody}. Check the cell's place and size, and geometry.time.")
    offsets = ", ".join(f"{s:g}" for s in sorted({one.geometry.time_offset_s for one in empty}))
    warnings.warn(
        f"{nobody} at geometry.time_offset_s = {offsets}. Nothing is sent at such a point: its "
        "sum rate is 0, and it has no SINR or error rate.",
        InputWarning,
        stacklevel=2,
    )


def _gather(
    scheme: str, points: list[tuple[tuple[int, ...], Scenario]], extensions: Extensions
) -> list[Job]:
    alike = defaultdict(list)
    for index, point in points:
        shared = {key: value for key, value in point.given().items() if key not in SNR_KEYS}
        if point.channel.model:  # its scale is found more exactly for an Es/N0
            shared["is_per_user"] = point.link.is_per_user
        alike[repr(sorted(shared.items()))].append((index, point))
    jobs = []
    for members in alike.values():
        source = build_source(members[0][1], extensions)
        link = build_link(members[0][1], source, scheme, extensions)
        size = 1 if link.depends_on_snr else min(len(members), _MAX_SNRS)
        while memory_gb(link, size) > members[0][1].run.memory_limit_gb:
            size //= 2
        snrs = [build_snr(point, source, link) for _, point in members]
        configurations = [
            Configuration(index, scheme, point, link_facts(point, source, link, snr, size))
            for (index, point), snr in zip(members, snrs, strict=True)
        ]
        for start in range(0, len(members), size):
            part = slice(start, start + size)
            jobs.append(Job(link, tuple(configurations[part]), tuple(snrs[part])))
    return jobs
