"""The results so far of a study that is running or was stopped. Its folder is only read."""

import shutil
import sqlite3
from collections.abc import Mapping
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import Any, NamedTuple

from channels.errors import InputError
from linksim.results import layout
from linksim.results.dataset import summary_dataset
from linksim.results.faults import reading, reason
from linksim.results.folder import require_known_records
from linksim.results.grid import Grid, Index
from linksim.results.inventory import Inventory, journal_ledger
from linksim.results.journal import Journal
from linksim.results.netcdf import FORMAT_VERSION, StoredRecords
from linksim.results.netcdf_writer import write_results
from linksim.results.rows import Rows
from linksim.results.snapshot import Snapshot
from linksim.results.store import Store
from linksim.scenario import Scenario


class _Configuration(NamedTuple):
    index: Index  # type: ignore[assignment]
    point: Scenario
    facts: Mapping[str, Any]


def write_partial(folder: Path, target: Path) -> bool:
    """Write the results so far to `target`. False if there are none, or the run has just ended."""
    path = folder / layout.JOURNAL
    with reading(path):
        for _ in range(2):
            with suppress(sqlite3.DatabaseError):
                return _write_from(path, folder, target)
            if not path.exists():
                return False
        # A kill in the middle of a commit leaves work that SQLite must undo: let it, on a copy.
        for name in layout.JOURNAL_FILES:
            with suppress(FileNotFoundError):
                shutil.copyfile(folder / name, target.with_name(name))
        try:
            Journal(copy := target.with_name(layout.JOURNAL)).close()
            return _write_from(copy, folder, target)
        finally:
            target.with_name(layout.JOURNAL).unlink(missing_ok=True)


def _write_from(path: Path, folder: Path, target: Path) -> bool:
    with closing(Snapshot(path)) as journal:
        return bool(journal.header()) and _write(folder, journal, target)


def _write(folder: Path, journal: Journal, target: Path) -> bool:
    require_known_records(journal, folder / layout.JOURNAL)
    with ExitStack() as stack:
        # After the journal, so that it has every drop that comes before the journal's.
        path, grid = folder / layout.RESULTS, Grid(journal.header())
        base = stack.enter_context(closing(StoredRecords(path))) if path.exists() else None
        inventory = Inventory(grid, journal, base)
        if not inventory.reused:
            return False
        facts = {tuple(e["cell"]): e["facts"] for e in journal_ledger(journal.header())[0]["cells"]}
        store = inventory.store(1)
        for configuration, series in inventory.reused.items():
            facts[configuration] = (
                facts[configuration] or series.facts or _least_facts(grid, configuration, store)
            )
        widths = [len(store.drop(configuration, 0)) for configuration in inventory.reused]
        store = inventory.store(journal.header().get("users", max(widths)))
        configurations = [
            _Configuration(configuration, grid.place(configuration).point, facts[configuration])
            for configuration in grid.configurations
        ]
        rows = Rows(configurations, store, inventory.rows(store.users))
        summary = summary_dataset(grid.scenario, store.users, rows.summarise(), facts)
        ended = sum(bool(stopper.stopped_by) for stopper in rows.stoppers.values())
        summary.attrs = {"format_version": FORMAT_VERSION} | grid.header
        summary.attrs["partial"] = f"{ended} of {len(configurations)} points finished"
        try:
            write_results(target, summary, store)
        except OSError as error:
            raise InputError(
                f"Cannot write the results so far to {target.parent}: {reason(error)}. Free some "
                "space, or set TMPDIR to another folder."
            ) from None
    return True


def _least_facts(grid: Grid, configuration: Index, store: Store) -> dict[str, Any]:
    """What a summary needs, for a journal of version 1, which has no facts."""
    point = grid.place(configuration).point
    frames = point.run.frames_per_drop
    symbols = max(int(store.drop(configuration, 0)["symbols"].max()), 1)
    facts = {"sinr_floor": frames / symbols, "frames_per_drop": frames}
    return facts | ({} if point.users.file else {"candidates": point.users.candidates})
