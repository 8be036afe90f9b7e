"""A Dask cluster as a pool. Jobs and records travel over its connections, never by disk."""

import pickle
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from functools import cache, lru_cache
from typing import Any

from channels.errors import InputError, InputWarning
from channels.files.channel_file import ChannelFile
from linksim.results.faults import CARRY_ON
from linksim.study.workers import Pool

_CONNECT_S = 10
_RECOUNT_S = 2
_CARRY_ON = f"A results folder keeps its finished work: {CARRY_ON}"


@contextmanager
def dask_cluster(client: Any) -> Iterator[Pool]:
    """`client` is a Client, which is left open, or the address of a scheduler."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            'Running on a cluster needs Dask. Install it: pip install "dask[distributed]"'
        ) from None
    with ExitStack() as stack:
        if isinstance(client, str):
            try:
                connection = distributed.Client(client, timeout=_CONNECT_S, set_as_default=False)
            except (OSError, ValueError) as error:
                raise InputError(
                    f"No Dask scheduler answers at {client} ({error}). "
                    "Give the address that it printed, such as tcp://HOST:8786."
                ) from None
            client = stack.enter_context(connection)
        elif not isinstance(client, distributed.Client):
            raise InputError("client must be a dask.distributed.Client or a scheduler's address.")

        if not client.nthreads():
            message = "The cluster has no workers yet. The run will wait for them."
            warnings.warn(message, InputWarning, stacklevel=2)

        @lru_cache(maxsize=1)
        def threads(_period: float) -> int:
            return max(1, sum(client.nthreads().values()))  # workers come and go

        @cache
        def share(file: ChannelFile) -> Any:
            # A task, since the scheduler can run that again if the workers that held it are lost.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                return client.submit(pickle.loads, pickle.dumps(file), pure=False)

        executor = client.get_executor(pure=False)
        stack.callback(executor.shutdown, wait=False)
        try:
            yield Pool(executor, lambda: threads(time.monotonic() // _RECOUNT_S), share)
        except distributed.KilledWorker:
            raise InputError(
                "One batch of drops killed worker after worker. Check their logs and their "
                f"memory. {_CARRY_ON}"
            ) from None
        except Exception as error:
            lost = isinstance(error, CancelledError | distributed.comm.CommClosedError)
            if lost or client.status != "running":
                raise InputError(f"The connection to the cluster was lost. {_CARRY_ON}") from None
            raise
