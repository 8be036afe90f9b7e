"""A results folder while a run has it: claiming it, resuming it and finishing it."""

import json
import os
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from channels.errors import InputError, InputWarning
from linksim.results import layout, netcdf
from linksim.results.faults import Unreadable, reading, reason
from linksim.results.inputs import differences
from linksim.results.journal import Journal
from linksim.results.lock import Lock, locked
from linksim.results.netcdf_writer import write_results
from linksim.results.store import Store
from linksim.results.summary_csv import write_csv

if TYPE_CHECKING:
    import xarray as xr

WAY_OUT = "Choose another folder, or replace the results with --overwrite (overwrite=True)."


class Folder:
    """A locked folder. Nothing in it changes before `start`."""

    def __init__(self, path: Path, lock: Lock, header: dict[str, Any], overwrite: bool) -> None:
        self.path = path
        self._lock = lock
        self._header = header
        self._journal: Journal | None = None
        self._base: netcdf.StoredRecords | None = None
        self._overwrite = overwrite

    def inspect(self, afresh: bool) -> None:
        """Open what an earlier run left, and refuse it unless it is of the same study.

        With `afresh`, a run that overwrites takes up nothing.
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
                self.close()

    def is_finished(self) -> bool:
        """Whether the folder already holds exactly what is asked for."""
        return (
            self._journal is None
            and self._base is not None
            and self._base.attrs["scenario"] == self._header["scenario"]
            and all((self.path / name).exists() for name in (layout.SUMMARY, layout.SCENARIO))
        )

    @contextmanager
    def earlier(self, users: int) -> Iterator[Store]:
        """The records that this run would build on, for reading only."""
        with closing(Journal()) as empty:
            yield Store(users, self._journal or empty, self._base)

    def start(self, users: int, copies: dict[str, bytes]) -> Store:
        """Mark the folder as unfinished, and put the scenario and its input files in it."""
        self._lock.require()
        if self._overwrite and self._journal is None and layout.holds_a_run(self.path):
            for path in layout.own_files(self.path):
                if path.relative_to(self.path).as_posix() not in copies:
                    path.unlink(missing_ok=True)
        self._journal = self._journal or Journal(self.path / layout.JOURNAL, self._lock.require)
        self._journal.set_header(self._header)
        for name, content in (
            copies | {layout.SCENARIO: self._header["scenario"].encode()}
        ).items():
            with self._replacing(name) as partial:
                partial.write_bytes(content)
        return Store(users, self._journal, self._base)

    def finish(self, summary: "xr.Dataset", store: Store) -> None:
        """Write the results. The journal goes last, so a kill at any moment loses nothing."""
        with self._replacing(layout.RESULTS) as partial:
            write_results(partial, summary, store)
            self.close()
        with self._replacing(layout.SUMMARY) as partial:
            write_csv(summary, partial)
        for name in layout.JOURNAL_FILES:
            (self.path / name).unlink(missing_ok=True)

    def close(self) -> None:
        for file in (self._journal, self._base):
            if file:
                file.close()
        self._journal = self._base = None

    def _open_earlier(self) -> None:
        if (self.path / layout.RESULTS).exists():
            self._base = netcdf.StoredRecords(self.path / layout.RESULTS)
            with reading(self.path / layout.RESULTS):
                self._require_same(self._base.attrs)
        if (path := self.path / layout.JOURNAL).exists():
            with reading(path):
                self._journal = Journal(path, self._lock.require)
                if not self._journal.is_empty():  # a run that stored nothing binds nobody
                    header = self._journal.header()
                    netcdf.require_format(header["format_version"], path)
                    if not self._journal.adopt_stored_records():
                        raise InputError(
                            f"{self.path} was started by a release of linksim that stores other "
                            "records. Finish it with that release, or choose another folder."
                        )
                    self._require_same(header)
                self._journal.verify()

    def _require_same(self, earlier: dict[str, Any]) -> None:
        if found := differences(earlier, self._header):
            raise InputError(
                f"{self.path} holds results of another scenario: {'; '.join(found)}. {WAY_OUT}"
            )
        was, now = (json.loads(h["versions"]).get("linksim") for h in (earlier, self._header))
        if was != now:
            message = f"{self.path} holds drops from linksim {was}; new ones come from {now}."
            warnings.warn(message, InputWarning, stacklevel=2)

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
