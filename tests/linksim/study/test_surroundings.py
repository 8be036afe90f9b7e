"""Forks, limits and broken environments: a run works, or one message gives the way out."""

import multiprocessing
import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from types import SimpleNamespace

import pytest

import linksim
from channels import machine
from channels.errors import InputError, InputWarning
from linksim.cli.entry import app
from linksim.plan import make_plan
from linksim.plan.cost import drop_seconds
from linksim.study.sizing import default_counts

SMALL = {"schemes": ["zf"], "run.drops": 1, "run.frames_per_drop": 1}
GROUPS = {
    "v2": ("0::/", {"cpu.max": "200000 100000", "memory.max": 4 * 10**9}),
    "v2, limited by a parent, with cached files": (
        "0::/job/step",
        {
            "job/cpu.max": "150000 100000",
            "job/memory.max": 5 * 10**9,
            "job/memory.current": 3 * 10**9,
            "job/memory.stat": "anon 1000000000\ninactive_file 2000000000",
            "job/step/cpu.max": "max 100000",
            "job/step/memory.max": "max",
        },
    ),
    "v1": (
        "4:cpu,cpuacct:/job/step\n3:memory:/docker/hidden",
        {
            "cpu,cpuacct/job/cpu.cfs_quota_us": 200000,
            "cpu,cpuacct/job/cpu.cfs_period_us": 100000,
            "cpu,cpuacct/job/step/cpu.cfs_quota_us": -1,
            "cpu,cpuacct/job/step/cpu.cfs_period_us": 100000,
            "memory/memory.limit_in_bytes": 4 * 10**9,
        },
    ),
}


def scenario(**changes):
    return linksim.Scenario().replace(SMALL | changes)


def rate(modulation):
    return linksim.run(scenario(**{"waveform.modulation": modulation}))["sum_rate"].item()


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(f"{text}\n")


@pytest.fixture
def host(tmp_path, monkeypatch):
    """16 cores and 64 GB, with control groups in this folder."""
    monkeypatch.setattr(machine, "_GROUPS", tmp_path)
    monkeypatch.setattr(machine, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(available=64e9))
    for name in [name for name in os.environ if name.startswith("SLURM_")]:
        monkeypatch.delenv(name)
    return tmp_path


@pytest.mark.parametrize("kind", GROUPS)
def test_the_pool_keeps_to_a_control_group(host, kind):
    assert default_counts([(8, 0.01)]) == (16, 9)
    membership, files = GROUPS[kind]
    write(host, files | {"membership": membership})
    assert (machine.cores(), machine.free_memory_gb()) == (2, 4)
    assert default_counts([(8, 0.01)]) == (2, 1)
    assert default_counts([(8, 2.5)]) == (1, 0)


@pytest.mark.parametrize("memory", [("NODE", "4096"), ("CPU", "2048")])
def test_slurm_limits_count(host, monkeypatch, memory):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "2")
    monkeypatch.setenv(f"SLURM_MEM_PER_{memory[0]}", memory[1])
    monkeypatch.setattr("psutil.Process.memory_info", lambda _: SimpleNamespace(rss=2**30))
    assert (machine.cores(), machine.free_memory_gb()) == (2, 3 * 2**30 / 1e9)


@pytest.mark.filterwarnings("error::channels.errors.InputWarning")
def test_workers_that_cannot_fit_are_announced(host):
    write(host, GROUPS["v2"][1])
    with pytest.raises(InputWarning, match=r"workers = 8 needs about .* Use workers = 2"):
        linksim.run(scenario(), workers=8)


@pytest.mark.filterwarnings("error::channels.errors.InputWarning")
def test_a_drop_of_hours_is_announced_by_run_and_check():
    with pytest.raises(InputWarning, match="cannot be resumed"):
        linksim.run(scenario(**{"run.frames_per_drop": 10**6, "array.nx": 64}))
    settings = ["--set", "run.frames_per_drop=1000000", "--set", "array.nx=64"]
    with pytest.raises(InputWarning, match="cannot be resumed"):
        app(["check", "paper", *settings])
    plain, coded = (make_plan(scenario(**c)).drafts[0].link for c in ({}, {"coding.mcs": 5}))
    assert drop_seconds(coded) > drop_seconds(plain)


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_fork_after_a_run_says_to_spawn():
    rate("qpsk")
    context = multiprocessing.get_context("fork")
    with context.Pool(1) as pool, pytest.raises(InputError, match=r"spawn.*workers"):
        pool.apply_async(rate, ["256qam"]).get(60)
    with ProcessPoolExecutor(1, context) as pool, pytest.raises(InputError, match="spawn"):
        pool.submit(rate, "256qam").result(60)


@pytest.mark.parametrize(
    ("files", "disable_jit", "words"),
    [
        ({"sionna/__init__.py": "__version__ = '2.0.1'"}, "0", "Sionna 2.0.1 is installed"),
        ({"tensorflow.py": "import no_such_library"}, "0", "separate environment"),
        ({}, "1", "NUMBA_DISABLE_JIT is set"),
    ],
)
def test_an_unusable_environment_gets_one_message(tmp_path, files, disable_jit, words):
    write(tmp_path, files)
    path = os.pathsep.join([str(tmp_path), *sys.path])
    done = subprocess.run(
        [sys.executable, "-m", "linksim", "run", "paper", "--set", "run.drops=1"],
        env=os.environ | {"PYTHONPATH": path, "NUMBA_DISABLE_JIT": disable_jit},
        cwd=tmp_path,
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 2
    assert words in done.stderr
    assert "Traceback" not in done.stderr
