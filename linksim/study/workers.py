"""Where drops are simulated: threads, local processes or a Dask cluster."""

import multiprocessing.connection
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Any

from threadpoolctl import ThreadpoolController

from channels.errors import InputError
from channels.files.channel_file import ChannelFile
from linksim.extensions.failure import FunctionError, summary
from linksim.extensions.pickling import dumps_without_files, loads_with_files
from linksim.results.dataset import versions
from linksim.study.shared_files import shared_on_disk
from linksim.study.worker_processes import Call, WorkerProcesses

_WORTH_PROCESSES_S = 6.0
"""About twice what a process takes to load TensorFlow."""


@dataclass
class Pool:
    """Calls methods of jobs. Each future gives the method's result and the seconds it took."""

    executor: Executor
    slots: Callable[[], int]
    """How many calls can run at once just now."""
    share: Callable[[ChannelFile], Any]
    """Gives a small argument that arrives in a worker as the file."""
    remote: bool = True
    processes: WorkerProcesses = field(default_factory=lambda: WorkerProcesses(0))
    _pickles: dict[int, tuple[Any, bytes, list[ChannelFile]]] = field(default_factory=dict)
    """Each with its job, whose id another could take if it were freed."""

    def submit(self, job: Any, method: str, *args: Any) -> Future:
        if self.remote:
            function, arguments = self._pickled_call(job, method, *args)
            return self.executor.submit(function, *arguments)
        return self.executor.submit(self._call_locally, job, method, *args)

    def expect(self, seconds: float, job: Any) -> None:
        """Start the worker processes if `seconds` more work repay it. `job` warms them up."""
        if seconds > _WORTH_PROCESSES_S and self.processes.can_start:
            self.processes.start(self._pickled_call(job, "simulate", range(1), [0]))

    def _call_locally(self, *call: Any) -> tuple[Any, float]:
        return self.processes.try_call(lambda: self._pickled_call(*call)) or _call(*call)

    def _pickled_call(self, job: Any, method: str, *args: Any) -> Call:
        if id(job) not in self._pickles:
            self._pickles[id(job)] = job, *dumps_without_files(job)
        _, pickled, files = self._pickles[id(job)]
        shared = list(map(self.share, files))
        return _call_pickled, (versions().get("linksim"), pickled, shared, method, *args)


def one_blas_thread() -> AbstractContextManager:
    """Limit BLAS from now until the context ends: its rounding depends on its thread count."""
    return _controller().limit(limits=1, user_api="blas")


def check_choice(workers: int, threads: int | None, client: Any) -> None:
    for name, count in (("workers", workers), ("threads", 1 if threads is None else threads)):
        if not hasattr(count, "__index__") or not 1 <= count <= 1024:
            raise InputError(f"{name} = {count!r}: it must be a whole number from 1 to 1024.")
    if (workers > 1) + ((threads or 1) > 1) + (client is not None) > 1:
        raise InputError("Give only one of workers, threads and a cluster.")


@contextmanager
def local_threads(count: int, processes: int = 0) -> Iterator[Pool]:
    """In a long run, up to `processes` of the threads hand their work to processes."""
    executor = ThreadPoolExecutor(count, "linksim")
    with shared_on_disk() as share, closing(WorkerProcesses(processes)) as started:
        try:
            yield Pool(executor, lambda: count, share, False, started)
        finally:
            executor.shutdown(cancel_futures=True)


@contextmanager
def local_processes(count: int) -> Iterator[Pool]:
    import linksim.measurement  # noqa: F401 (a kernel, so that a missing cache is reported here)

    if multiprocessing.current_process().daemon:
        raise InputError(
            "A process of a multiprocessing.Pool cannot start workers. Use either the pool or "
            "workers, not both."
        )
    # Spawned, since a fork of a process that has loaded TensorFlow hangs.
    context = multiprocessing.get_context("spawn")
    lifeline, held = context.Pipe(duplex=False)
    executor = ProcessPoolExecutor(count, context, _follow_parent, (lifeline,))
    try:
        with shared_on_disk() as share:
            yield Pool(executor, lambda: count, share)
    except BrokenProcessPool:
        raise InputError(
            "A worker process died. If memory ran out, use fewer workers. In a script, put the "
            'call under `if __name__ == "__main__":`. A results folder keeps its finished work.'
        ) from None
    finally:
        held.close()
        executor.shutdown(cancel_futures=True)
        lifeline.close()


def _follow_parent(lifeline: Any) -> None:
    """End this worker as soon as the parent lets go of the pipe, or is killed."""

    def watch() -> None:
        multiprocessing.connection.wait([lifeline])
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threading.Thread(target=watch, daemon=True).start()


@cache
def _controller() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401 (Numba calls SciPy's BLAS, which must be loaded to be limited)

    return ThreadpoolController()


def _call(job: Any, method: str, *args: Any) -> tuple[Any, float]:
    one_blas_thread()  # per thread under OpenMP; left in force, as other calls may be running
    started = time.perf_counter()
    return getattr(job, method)(*args), time.perf_counter() - started


def _call_pickled(
    release: str | None, pickled: bytes, files: list[ChannelFile], method: str, *args: Any
) -> Any:
    if (here := versions().get("linksim")) != release:
        raise InputError(f"A worker has linksim {here}, not {release}. Install the same on all.")
    try:
        return _call(_unpickle(pickled, *files), method, *args)
    except FunctionError as error:
        failure = error.portable()
    raise failure  # out here it has no context, which might not survive pickling


@lru_cache(maxsize=16)
def _unpickle(pickled: bytes, *files: ChannelFile) -> Any:
    try:
        return loads_with_files(pickled, files)
    except Exception as error:
        raise InputError(
            f"A worker cannot load its job: {summary(error)} Give every worker the same Python, "
            "and the packages that your own functions import."
        ) from None
