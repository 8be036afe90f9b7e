import io
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import linksim

STUDY = linksim.Scenario(run={"drops": 7})


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def stderr_of(fake, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("FORCE_COLOR", "1")  # as in many a CI log, which is still no terminal

    def watch(stream, call):
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stderr", stream)
            call()
        return stream.getvalue()

    return watch


def test_a_script_shows_a_bar_in_a_terminal_only(stderr_of):
    assert "7/7" in stderr_of(Terminal(), lambda: linksim.run(STUDY))
    assert stderr_of(io.StringIO(), lambda: linksim.run(STUDY)) == ""


@pytest.mark.parametrize("progress", [False, lambda done, total: None])
def test_the_bar_can_be_turned_off_or_replaced(stderr_of, progress):
    assert stderr_of(Terminal(), lambda: linksim.run(STUDY, progress=progress)) == ""


def test_a_run_on_another_thread_draws_no_bar(stderr_of):
    with ThreadPoolExecutor() as pool:
        assert stderr_of(Terminal(), lambda: pool.submit(linksim.run, STUDY).result()) == ""


def test_piped_output_stays_in_its_pipe(stderr_of, capsys):
    from linksim.report.progress import progress_bar

    def chat():
        with progress_bar():
            print("mine")

    assert "mine" not in stderr_of(Terminal(), chat) and capsys.readouterr().out == "mine\n"


def test_anything_else_is_refused():
    with pytest.raises(linksim.InputError, match="progress must be"):
        linksim.run(STUDY, progress="bar")
