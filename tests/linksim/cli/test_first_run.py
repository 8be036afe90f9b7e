"""A second process compiles what the first run needs, and the run never depends on it."""

import os
import subprocess
import sys

import pytest

import linksim
from channels import machine
from channels.kernels import cache
from linksim.cli import first_run


def test_the_listed_types_are_those_of_the_default_run():
    linksim.run(linksim.load_scenario("paper").replace({"run.drops": 1}))
    for kernel, signature in first_run.kernels().items():
        assert signature in kernel.signatures
        assert not cache.is_missing(kernel, signature)


@pytest.mark.parametrize(
    ("changes", "has_threads", "cores", "missing", "starts"),
    [
        ({}, True, 2, True, True),
        ({}, True, 2, False, False),
        ({}, True, 1, True, False),
        ({}, False, 2, True, False),
        ({"run.engine": "beam"}, True, 2, True, False),
    ],
)
def test_it_starts_only_if_it_helps_and_ends_with_the_run(
    monkeypatch, changes, has_threads, cores, missing, starts
):
    coming = []
    monkeypatch.setattr(machine, "cores", lambda: cores)
    monkeypatch.setattr(cache, "is_missing", lambda *_: missing)
    monkeypatch.setattr(cache, "wait_for", lambda *given: coming.append(given[-1]))
    with first_run.compiling_ahead(linksim.Scenario().replace(changes), has_threads):
        assert any(is_coming() for is_coming in coming) == starts
    assert not any(is_coming() for is_coming in coming)


def test_a_kernel_is_waited_for_until_it_is_stored_or_no_longer_coming(tmp_path):
    (tmp_path / "awaited.py").write_text(
        "from channels.kernels.jit import kernel\n@kernel\ndef one():\n    return 1\n"
    )
    script = """
from awaited import one
from channels.kernels.cache import is_missing, wait_for
from channels.kernels.jit import kernel
answers = [False, True, True]
assert is_missing(one, ())
wait_for(one, (), answers.pop)
assert one() == 1 and not answers and not is_missing(one, ())
again = kernel(one.py_func)
wait_for(again, (), lambda: True)
assert again() == 1 and again.stats.cache_hits
"""
    variables = {"PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path])}
    variables["NUMBA_CACHE_DIR"] = str(tmp_path)
    subprocess.run(
        [sys.executable, "-c", script], env=os.environ | variables, check=True, timeout=60
    )
