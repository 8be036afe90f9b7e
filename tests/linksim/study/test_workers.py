"""Threads, processes, clusters and kills all give the numbers of a plain run."""

import os
import random
import signal
import subprocess
import sys
import time
from functools import cache

import psutil
import pytest
from fake_link import run
from threadpoolctl import threadpool_info, threadpool_limits
from xarray.testing import assert_identical

from channels.errors import InputError, InputWarning
from linksim.results.loading import load
from linksim.scenario import Scenario, to_toml
from linksim.study import dispatch, runner

STUDY = Scenario(
    schemes=["zf", "stab"],
    users={"served": 3},
    run={"drops": 400, "min_errors": 6000, "precision": 0.2, "min_drops": 10},
    sweep={"link.tx_power_dbm": [40, 46, 56]},
)


@cache
def plain_run():
    results = run(STUDY, threads=1)
    assert set(results["stopped_by"].values.flat) == {"drops", "min_errors", "precision"}
    return results


@pytest.fixture
def plain(fake):
    return plain_run()


@pytest.fixture
def start(fake, tmp_path):
    """Starts the study in a process group of its own, which prints its progress."""
    (tmp_path / "study.toml").write_text(to_toml(STUDY))
    started = []

    def start(workers=1, seconds_per_drop=0.004):
        process = subprocess.Popen(
            [sys.executable, fake.__file__, "study.toml", "out", str(workers)],
            cwd=tmp_path,
            env=os.environ | {"FAKE_SECONDS_PER_DROP": str(seconds_per_drop)},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        started.append(process)
        return process

    yield start
    for process in started:
        process.kill()
        process.communicate()


def drops_done(process):
    return int(process.stdout.readline().split()[0])


def test_threads_and_batch_sizes_change_nothing(plain, monkeypatch):
    assert_identical(run(STUDY, threads=5), plain)
    monkeypatch.setattr(dispatch, "_BATCH_BYTES", 1)
    assert_identical(run(STUDY, threads=3), plain)


def test_blas_has_one_thread_during_a_run_only(fake):
    def counts():
        return {lib["num_threads"] for lib in threadpool_info() if lib["user_api"] == "blas"}

    import scipy.linalg  # noqa: F401

    during = set()
    with threadpool_limits(2, "blas"):
        run(Scenario(run={"drops": 2}), progress=lambda *_: during.update(counts()))
        assert (during, counts()) == ({1}, {2})


def test_progress_rises_to_its_total(fake):
    calls = []
    results = run(STUDY, progress=lambda *call: calls.append(call))
    assert [done for done, _ in calls] == sorted(done for done, _ in calls)
    assert all(done <= total for done, total in calls)
    assert calls[-1] == (results["drops"].sum(),) * 2


def test_kills_at_random_moments_lose_nothing(plain, start, tmp_path):
    moments, stored = random.Random(1), 0
    for _ in range(2):
        process = start()
        assert drops_done(process) >= stored
        stored = drops_done(process)
        time.sleep(moments.uniform(0, 0.15))
        process.kill()
        process.wait()
    assert stored > 0
    # The last kill falls while results.nc is being written.
    process = start(seconds_per_drop=0)
    assert drops_done(process) >= stored
    while process.poll() is None and not (tmp_path / "out/.linksim.partial").exists():
        time.sleep(0.001)
    process.kill()
    process.wait()
    assert_identical(run(STUDY, tmp_path / "out"), plain)


@pytest.mark.parametrize("how", ["ctrl-c", "kill"])
def test_workers_end_with_their_parent_and_the_run_resumes(plain, start, tmp_path, how):
    process = start(workers=2, seconds_per_drop=0.02)
    while not drops_done(process):
        pass
    children = psutil.Process(process.pid).children()
    assert len(children) >= 2
    assert not any(child.net_connections() for child in children)
    if how == "kill":
        process.kill()
    else:
        os.killpg(process.pid, signal.SIGINT)  # as a terminal does
    errors = process.communicate(timeout=60)[1]  # the pipes close only when every worker is gone
    assert errors.count("Traceback") == (how == "ctrl-c")
    with pytest.warns(InputWarning, match="are partial"):
        assert load(tmp_path / "out")["drops"].sum() > 0
    assert_identical(run(STUDY, tmp_path / "out", workers=1 + (how == "kill")), plain)


def test_a_dead_worker_process_gets_a_message(start):
    process = start(workers=2, seconds_per_drop=0.02)
    while not drops_done(process):
        pass
    children = psutil.Process(process.pid).children()
    next(child for child in children if "spawn_main" in " ".join(child.cmdline())).kill()
    assert "A worker process died" in process.communicate(timeout=60)[1]


def test_a_dask_cluster_survives_a_killed_worker(plain, tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setenv("FAKE_SECONDS_PER_DROP", "0.005")
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            local_directory=str(tmp_path),
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        victims = list(client.run(os.getpid).values())[:1]

        def kill_once(done, total):
            if done > 100 and victims:
                os.kill(victims.pop(), signal.SIGKILL)

        results = run(STUDY, tmp_path / "out", client=cluster.scheduler_address, progress=kill_once)
        assert not victims
        assert_identical(results, plain)
        monkeypatch.delenv("FAKE_SECONDS_PER_DROP")
        assert_identical(run(STUDY, client=client), plain)
        assert client.status == "running"


def test_an_error_in_a_job_reaches_the_caller(fake, monkeypatch):
    monkeypatch.setattr(fake.Job, "simulate", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        run(STUDY)


def test_records_too_large_for_memory_leave_the_summary(plain, monkeypatch):
    monkeypatch.setattr(runner, "MAX_RECORD_BYTES", 1000)
    with pytest.warns(UserWarning, match="only the summary"):
        results = run(STUDY)
    assert "user_sinr" not in results
    assert_identical(results["ber_high"], plain["ber_high"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"workers": 0}, "workers = 0"),
        ({"threads": 1.5}, "threads = 1.5"),
        ({"workers": 2, "threads": 2}, "only one of"),
        ({"client": 3}, "Dask|dask"),
    ],
)
def test_a_bad_choice_of_workers_is_refused(fake, options, message):
    with pytest.raises(InputError, match=message):
        run(STUDY, **options)
