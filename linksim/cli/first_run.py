"""Compile some kernels on a second core while the first run of an installation loads TensorFlow.

Numba compiles one kernel at a time in a process, so this takes a process of its own. It hands its
work over through the kernel cache. If it fails, the run compiles those kernels itself.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from channels import machine

if TYPE_CHECKING:
    from linksim.scenario import Scenario


def kernels() -> dict[Any, tuple[Any, ...]]:
    """The default scenario's slowest kernel to compile, and its last ones, with their types.

    They are in the order in which a run needs them. A test holds the types to a real run's.
    """
    from numba import complex64, complex128, float32, float64, uint8

    from linksim.link.prediction import _sinr
    from linksim.measurement import _fit
    from linksim.modem.labels import count_errors
    from linksim.receiver.kernels import _weigh, correct_gain
    from linksim.waveform.single_carrier.array_sum import transmit_and_sum

    matrix, phases = complex64[:, ::1], float32[:, ::1].copy(readonly=True)
    c2, c3, c4 = complex128[:, ::1], complex128[:, :, ::1], complex128[:, :, :, ::1]
    return {
        transmit_and_sum: (matrix, complex64[:, :, ::1], phases, matrix, matrix),
        correct_gain: (c4, c2, float64[::1], float64[:, ::1]),
        _weigh: (float32[:, :, :, ::1], c4, float64[::1]),
        _fit: (float32[:, :, ::1], float32[:, ::1]),
        _sinr: (c2, c3, c3, float64[::1]),
        count_errors: (uint8[:, :, ::1], uint8[:, ::1]),
    }


@contextmanager
def compiling_ahead(scenario: "Scenario", has_threads: bool) -> Iterator[None]:
    """It does nothing once any of them is stored, or under OFDM or the `beam` engine."""
    uses_them = scenario.run.engine == "element" and not scenario.is_ofdm
    process = _start() if uses_them and has_threads and machine.cores() > 1 else None
    try:
        yield
    finally:
        if process:
            process.kill()
            process.wait()


def _start() -> subprocess.Popen | None:
    from channels.kernels.cache import is_missing, wait_for

    wanted = kernels()
    if not all(is_missing(*one) for one in reversed(wanted.items())):  # the quickest check first
        return None
    with suppress(OSError):
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        for kernel, signature in wanted.items():
            wait_for(kernel, signature, lambda: process.poll() is None)
        return process
    return None


if __name__ == "__main__":
    for kernel, signature in kernels().items():
        kernel.compile(signature)
