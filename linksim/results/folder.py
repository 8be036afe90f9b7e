"""A results folder while a run has it: claiming it, resuming it and finishing it."""

import json
import os
import tomllib
import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from channels.errors import InputError, InputWarning
from channels.files.excerpts import Excerpt
from linksim.provenance import code_name
from linksim.results import journal, layout, netcdf
from linksim.results.changes import NEW_NAME, changed_settings
from linksim.results.faults import Unreadable, reading, reason
from linksim.results.grid import Grid, Index
from linksim.results.inputs import copy_input
from linksim.results.inventory import Facts, Inventory, entries
from linksim.results.journal import Journal
from linksim.results.lock import FolderLock, locked
from linksim.results.netcdf_writer import Aside, write_results
from linksim.results.store import Store
from linksim.results.summary_csv import write_csv

if TYPE_CHECKING:
    import xarray as xr

WAY_OUT = "Choose another folder, or replace the results with --overwrite (overwrite=True)."


class Folder:
    """A locked folder. Nothing in it changes before `start`."""

    def __init__(
        self, path: Path, lock: FolderLock, header: dict[str, Any], overwrite: bool
    ) -> None:
        self.path = path
        self._lock = lock
        self._header = header
        self._journal: Journal | None = None
        self._base: netcdf.StoredRecords | None = None
        self._overwrite = overwrite
        self._nothing = Journal()
        self.inventory = Inventory(Grid(header), self._nothing, None)

    def inspect(self, afresh: bool) -> None:
        """Open what an earlier run left, and refuse it unless this study can extend it.

        With `afresh`, a run that overwrites reuses no drops, not even those of an unfinished run.
        """
        if not self._overwrite:
            self._open_earlier()
        elif not afresh and not (self.path / layout.RESULTS).exists():
            # The same command carries on after a kill, even if it says to overwrite.
            try:
                self._open_earlier()
            except Unreadable:
                raise  # it may be that very run, and sound
            except InputError:
                self._forget()

    def is_finished(self) -> bool:
        """Whether the folder already holds exactly what is asked for."""
        return (
            self._journal is None
            and self._base is not None
            and self._base.attrs["scenario"] == self._header["scenario"]
            and all((self.path / name).exists() for name in (layout.SUMMARY, layout.SCENARIO))
        )

    def start(
        self,
        users: int,
        facts: Mapping[Index, Facts],
        copies: dict[str, Path],
        excerpts: Mapping[str, Excerpt],
    ) -> Store:
        """Mark the folder as unfinished, and put the scenario and its input files in it."""
        self._lock.require()
        if self._overwrite and self._journal is None and layout.holds_a_run(self.path):
            kept = {path.resolve() for name in copies for path in (self.path / name, copies[name])}
            for path in layout.own_files(self.path):
                if path.resolve() not in kept:
                    path.unlink(missing_ok=True)
        self._journal = self._journal or Journal(self.path / layout.JOURNAL, self._lock.require)
        contents = {"users": users, "ledger": self.inventory.ledger(facts)}
        self._journal.set_header(self._header | contents)
        kept_rows = {Path(file).expanduser(): excerpt for file, excerpt in excerpts.items()}
        for name, original in copies.items():
            with self._replacing(name) as partial:
                copy_input(original, partial, name, kept_rows.get(original))
        with self._replacing(layout.SCENARIO) as partial:
            partial.write_bytes(self._header["scenario"].encode())
        return self.inventory.store(users, self._journal)

    def finish(self, summary: "xr.Dataset", store: Store) -> None:
        """Write the results. The journal goes last, so a kill at any moment loses nothing."""
        with self._replacing(layout.RESULTS) as partial:
            aside = Aside(self.inventory.aside_store(store.journal), entries(self.inventory.aside))
            write_results(partial, summary, store, aside)
            self.close()
        with self._replacing(layout.SUMMARY) as partial:
            write_csv(summary, partial)
        for name in layout.JOURNAL_FILES:
            (self.path / name).unlink(missing_ok=True)

    def close(self) -> None:
        self._forget()
        self._nothing.close()

    def _forget(self) -> None:
        for file in (self._journal, self._base):
            if file:
                file.close()
        self._journal = self._base = None

    def _open_earlier(self) -> None:
        headers = []
        if (self.path / layout.RESULTS).exists():
            self._base = netcdf.StoredRecords(self.path / layout.RESULTS)
            headers.append(self._base.attrs)
        if (path := self.path / layout.JOURNAL).exists():
            with reading(path):
                self._journal = Journal(path, self._lock.require)
                if not self._journal.is_empty():  # a run that stored nothing binds nobody
                    require_known_records(self._journal, path)
                    headers.append(self._journal.header())
                self._journal.verify()
        if headers:
            with reading(path if self._base is None else self._base.path):
                self.inventory = self._growing_from(headers[-1])

    def _growing_from(self, latest: dict[str, Any]) -> Inventory:
        new = self.inventory.wanted
        try:
            old = Grid(latest)
        except (InputError, tomllib.TOMLDecodeError) as error:
            raise self._refusal([f"its scenario is not valid in this release ({error})"]) from None
        inventory = Inventory(new, self._journal or self._nothing, self._base)
        found, fix = changed_settings(old, new, inventory.grids)
        if functions := inventory.changed_functions():
            found, fix = found + functions, "" if found else NEW_NAME
        if self._overwrite and {*map(old.identity, old.configurations)} != {
            *map(new.identity, new.configurations)
        }:
            found.append("it has other points")
        if found:
            raise self._refusal(found, fix)
        self._note_earlier_versions(inventory)
        return inventory

    def _note_earlier_versions(self, inventory: Inventory) -> None:
        """Record the other software that made the drops to be reused, and warn of other code."""
        now, earlier = json.loads(self._header["versions"]), []
        for grid in dict.fromkeys(series.grid for series in inventory.reused.values()):
            before = json.loads(grid.header.get("earlier_versions", "[]"))
            for was in (*before, json.loads(grid.header["versions"])):
                if was != now and was not in earlier:
                    earlier.append(was)
        if earlier:
            for header in (self._header, inventory.wanted.header):
                header["earlier_versions"] = json.dumps(earlier)
        keys = ("linksim", "linksim_source")  # a commit may have changed only the manual
        others = (was for was in earlier if any(was.get(key) != now.get(key) for key in keys))
        if names := " and ".join(dict.fromkeys(map(code_name, others))):
            message = f"{self.path} holds drops from {names}; new ones come from {code_name(now)}."
            warnings.warn(message, InputWarning, stacklevel=2)

    def _refusal(self, found: list[str], fix: str = "") -> InputError:
        way_out = f"{fix} Or c{WAY_OUT[1:]}" if fix else WAY_OUT
        reasons = "; ".join(dict.fromkeys(found))
        return InputError(f"{self.path} holds results of another scenario: {reasons}. {way_out}")

    @contextmanager
    def _replacing(self, name: str) -> Iterator[Path]:
        partial, target = self.path / layout.PARTIAL, self.path / name
        self._lock.require()
        try:
            partial.unlink(missing_ok=True)
            yield partial
            with partial.open("r+b") as file:
                os.fsync(file.fileno())
            self._lock.require()
            target.parent.mkdir(exist_ok=True)
            partial.replace(target)
        finally:
            if self._lock.is_held():  # or else the file is another run's
                partial.unlink(missing_ok=True)


