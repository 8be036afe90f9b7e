"""Worker processes that a long run starts by itself, to take over work from its threads.

Threads share Python's global interpreter lock. Sampled with py-spy, a drop holds it for 29 % of
its time in the default scenario, and for 54 % with the `beam` engine and one frame. So by Amdahl's
law, threads can be at most 3.4 and 1.9 times as fast as one core, however many cores there are.
On two cores, these processes were measured to make 7000 such `beam` drops 1.2 to 1.3 times as fast.
The gain on more cores is predicted from those limits, and has not been measured.

Unlike the processes of `workers=N`, each starts as a plain interpreter, so the caller's script
needs no `__main__` guard. The threads work on while it loads, and redo whatever it fails to
deliver.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

PROCESS_GB = 0.8
"""The memory that a process takes before its first drop, mostly TensorFlow."""
_PROGRAM = "import sys; sys.path[:] = sys.argv[1:]; from {} import serve; serve()"

Call = tuple[Callable, tuple]
"""A function that can be imported by name, and its arguments."""


class WorkerProcesses:
    """Up to `count` processes, which take pickled calls over their standard input."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._processes: list[subprocess.Popen] = []
        self._idle: queue.SimpleQueue[subprocess.Popen] = queue.SimpleQueue()

    @property
    def can_start(self) -> bool:
        return self._count > 0

    def start(self, warm_up: Call) -> None:
        """Start the processes. Each becomes available once it has made the call `warm_up`."""
        count, self._count = self._count, 0
        for _ in range(count):
            with suppress(OSError):
                process = subprocess.Popen(
                    [sys.executable, "-c", _PROGRAM.format(__name__), *map(str, sys.path)],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                )
                self._processes.append(process)
                threading.Thread(target=self._ask, args=(process, warm_up), daemon=True).start()

    def try_call(self, call: Callable[[], Call]) -> Any:
        """The result from an idle process; None if there is none, or if it fails."""
        try:
            process = self._idle.get_nowait()
        except queue.Empty:
            return None
        return self._ask(process, call())

    def close(self) -> None:
        for process in self._processes:
            process.kill()
        for process in self._processes:
            with suppress(OSError), process:
                pass

    def _ask(self, process: subprocess.Popen, call: Call) -> Any:
        assert process.stdin and process.stdout
        try:
            pickle.dump(call, process.stdin)
            process.stdin.flush()
            result = pickle.load(process.stdout)
        except (OSError, EOFError, ValueError, pickle.PickleError):
            process.kill()
            return None
        self._idle.put(process)
        return result


def serve() -> None:
    """Answer calls until the input closes, as it does when the caller is killed."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not mix with them
    while True:
        function, arguments = pickle.load(sys.stdin.buffer)
        pickle.dump(function(*arguments), answers)
        answers.flush()
