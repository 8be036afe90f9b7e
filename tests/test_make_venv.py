"""How `make` chooses its Python, among stand-ins that only answer the probe and log the rest."""

import json
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SCRIPT = ROOT / "tools" / "make_venv.py"
TOOL = runpy.run_path(str(SCRIPT))
GOOD = TOOL["Python"]("CPython", "3.12", "Linux", "x86_64", "glibc 2.36", True)


def stand_in(path, **changes):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(
        f"""#!/bin/sh
case "$1" in
-c) echo '{json.dumps(GOOD._replace(**changes))}' ;;
-m) echo "{path.name} $*" >> log ;;
*) exec "{sys.executable}" "$@" ;;
esac
"""
    )
    path.chmod(0o755)


def run(folder, *command):
    options = {"cwd": folder, "env": {"PATH": str(folder / "bin")}, "text": True}
    done = subprocess.run(command, capture_output=True, **options)
    return done, (folder / "log").read_text() if (folder / "log").exists() else ""


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({}, ""),
        ({"machine": "aarch64", "version": "3.13"}, ""),
        ({"system": "Darwin", "machine": "arm64", "release": "14.0"}, ""),
        ({"version": "3.14"}, "CPython 3.14"),
        ({"version": "3.10"}, "CPython 3.10"),
        ({"implementation": "free-threaded CPython"}, "free-threaded"),
        ({"system": "Darwin", "release": "15.1"}, "Intel Mac"),
        ({"system": "Darwin", "machine": "arm64", "release": "13.6"}, "13.6"),
        ({"release": "glibc 2.17"}, "glibc 2.17"),
        ({"release": ""}, "no glibc"),
        ({"machine": "ppc64le"}, "ppc64le"),
        ({"has_ensurepip": False}, "python3.12-venv"),
    ],
)
def test_objections(changes, reason):
    objection = TOOL["objection"](GOOD._replace(**changes))
    assert reason in objection and bool(objection) == bool(reason)


def test_the_probe_describes_a_real_python():
    assert TOOL["probe"](sys.executable).version == "{}.{}".format(*sys.version_info)


def test_a_python_that_is_too_new_is_passed_over_and_its_environment_replaced(tmp_path):
    stand_in(tmp_path / "bin" / "python3", version="3.14")
    stand_in(tmp_path / "bin" / "python3.13", version="3.13")
    stand_in(tmp_path / "env" / "bin" / "python", version="3.14")
    (tmp_path / "env" / "pyvenv.cfg").touch()
    done, log = run(tmp_path, sys.executable, SCRIPT, "env")
    assert (done.returncode, log) == (0, "python3.13 -m venv --clear env\n")


def test_a_sound_environment_is_kept(tmp_path):
    stand_in(tmp_path / "env" / "bin" / "python")
    (tmp_path / "env" / "bin" / "pip").touch()
    done, log = run(tmp_path, sys.executable, SCRIPT, "env")
    assert (done.returncode, log) == (0, "")


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
@pytest.mark.parametrize("named", [False, True])
def test_make_says_what_it_needs_before_it_installs(tmp_path, named):
    stand_in(tmp_path / "bin" / "python3", version="3.14")
    if named:
        stand_in(tmp_path / "bin" / "python3.12")
    shutil.copytree(ROOT / "tools", tmp_path / "tools")
    for name in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, tmp_path)
    done, log = run(tmp_path, shutil.which("make"), *["PYTHON=python3"] * named)
    assert done.returncode and not log and "pip" not in done.stdout
    assert "3.11 to 3.13" in done.stderr and "python3 is CPython 3.14" in done.stderr
