"""A cached kernel is used only if nothing compiled into it has changed, and is never needed."""

import importlib
import sys
from pathlib import Path

import numpy as np
import pytest
from numba.core import caching, codegen, config

from channels.errors import InputWarning
from channels.kernels import cache, vectors
from channels.kernels.stamp import stamp

SOURCES = {
    "cached_numbers": "import numpy as np\nA, B, C, TABLE = 1, 10, 100, np.array([1000])",
    "cached_helper": """
from cached_numbers import B
from channels.kernels.jit import inline
@inline
def helper():
    return B
""",
    "cached_kernels": """
import cached_numbers
from cached_helper import helper
from cached_numbers import A, TABLE
from channels.kernels.jit import brief, kernel
@kernel
def total():
    return A + later() + cached_numbers.C + TABLE[0]
@brief
def later():
    return helper()
""",
}


@pytest.fixture
def start(tmp_path, monkeypatch):
    """`start(**constants)` imports the kernel anew, and gives its value and if it was cached."""
    for name, source in SOURCES.items():
        (tmp_path / f"{name}.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(config, "CACHE_DIR", "")
    cache._say_uncached.cache_clear()

    def start(**constants):
        try:
            vars(importlib.import_module("cached_numbers")).update(constants)
            total = importlib.import_module("cached_kernels").total
            return total(), bool(total.stats.cache_hits)
        finally:
            for name in SOURCES:
                sys.modules.pop(name, None)

    return start


def test_every_imported_constant_counts(start):
    assert [start(), start()] == [(1111, False), (1111, True)]
    assert start(A=2) == (1112, False)
    assert start(B=20) == (1121, False)
    assert start(C=200) == (1211, False)
    assert start(TABLE=np.array([2000])) == (2111, False)
    assert start() == (1111, True)


def test_the_links_own_constants_count(monkeypatch):
    from linksim.waveform.single_carrier import precode

    (kernel, *_) = (
        value
        for value in vars(precode).values()
        if hasattr(value, "py_func") and value.__module__ == precode.__name__
    )
    stamps = {stamp(kernel)}
    for module, name in (precode, "BLOCK_SYMBOLS"), (vectors, "LANES"):
        monkeypatch.setattr(module, name, 8)
        stamps.add(stamp(kernel))
    assert len(stamps) == 3


def test_each_processor_has_its_own_files(start, monkeypatch):
    start()
    with monkeypatch.context() as patch:
        patch.setattr(codegen.JITCPUCodegen, "magic_tuple", lambda _: ("another",))
        assert start() == (1111, False)
    assert start() == (1111, True)


def test_half_a_file_is_compiled_again(start, tmp_path):
    start()
    for path in tmp_path.rglob("*.nbc"):
        path.write_bytes(path.read_bytes()[:1000])
    assert [start(), start()] == [(1111, False), (1111, True)]


@pytest.mark.parametrize("step", [(caching._CacheLocator, "ensure_cache_path"), (Path, "replace")])
def test_with_no_writable_cache_it_compiles_in_memory_and_says_so_once(start, monkeypatch, step):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr(*step, refuse)
    with pytest.warns(InputWarning, match="NUMBA_CACHE_DIR") as caught:
        assert [start(), start()] == [(1111, False)] * 2
    assert len(caught) == 1
