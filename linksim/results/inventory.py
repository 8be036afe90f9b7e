"""An inventory of the drops in a results folder, matched with the study that is to run.

A folder can hold drops of several earlier studies. Those that the current study asks for are
reused, and the others are set aside. A ledger is the stored list of which drops belong to which
study. Its JSON keys "cell" and "cells" mean configurations, and are part of the file format.
"""

import itertools
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from linksim.results.changes import changed_functions
from linksim.results.grid import Grid, Index
from linksim.results.journal import Journal
from linksim.results.netcdf import Slot, StoredRecords
from linksim.results.store import Source, Store

Facts = Mapping[str, Any]


@dataclass(frozen=True)
class StoredDrops:
    """Where the drops of one configuration are stored, and the study that they came from."""

    grid: Grid
    configuration: Index
    facts: Facts
    source: Source


class Inventory:
    """The drops in a results.nc and a journal, matched with the configurations of `wanted`."""

    def __init__(self, wanted: Grid, journal: Journal, base: StoredRecords | None) -> None:
        self.wanted, self._journal, self._base = wanted, journal, base
        self.grids: list[Grid] = []
        """Every study that the stored drops are of."""
        self._held: dict[Hashable, StoredDrops] = {}
        self._reported: dict[Hashable, Index] = {}
        if base:
            self._take_results(base)
        if not journal.is_empty():  # a run that stored nothing binds nobody
            self._take_journal(journal)
        asked = {wanted.identity(configuration) for configuration in wanted.configurations}
        self.aside = [series for key, series in self._held.items() if key not in asked]
        """What the study at hand does not ask for."""
        self.reused = {
            configuration: series
            for configuration in wanted.configurations
            if (series := self._held.get(wanted.identity(configuration)))
        }
        taken = journal.names()
        free = (name for number in itertools.count() if (name := f"#{number}") not in taken)
        by_identity: dict[Hashable, Source] = {}
        for configuration in wanted.configurations:
            source = self.reused[configuration].source if configuration in self.reused else Source()
            if (key := wanted.identity(configuration)) not in by_identity:
                by_identity[key] = replace(source, name=source.name or next(free))
        self._sources = {
            configuration: by_identity[wanted.identity(configuration)]
            for configuration in wanted.configurations
        }

    def store(self, users: int, journal: Journal | None = None) -> Store:
        """The records of the current study, by configuration. New ones go to `journal`."""
        return Store(users, journal or self._journal, self._base, self._sources)

    def aside_store(self, journal: Journal) -> Store:
        """The records that are set aside, indexed (0,), (1,), … in the order of `aside`."""
        sources: dict[Index, Source] = {(i,): series.source for i, series in enumerate(self.aside)}
        store = Store(1, journal, self._base, sources)
        return replace(
            store,
            users=max((len(store.drop(configuration, 0)) for configuration in sources), default=1),
        )

    def rows(self, users: int) -> dict[Index, Mapping[str, Any]]:
        """The summary rows that results.nc has ready, and that would come out the same again."""
        base, wanted = self._base, self.wanted
        if not base or (base.users, base.attrs["versions"]) != (users, wanted.header["versions"]):
            return {}
        keys = {c: (wanted.identity(c), wanted.place(c).reporting) for c in wanted.configurations}
        return {c: base.row(self._reported[k]) for c, k in keys.items() if k in self._reported}

    def ledger(self, facts: Mapping[Index, Facts]) -> list[dict[str, Any]]:
        """The journal's ledger: the current study, then drops set aside that the journal holds."""
        configurations = [
            StoredDrops(self.wanted, c, facts[c], source) for c, source in self._sources.items()
        ]
        return entries([*configurations, *(series for series in self.aside if series.source.name)])

    def changed_functions(self) -> list[str]:
        """How the functions behind the drops that would be reused have changed."""
        used: dict[Grid, set[str]] = {}
        for series in self.reused.values():
            used.setdefault(series.grid, set()).update(
                series.grid.function_names(series.configuration)
            )
        if len(self.reused) == len(self.wanted.configurations):
            # With nothing to add, a function that nothing names may be one that others call.
            named = set().union(
                *(s.grid.function_names(s.configuration) for s in self._held.values())
            )
            for grid, names in used.items():
                names |= {name.lower() for name in grid.functions | self.wanted.functions} - named
        found = (changed_functions(grid, self.wanted, names) for grid, names in used.items())
        return list(dict.fromkeys(itertools.chain(*found)))

    def _take_results(self, base: StoredRecords) -> None:
        self.grids.append(grid := Grid(base.attrs))
        for configuration in grid.configurations:
            self._reported[grid.identity(configuration), grid.place(configuration).reporting] = (
                configuration
            )
        found = [
            (grid, configuration, base.facts(configuration), Slot(configuration))
            for configuration in grid.configurations
        ]
        for origin, entry in self._read(base.aside_ledger):
            slot = Slot((entry["number"],), aside=True)
            found.append((origin, tuple(entry["cell"]), entry["facts"], slot))
        # Of those that differ only in how many drops they report, the longest stands for all.
        for origin, configuration, facts, slot in sorted(
            found, key=lambda one: base.count(one[-1])
        ):
            self._held[origin.identity(configuration)] = StoredDrops(
                origin, configuration, facts, Source(slot=slot)
            )

    def _take_journal(self, journal: Journal) -> None:
        found = list(self._read(journal_ledger(journal.header())))
        for origin, entry in sorted(found, key=lambda one: journal.count(one[1]["name"])):
            if journal.count(entry["name"]):
                earlier = self._held.get(origin.identity(configuration := tuple(entry["cell"])))
                facts = entry["facts"] or (earlier.facts if earlier else {})
                source = Source(entry["name"], earlier.source.slot if earlier else None)
                self._held[origin.identity(configuration)] = StoredDrops(
                    origin, configuration, facts, source
                )

    def _read(self, ledger: Sequence[Mapping[str, Any]]) -> Iterator[tuple[Grid, dict[str, Any]]]:
        for study in ledger:
            self.grids.append(grid := Grid(study))
            yield from ((grid, entry) for entry in study["cells"])


def entries(series: Sequence[StoredDrops]) -> list[dict[str, Any]]:
    """A ledger that can be written as JSON: each study's header, with its configurations."""
    studies: dict[Grid, list[dict[str, Any]]] = {}
    for number, one in enumerate(series):
        entry = {
            "number": number,
            "name": one.source.name,
            "cell": one.configuration,
            "facts": one.facts,
        }
        studies.setdefault(one.grid, []).append(entry)
    return [grid.header | {"cells": configurations} for grid, configurations in studies.items()]


def journal_ledger(header: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The ledger of a journal. Its first study is the one being run.

    A journal of version 1 has no ledger, and names configurations by their index.
    """
    if "ledger" in header:
        return header["ledger"]
    configurations = [
        {"name": str(configuration), "cell": configuration, "facts": {}}
        for configuration in Grid(header).configurations
    ]
    return [{**header, "cells": configurations}]
