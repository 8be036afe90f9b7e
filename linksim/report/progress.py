"""The progress bar, in a terminal and in a notebook."""

import multiprocessing
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from datetime import timedelta
from html import escape
from typing import Any

from channels.errors import InputError

Progress = Callable[[int, int], None]

_REDRAW_S = 0.25


def chosen_progress(progress: Progress | bool | None) -> AbstractContextManager[Progress]:
    """The progress callback that the `progress` argument of `run` stands for."""
    if callable(progress):
        return nullcontext(progress)
    if progress not in (None, True, False):
        raise InputError("progress must be a function of (done, total), or False for no bar.")
    return progress_bar() if progress in (None, True) else nullcontext(_quiet)


def progress_bar(label: str = "Simulating") -> AbstractContextManager[Progress]:
    """Gives a `progress(done, total)` callback. It draws only where someone is watching."""
    # Runs side by side would draw over each other.
    if (
        threading.current_thread() is threading.main_thread()
        and not multiprocessing.parent_process()
    ):
        ipython = sys.modules.get("IPython")
        if hasattr(ipython and ipython.get_ipython(), "kernel"):
            return _in_notebook(label, sys.modules["IPython.display"].DisplayHandle())
        if _is_terminal(sys.stderr):
            return _in_terminal(label)
    return nullcontext(_quiet)


def _quiet(done: int, total: int) -> None:
    pass


def _is_terminal(stream: Any) -> bool:
    try:
        return bool(stream.isatty())
    except (AttributeError, ValueError):  # none, a stand-in, or closed
        return False


@contextmanager
def _in_terminal(label: str) -> Iterator[Progress]:
    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TextColumn("drops,"),
        progress.TimeRemainingColumn(),
        progress.TextColumn("left"),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=_is_terminal(sys.stdout),  # or a script's piped output would go astray
    ) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=int(done), total=int(total))


@contextmanager
def _in_notebook(label: str, handle: Any) -> Iterator[Progress]:
    """Plain HTML, which needs no widget extension. One line stays when the run ends."""
    stored = finished = 0
    started_s, drawn_s = 0.0, 0.0

    def content(text: str, bar: str = "") -> dict[str, str]:
        return {"text/plain": text, "text/html": f"{bar} {escape(text)}".strip()}

    def update(done: int, total: int) -> None:
        nonlocal stored, finished, started_s, drawn_s
        finished, now_s = done, time.monotonic()
        if not started_s:
            stored, started_s = done, now_s
        elif now_s - drawn_s < _REDRAW_S:
            return
        drawn_s, text = now_s, f"{label}: {done}/{total} drops"
        if done > stored:
            left_s = (now_s - started_s) * (total - done) / (done - stored)
            text += f", {timedelta(seconds=round(left_s))} left"
        handle.update(
            content(text, f'<progress value="{done}" max="{total}"></progress>'), raw=True
        )

    handle.display(content(label, "<progress></progress>"), raw=True)
    ending = "Stopped after"
    try:
        yield update
        ending = "Simulated"
    finally:
        handle.update(content(f"{ending} {finished - stored} new drops."), raw=True)
