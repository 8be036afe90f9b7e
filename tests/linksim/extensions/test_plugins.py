"""--plugin: what is read, what is refused, and what reaches workers."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from xarray.testing import assert_equal

import linksim
from linksim.extensions.plugins import load_plugins
from linksim.transmitter.registry import PRECODERS

EXAMPLE = Path(__file__).parents[3] / "examples/plugin.py"
MATCHED = "def f(channel, noise):\n    return channel.transpose(1, 2, 0).conj()\n"
MINE = MATCHED + 'PRECODERS = {"mine": f}\n'
RUN = "run small.toml --no-plots --set schemes=mine"


def test_the_example_works_in_every_command(command, write):
    shutil.copy(EXAMPLE, "plugin.py")
    options = "small.toml --plugin plugin.py --set schemes=equal+spread"
    options += " --set fading.model=jitter --set hardware.amplifier=tanh"
    for name, sign in [
        ("check", "is valid"),
        ("run --no-plots", "equal+spread"),
        ("inspect", "as driven"),
        ("record --out frame", "linksim measure frame --plugin plugin.py"),
    ]:
        status, out, err = command(f"{name} {options}")
        assert (status, err) == (0, "") and sign in out
    status, out, err = command("measure frame --plugin plugin.py --json")
    assert (status, err, len(json.loads(out)["users"])) == (0, "", 3)


def test_reproduce_takes_a_plugin(command, write):
    write("p.py", MINE)
    line = "reproduce power --scenario small.toml --set schemes=mine --plugin p.py"
    assert command(line + " --set sweep.link.tx_power_dbm=[30,40]")[0] == 0
    assert "mine" in Path("figures/small/power.csv").read_text()


def test_check_keeps_its_json_clean_and_loads_no_tensorflow(write, tmp_path):
    write("p.py", EXAMPLE.read_text() + "print('loaded')\n")
    line = "-X importtime -m linksim check paper --json --plugin p.py --set hardware.amplifier=tanh"
    done = subprocess.run(
        [sys.executable, *line.split()], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert json.loads(done.stdout)["amplifier_predicted_sdr_db"] > 10
    assert "typer" in done.stderr and "tensorflow" not in done.stderr


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "--plugin p.py: cannot read it"),
        ("x = 1", "p.py gives no functions"),
        ("PRECODERS = {}", "p.py gives no functions"),
        ("from channels import FADING_MODELS", "p.py gives no functions"),
        (MATCHED + "PRECODER = {'a': f}", "line 3: PRECODER is not a name that is read. Did you"),
        (MINE + "schedulers = {'a': f}", "Did you mean SCHEDULERS?"),
        (MATCHED + "PRECODERS = [f]", "line 3: PRECODERS must be a dict"),
        ("AMPLIFIERS = {'a': 3}", 'line 1: AMPLIFIERS has a value of type int for "a"'),
        (MATCHED + "AMPLIFIERS = {'None': f}", "switches the amplifiers off"),
        (MATCHED + "PRECODERS = {'a+b': f}", "+ joins"),
        (MATCHED + "PRECODERS = {1: f}", "has the name 1"),
        (MATCHED + "PRECODERS = {'a': f, 'a': f}", '"a" twice'),
        (MATCHED + "PRECODERS = {'a': f, 'A': f}", '"a" twice'),
        ("x = 1\ndef f(:", "p.py, line 2: SyntaxError"),
        ("\nimport absent_package", "p.py, line 2: loading the plug-in raised ModuleNotFound"),
        ("import sys\nsys.exit(0)", "p.py, line 2: the plug-in exits"),
        (MINE.encode("utf-16"), "Save it as UTF-8"),
        (MINE.encode() + b"# \xe9\n", "Save it as UTF-8"),
    ],
)
def test_a_bad_file_gets_one_message(command, write, content, message):
    if content:
        write("p.py", content)
    status, _, err = command("check paper --plugin p.py")
    assert status == 2 and message in err and "p.py" in err and err.count("\n") == 1


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("numpy.py", "import numpy\nnumpy.ones(1)\n" + MINE),
        ("my plug-in.v2.py", MINE),
        ("p.py", MINE.replace("\n", "\r\n").encode("utf-8-sig")),
        ("p.py", b"# coding: latin-1\n# \xe9\n" + MINE.encode()),
        ("p.py", MINE + "if __name__ == '__main__':\n    raise SystemExit\n"),
        ("p.py", MINE + "AMPLIFIER = {'smoothness': 2}"),
        ("p.py", MATCHED + "from linksim.schemes.precoders import PRECODERS\nPRECODERS['mine']=f"),
    ],
)
def test_an_unusual_file_is_read(command, write, name, content):
    path, before = write(name, content), list(sys.path)
    tables = load_plugins([path, path])
    assert {kind: list(table) for kind, table in tables.items() if table} == {"precoders": ["mine"]}
    assert sys.path == before and hasattr(sys.modules["numpy"], "ones") and "mine" not in PRECODERS


def test_files_and_siblings_of_the_same_name_stay_apart(command, write):
    for name in "ab":
        write(f"{name}/helpers.py", f"NAME = '{name}'")
        write(f"{name}/p.py", f"import helpers\nCOMBINERS = {{'{name}': lambda: helpers.NAME}}")
    combiners = load_plugins([Path("a/p.py"), Path("b/p.py")])["combiners"]
    assert {name: function() for name, function in combiners.items()} == {"a": "a", "b": "b"}


def test_a_name_in_two_files_is_refused_and_an_idle_file_is_pointed_out(command, write):
    write("a.py", MINE), write("b.py", MINE)
    status, _, err = command("check paper --set schemes=mine --plugin a.py --plugin b.py")
    assert status == 2 and 'a.py and b.py both have "mine"' in err
    status, _, err = command("check paper --plugin a.py")
    assert status == 0 and "--plugin a.py has no effect" in err


def test_a_folder_resumes_only_with_the_same_function(command, write):
    write("p.py", MINE)
    assert command(f"{RUN} --plugin p.py")[0] == 0
    status, _, err = command("run results/small")
    assert status == 2 and 'no precoder "mine"' in err and "--plugin" in err
    shutil.move("p.py", "moved.py")
    assert command("run results/small --no-plots --plugin moved.py --set run.drops=6")[0] == 0
    write("moved.py", MINE.replace("return", "return 2 *"))
    assert "precoders['mine'] has changed" in command("run results/small --plugin moved.py")[2]


def test_a_replaced_built_in_is_not_resumed_by_the_built_in(command, write):
    write("p.py", MINE.replace("mine", "zf"))
    assert command("run small.toml --no-plots --set schemes=zf --plugin p.py")[0] == 0
    status, _, err = command("run results/small --set run.drops=6")
    assert status == 2 and "precoders['zf'] was your own, and is now built in" in err


SIBLING = """
import numba

