"""Folders on file systems that have no locks, and that fail in ways that harm no data."""

import errno
import fcntl
import os
import sqlite3
import subprocess
import sys
import time
from pathlib import Path

import h5py
import pytest
from fake_link import run
from xarray.testing import assert_identical

import linksim
from linksim.results import journal, layout, lock

pytestmark = pytest.mark.usefixtures("fake")

STUDY = linksim.Scenario(users={"served": 2}, run={"drops": 40})


def failing(number):
    def fail(*_, **__):
        raise OSError(number, os.strerror(number))

    return fail


def interrupt(folder):
    def progress(done, total):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(STUDY, folder, progress=progress)


@pytest.fixture
def no_locks(request, monkeypatch):
    fail = failing(getattr(request, "param", errno.ENOSYS))
    open_hdf5, connect = h5py.File.__init__, sqlite3.connect

    def hdf5(file, name, *arguments, **options):
        if isinstance(name, str | Path) and options.get("locking") is not False:
            fail()
        open_hdf5(file, name, *arguments, **options)

    def sqlite(address, **options):
        if address and "vfs=unix-none" not in address:
            raise sqlite3.OperationalError("disk I/O error")
        return connect(address, **options)

    monkeypatch.setattr(fcntl, "flock", fail)
    monkeypatch.setattr(fcntl, "lockf", fail)
    monkeypatch.setattr(h5py.File, "__init__", hdf5)
    monkeypatch.setattr(sqlite3, "connect", sqlite)
    monkeypatch.setattr(lock, "_BEAT_S", 0.05)


@pytest.mark.parametrize("no_locks", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP], indirect=True)
def test_a_study_needs_no_locks(no_locks, tmp_path):
    folder = tmp_path / "a b?#%20"
    interrupt(folder)
    assert_identical(run(STUDY, folder), run(STUDY))
    longer = STUDY.replace({"run.drops": 50})
    run(longer, folder)
    assert_identical(linksim.load(folder), run(longer))
    assert not list(folder.glob(f"{layout.OWNER}*"))


@pytest.mark.parametrize("node", ["this", "another"])
def test_a_live_run_keeps_others_out(no_locks, tmp_path, monkeypatch, node):
    with lock.locked(tmp_path):
        if node == "another":
            monkeypatch.setattr(lock, "_machine", lambda: "other")
        with pytest.raises(linksim.InputError, match="Another run is writing"):
            run(STUDY, tmp_path, overwrite=True)


@pytest.mark.parametrize("node", ["this", "another"])
def test_a_killed_run_keeps_nobody_out(no_locks, tmp_path, monkeypatch, node):
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as process:
        process.kill()
    machine = lock._machine() if node == "this" else "other"
    (tmp_path / f"{layout.OWNER}-{machine}-{process.pid}-0").touch()
    (tmp_path / layout.LOCK).write_text("1\nother\n")
    monkeypatch.setattr(lock, "_LEASE_S", 60 if node == "this" else 0.3)
    started = time.monotonic()
    with lock.locked(tmp_path):
        assert len(list(tmp_path.glob(f"{layout.OWNER}*"))) == 1
    assert time.monotonic() - started < 30


def test_a_run_that_lost_its_folder_stops_writing(tmp_path):
    def take_over(done, total):
        for mark in tmp_path.glob(f"{layout.OWNER}*"):
            mark.unlink()

    with pytest.raises(linksim.InputError, match="took it over"):
        run(STUDY, tmp_path, progress=take_over)
    assert_identical(run(STUDY, tmp_path), run(STUDY))


def test_loaded_results_can_be_opened_by_other_means_too(tmp_path):
    with run(STUDY, tmp_path), h5py.File(tmp_path / layout.RESULTS) as file:
        assert file["drops"][0] == 40


@pytest.mark.parametrize("number", [errno.EIO, errno.EMFILE, errno.EACCES, errno.ESTALE])
@pytest.mark.parametrize("in_text", [False, True])
def test_results_that_cannot_be_read_are_not_called_damaged(tmp_path, monkeypatch, number, in_text):
    def fail(*_, **__):
        raise KeyError(f"Unable to open object (file read failed: errno = {number})")

    results = run(STUDY, tmp_path).load()
    monkeypatch.setattr(h5py, "File", fail if in_text else failing(number))
    for attempt in (
        lambda: linksim.load(tmp_path),
        lambda: run(STUDY, tmp_path),
        lambda: linksim.plot(results, tmp_path),
    ):
        with pytest.raises(linksim.InputError, match=os.strerror(number)) as refusal:
            attempt()
        assert "damaged" not in str(refusal.value) and "overwrite" not in str(refusal.value)


@pytest.mark.parametrize("overwrite", [False, True])
def test_a_journal_that_cannot_be_read_is_kept(tmp_path, monkeypatch, overwrite):
    def verify(_):  # what SQLite makes of an I/O error
        patch.setattr(Path, "open", failing(errno.EIO))
        raise sqlite3.DatabaseError("database disk image is malformed")

    interrupt(tmp_path)
    before = (tmp_path / layout.JOURNAL).read_bytes()
    with monkeypatch.context() as patch, pytest.raises(linksim.InputError, match="may well be"):
        patch.setattr(journal.Journal, "verify", verify)
        run(STUDY, tmp_path, overwrite=overwrite)
    assert (tmp_path / layout.JOURNAL).read_bytes() == before
