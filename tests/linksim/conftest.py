import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest

# Worker processes must be able to import the fake link too.
sys.path.insert(0, str(Path(__file__).parent))


@pytest.fixture
def fake(monkeypatch):
    """Studies run on the fake link."""
    import fake_link

    monkeypatch.setitem(sys.modules, "linksim.plan", fake_link)
    return fake_link


@pytest.fixture
def one_process(monkeypatch):
    """Any number of workers is one process, since each takes seconds to load TensorFlow."""
    monkeypatch.setattr(
        "linksim.study.workers.ProcessPoolExecutor", lambda _, *rest: ProcessPoolExecutor(1, *rest)
    )


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """`command(line)` gives the exit status, stdout and stderr, in an empty folder."""
    from linksim.cli import main

    monkeypatch.chdir(tmp_path)

    def call(line):
        with pytest.raises(SystemExit) as exit_:
            main(line.split())
        return exit_.value.code, *capsys.readouterr()

    return call
