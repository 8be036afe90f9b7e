"""A long run's threads hand their work to processes, and lose nothing if those fail."""

import os
import time

import psutil
import pytest
from fake_link import run

from linksim import Scenario
from linksim.study import worker_processes, workers

STUDY = Scenario(schemes=["zf"], users={"served": 2}, run={"drops": 600})


@pytest.fixture
def answers(fake, monkeypatch):
    """What the processes delivered, in a run that takes some seconds."""
    found, ask = [], worker_processes.WorkerProcesses._ask
    monkeypatch.setattr(workers, "_WORTH_PROCESSES_S", 0)
    monkeypatch.setattr("channels.machine.cores", lambda: 2)
    monkeypatch.setattr("channels.machine.free_memory_gb", lambda: 16)
    monkeypatch.setattr(
        worker_processes.WorkerProcesses,
        "_ask",
        lambda *call: found.append(one := ask(*call)) or one,
    )
    return found


def slowly(until):
    """Progress that holds the run back, so that it outlasts a process's start on any machine."""
    return lambda done, total: until() or time.sleep(0.3)


def test_processes_give_the_numbers_of_threads(answers, monkeypatch):
    monkeypatch.setattr("linksim.study.dispatch._BATCH_BYTES", 1)
    before = set(psutil.Process().children())
    assert run(STUDY, progress=slowly(lambda: answers)).identical(run(STUDY, threads=1))
    assert len(answers) > 2 and all(answers)
    assert set(psutil.Process().children()) <= before


def test_a_killed_process_loses_nothing(answers, monkeypatch):
    def kill_once_it_works():
        for child in psutil.Process().children() if answers else ():
            if child not in before:
                child.kill()
        return answers

    monkeypatch.setattr("linksim.study.dispatch._BATCH_BYTES", 1)
    before = set(psutil.Process().children())
    assert run(STUDY, progress=slowly(kill_once_it_works)).identical(run(STUDY, threads=1))
    assert answers[0] and answers[-1] is None


@pytest.mark.parametrize("options", [{"threads": 2}, {"precoders": {"mine": os.getpid}}])
def test_chosen_threads_and_own_functions_stay_in_this_process(options, answers, monkeypatch):
    monkeypatch.setenv("FAKE_SECONDS_PER_DROP", "0.001")
    monkeypatch.setattr(
        worker_processes.WorkerProcesses, "start", lambda *_: answers.append("started")
    )
    longer = STUDY.replace({"run.drops": 2000})  # the pace takes a moment to judge
    run(longer, **options)
    assert not answers
    run(longer)
    assert answers