POWER = 2

@numba.njit
def square(x):
    return x ** POWER
"""
RICH = """
from __future__ import annotations
import functools
from dataclasses import dataclass
import numba
import numpy as np
import sibling
from package.inner import TAPER

@numba.njit(cache=True)
def lifted(x):
    return 1 + sibling.square(x)

@functools.cache
def ramp(count):
    return np.linspace(1, TAPER, count)

@dataclass
class Design:
    slope: float

    def __call__(self, channel, noise):
        return channel.transpose(1, 2, 0).conj() * ramp(len(channel)) ** lifted(self.slope)

class Odd(Exception):
    def __init__(self, a, b):
        super().__init__(f"{a} and {b}")

def broken(channel, noise):
    raise Odd(1, 2)

PRECODERS = {"mine": Design(0.5), "broken": broken}
AMPLIFIERS = {"soft": lambda power: (1 + sibling.square(power)) ** -0.25}
CHANNELS = {"random": lambda drop, generator: generator.normal(size=(3, 8)) * 1e-7}
RECEIVERS = {"raw": lambda y, pilots: (y[:, 0, pilots.data_positions], np.ones(len(y)))}
"""
# Such a link needs nothing from Sionna, which each process would take seconds to load.
PLAIN = """
schemes = ["mine"]
channel.model = "random"
receiver.model = "raw"
hardware.amplifier = "soft"
waveform = { modulation = "gaussian", type = "cp-ofdm" }
run.drops = 4
"""


@pytest.fixture(params=["workers", "cluster"])
def elsewhere(request, tmp_path, one_process):
    """The option that sends the work to other processes."""
    if request.param == "workers":
        yield "--workers 2"
        return
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path / "dask"),
    ) as cluster:
        yield f"--cluster {cluster.scheduler_address}"


def test_functions_and_their_failures_cross_to_other_processes(elsewhere, command, write):
    write("code/sibling.py", SIBLING), write("code/package/inner.py", "TAPER = 3")
    write("code/p.py", RICH), write("plain.toml", PLAIN)
    line = "run plain.toml --no-plots --plugin code/p.py"
    assert command(f"{line} --out here")[::2] == (0, "")
    assert command(f"{line} --out there {elsewhere}")[::2] == (0, "")
    assert_equal(linksim.load("here")["user_sinr"], linksim.load("there")["user_sinr"])
    status, _, err = command(f"{line} --set schemes=broken --set run.drops=1 {elsewhere}")
    assert status == 2 and err.count("\n") == 1
    assert 'code/p.py, line 30: the precoder "broken" (broken) raised Odd: 1 and 2.' in err


def test_a_function_that_cannot_travel_is_named(command, write):
    locked = MINE.replace("return", "with LOCK: return")
    write("p.py", "import threading\nLOCK = threading.Lock()\n" + locked)
    status, _, err = command(f"{RUN} --plugin p.py --workers 2")
    assert status == 2 and 'p.py, line 3: the precoder "mine" (f) cannot be sent' in err