def require_known_records(stored: Journal, path: Path) -> None:
    """Refuse the journal of a later release."""
    netcdf.require_format(stored.header()["format_version"], path, journal.VERSION)
    if not stored.adopt_stored_records():
        raise InputError(
            f"{path.parent} was started by a release of linksim that stores other "
            "records. Finish it with that release, or choose another folder."
        )


@contextmanager
def claim(path: Path, header: dict[str, Any], overwrite: bool, afresh: bool) -> Iterator[Folder]:
    """Lock a folder for one run, or refuse it with the reason."""
    with ExitStack() as stack:
        try:
            if not overwrite:
                _refuse_foreign(path)
            path.mkdir(parents=True, exist_ok=True)
            lock = stack.enter_context(locked(path))
        except OSError as error:
            raise InputError(
                f"Cannot use {path} as a results folder: {reason(error)}. Mend that, or "
                "choose another."
            ) from None
        folder = Folder(path, lock, header, overwrite)
        stack.callback(folder.close)
        with reading(path):
            folder.inspect(afresh)
        yield folder


def _refuse_foreign(path: Path) -> None:
    names = sorted(name for name in os.listdir(path) if name[0] != ".") if path.exists() else []
    if names and not layout.holds_a_run(path):
        raise InputError(
            f"{path} is not a results folder, and already holds {names[0]}. Choose an empty or "
            "new folder, or write there anyway with --overwrite (overwrite=True)."
        )
