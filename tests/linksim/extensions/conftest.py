import sys

import pytest

from linksim.extensions import importing


@pytest.fixture
def command(command):
    """The same, and the modules of plug-ins are forgotten afterwards."""
    yield command
    for name in list(sys.modules):
        if name.partition(".")[0] in importing._ours:
            del sys.modules[name]


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    write(
        "small.toml",
        "array = { nx = 4, ny = 4 }\nusers = { served = 3, candidates = 8 }\n"
        "run = { drops = 4, frames_per_drop = 1 }\n",
    )
    return write
