"""Make a virtual environment with a Python that constraints.txt has wheels for, or say what is
needed. Nothing is downloaded.

    python3 tools/make_venv.py FOLDER [PYTHON]

Any Python from 3.6 on can run this.
"""

import json
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

VERSIONS = "3.11", "3.12", "3.13"
MIN_GLIBC, MIN_MACOS = (2, 28), (14,)
NEEDS = (
    "linksim needs CPython {} to {}, on Linux (x86-64 or ARM64, glibc {}.{} or later) or on "
    "macOS {} or later with Apple silicon."
).format(VERSIONS[0], VERSIONS[-1], *MIN_GLIBC, *MIN_MACOS)
_PROBE = """
import importlib.util, json, os, platform, sys, sysconfig
try:
    glibc = os.confstr("CS_GNU_LIBC_VERSION")
except (AttributeError, OSError, ValueError):
    glibc = ""
threads = "free-threaded " if sysconfig.get_config_var("Py_GIL_DISABLED") else ""
print(json.dumps([
    threads + platform.python_implementation(),
    "%d.%d" % sys.version_info[:2],
    platform.system(),
    platform.machine() if sys.maxsize > 2**32 else "32 bits",
    platform.mac_ver()[0] or glibc or "",
    importlib.util.find_spec("ensurepip") is not None,
]))
"""


class Python(NamedTuple):
    implementation: str
    version: str
    system: str
    machine: str
    release: str
    """Of glibc or macOS."""
    has_ensurepip: bool


def probe(command: str) -> "Python | None":
    try:
        printed = subprocess.check_output([command, "-c", _PROBE], stderr=subprocess.DEVNULL)
        return Python(*json.loads(printed.splitlines()[-1]))
    except (OSError, subprocess.CalledProcessError, ValueError, IndexError):
        return None


def objection(python: "Python | None") -> str:
    """Why the pinned packages cannot be installed with it; empty if they can."""
    if python is None:
        return "is missing, or does not run as Python 3"
    release = tuple(map(int, re.findall(r"\d+", python.release)))
    platform = python.system, python.machine
    if platform == ("Darwin", "x86_64"):
        return "is for an Intel Mac, for which no recent TensorFlow has wheels"
    if platform not in (("Linux", "x86_64"), ("Linux", "aarch64"), ("Darwin", "arm64")):
        return f"is for {python.system} on {python.machine}"
    if release < (MIN_GLIBC if python.system == "Linux" else MIN_MACOS):
        return f"runs on {python.system} with {python.release or 'no glibc'}"
    if python.implementation != "CPython" or python.version not in VERSIONS:
        return f"is {python.implementation} {python.version}"
    if not python.has_ensurepip:
        return f"cannot make an environment: install python{python.version}-venv"
    return ""


def choose(commands: "list[str]") -> str:
    """The first that works."""
    lines = [NEEDS]
    for command in commands:
        reason = objection(probe(command))
        if not reason:
            return command
        lines.append(f"  {command} {reason}")
    sys.exit("\n".join([*lines, "Install one, or name it: make PYTHON=/path/to/python"]))


def main(folder: str, asked: str = "") -> None:
    venv = Path(folder)
    present = probe(str(venv / "bin" / "python"))
    usable = not objection(present) and (venv / "bin" / "pip").exists()
    if usable and (not asked or probe(asked) == present):
        return
    command = choose([asked] if asked else ["python3", *(f"python{v}" for v in VERSIONS), "python"])
    # Over an older environment, venv would keep the links to that one's Python.
    clear = ["--clear"] if (venv / "pyvenv.cfg").exists() else []
    sys.exit(subprocess.call([command, "-m", "venv", *clear, folder]))


if __name__ == "__main__":
    main(*sys.argv[1:])
