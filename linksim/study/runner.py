"""A study from start to end: simulate what is missing, summarise, and deliver."""

import sys
import warnings
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, closing
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import gettempdir
from typing import TYPE_CHECKING, Any

import numpy as np

from channels.errors import InputWarning
from linksim.extensions import Extensions
from linksim.records import USER_DTYPE
from linksim.results import dataset
from linksim.results.faults import writing
from linksim.results.folder import claim
from linksim.results.grid import Index
from linksim.results.inputs import portable, resolved_toml
from linksim.results.inventory import Inventory
from linksim.results.journal import Journal
from linksim.results.loading import load
from linksim.results.rows import Rows
from linksim.results.store import Store
from linksim.scenario import Scenario
from linksim.study import workers
from linksim.study.cluster import dask_cluster
from linksim.study.dispatch import dispatch
from linksim.study.notice import notice
from linksim.study.replay import ReplayCheck
from linksim.study.sizing import default_counts, warn_unless_fitting

if TYPE_CHECKING:
    import xarray as xr

    from linksim.plan import Job, Plan
    from linksim.plan.jobs import Configuration

MAX_RECORD_BYTES = 2e9  # of a dataset that has no folder to live in


@dataclass(frozen=True)
class Study:
    """A plan, with the arguments of `run` that say where and how to run it."""

    plan: "Plan"
    functions: dict[str, str]
    progress: Callable[[int, int], None]
    processes: int = 1
    threads: int | None = None
    client: Any = None
    own: Extensions = field(default_factory=Extensions)
    quiet: bool = False

    def in_memory(self) -> "xr.Dataset":
        with closing(Journal()) as journal, writing(Path(gettempdir()), journal_only=True):
            store = Store(self.plan.users, journal)
            with self._pool(jobs := self.plan.jobs()) as pool:
                summary = self._simulate(jobs, pool, store, Rows(_configurations(jobs), store, {}))
                ReplayCheck(self.own).warn_unless_repeatable(jobs, pool, store)
            summary.attrs = dataset.header(resolved_toml(self.plan.scenario), self.functions)
            size = summary["drops"].size * summary.sizes["drop"] * store.users * USER_DTYPE.itemsize
            if size <= MAX_RECORD_BYTES:
                return dataset.with_records(summary, store)
        warnings.warn(
            f"The per-drop records would take {size / 1e9:.1f} GB of memory, so only the summary "
            "is returned. To keep them, give a results folder (out=...).",
            InputWarning,
            stacklevel=3,
        )
        return summary

    def in_folder(self, path: Path, overwrite: bool) -> "xr.Dataset":
        text, copies = portable(self.plan.scenario)
        header = dataset.header(text, self.functions)
        scenario = self.plan.scenario
        own_in_use = any(vars(self.own).values()) and any(
            self.own.in_use(scheme, point)
            for _, point in scenario.points()
            for scheme in scenario.schemes
        )
        replays = ReplayCheck(self.own)
        with claim(path, header, overwrite, afresh=own_in_use) as folder:
            if folder.is_finished() and not own_in_use:
                return load(path)
            # Whatever can refuse the run comes before the folder is touched.
            self._recall_tuning(inventory := folder.inventory)
            with self._pool(jobs := self.plan.jobs()) as pool:
                users, configurations = self.plan.users, _configurations(jobs)
                with writing(path, journal_only=True):
                    replays.require_unchanged(jobs, pool, inventory.store(users), path)
                if folder.is_finished():
                    return load(path)
                with writing(path):
                    store = folder.start(
                        users,
                        {
                            configuration.index: configuration.facts
                            for configuration in configurations
                        },
                        copies,
                        self.plan.excerpts,
                    )
                with writing(path, journal_only=True):
                    rows = Rows(configurations, store, inventory.rows(users))
                    for line in () if self.quiet else notice(path, inventory, rows.stoppers):
                        print(line, file=sys.stderr)
                    summary = self._simulate(jobs, pool, store, rows)
                    replays.warn_unless_repeatable(jobs, pool, store)
            summary.attrs = header
            with writing(path):
                folder.finish(summary, store)
        return load(path)

    def _recall_tuning(self, inventory: Inventory) -> None:
        """Give the plan the "auto" values that are stored, so that it need not tune them again.

        Configurations with own functions are tuned again, which shows if a function has changed.
        """
        grid = inventory.wanted
        own = {name.lower() for name in grid.functions}
        known = {
            configuration: series.facts
            for configuration, series in inventory.reused.items()
            if "auto" in grid.place(configuration).settings.values()
            and own.isdisjoint(grid.function_names(configuration))
        }
        if known:
            self.plan.known_facts = known

    def _pool(self, jobs: Sequence["Job"]) -> AbstractContextManager[workers.Pool]:
        if self.client is not None:
            return dask_cluster(self.client)
        sizes_gb = [
            (c.point.run.memory_limit_gb, float(c.facts["drop_memory_gb"]))
            for c in _configurations(jobs)
        ]
        drop_gb = max(drop for _, drop in sizes_gb)
        if self.processes > 1:
            warn_unless_fitting("workers", self.processes, drop_gb)
            return workers.local_processes(self.processes)
        threads, processes = (self.threads, 0) if self.threads else default_counts(sizes_gb)
        warn_unless_fitting("threads", threads, drop_gb)
        # A user's function may count on sharing its caller's memory.
        return workers.local_threads(threads, 0 if any(vars(self.own).values()) else processes)

    def _simulate(
        self, jobs: Sequence["Job"], pool: workers.Pool, store: Store, pending: Rows
    ) -> "xr.Dataset":
        configurations = _configurations(jobs)
        _warn_of_idle_rules([configuration.point for configuration in configurations])
        dispatch(jobs, pool, store, pending.stoppers, self.progress)
        rows = pending.summarise()
        place = _best_place(rows)
        examples = {
            configuration.index: pool.submit(job, "example", position)
            for job in jobs
            for position, configuration in enumerate(job.configurations)
            if configuration.index[1:] == place
        }
        return dataset.summary_dataset(
            self.plan.scenario,
            store.users,
            rows,
            {configuration.index: configuration.facts for configuration in configurations},
            [examples[index].result()[0] for index in sorted(examples)],
            place,
        )


def _configurations(jobs: Sequence["Job"]) -> list["Configuration"]:
    return [configuration for job in jobs for configuration in job.configurations]


def _best_place(rows: Mapping[Index, Mapping[str, Any]]) -> Index:
    """The sweep point where the schemes' sum rates add up highest: there is most to see."""
    totals: dict[Index, float] = defaultdict(float)
    for index in sorted(rows):
        totals[index[1:]] += np.nan_to_num(rows[index]["sum_rate"])  # LLRs leave none
    return max(totals, key=totals.__getitem__)


def _warn_of_idle_rules(points: Sequence[Scenario]) -> None:
    ruled = [point for point in points if point.run.min_errors or point.run.precision]
    if any(point.waveform.modulation == "gaussian" for point in ruled):
        warnings.warn(
            "Gaussian symbols carry no bits, so run.min_errors and run.precision cannot stop "
            "those points. They run all of run.drops.",
            InputWarning,
            stacklevel=2,
        )
