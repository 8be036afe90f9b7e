"""Everything that `channels` takes from Sionna, imported late and quietly."""

import gc
import os
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import metadata
from typing import Any

import numpy as np

from channels import machine
from channels.errors import InputError
from channels.geometry.paths import SPEED_OF_LIGHT_MPS

_IMPORT_LOCK = threading.Lock()
_loaded_in: int | None = None
"""The id of the process that loaded TensorFlow."""


@contextmanager
def _native_stderr_held() -> Iterator[None]:
    """Hide what C++ writes to stderr, unless the body fails.

    TensorFlow prints some lines before it reads its own log level.
    """
    try:
        original = os.dup(2)
    except OSError:  # a process with no stderr has nothing to hide
        yield
        return
    with tempfile.TemporaryFile() as held:
        os.dup2(held.fileno(), 2)
        try:
            yield
        except Exception:
            held.seek(0)
            os.write(original, held.read())
            raise
        finally:
            os.dup2(original, 2)
            os.close(original)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """The import makes a million objects and no garbage; looking for some adds a fifth to it."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


@contextmanager
def _keras_deferred() -> Iterator[None]:
    """Leave Keras, which Sionna does not use, to load when something asks for it.

    TensorFlow imports this module of it early, and carries on if it cannot.
    """
    name = "keras.src.optimizers"
    modules: dict[str, Any] = sys.modules
    modules.setdefault(name, None)
    try:
        yield
    finally:
        if modules.get(name) is None:
            modules.pop(name, None)


def refuse_fork() -> None:
    """Call this before TensorFlow: a fork copies none of its threads, and would wait for them."""
    if _loaded_in not in (None, os.getpid()):
        raise InputError(
            "This process was forked from one that had already loaded TensorFlow, which cannot "
            'run after a fork. Make the pool with multiprocessing.get_context("spawn"), which is '
            "mp_context= in concurrent.futures, or use linksim.run(..., workers=N) with no pool."
        )


def load_sionna() -> tuple[Any, Any]:
    """The modules `tensorflow` and `sionna.phy`. The first call takes several seconds."""
    refuse_fork()
    return _load()


@cache
def _load() -> tuple[Any, Any]:
    global _loaded_in
    _loaded_in = os.getpid()
    os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
    if (cores := machine.cores()) < (os.cpu_count() or 1):  # TensorFlow does not see a CPU quota
        for pool in ("INTRAOP", "INTEROP"):
            os.environ.setdefault(f"TF_NUM_{pool}_THREADS", str(cores))
    with _IMPORT_LOCK, _native_stderr_held(), _collector_paused(), _keras_deferred():
        ours = "tensorflow" not in sys.modules
        try:
            import sionna

            _require_sionna_1(getattr(sionna, "__version__", "1"))
            import sionna.phy
            import tensorflow as tf

            if ours:
                tf.get_logger().setLevel("ERROR")
            tf.constant(0)  # starts the runtime, which also has things to say
        except InputError:
            raise
        except Exception as error:  # a broken installation can raise anything
            with suppress(metadata.PackageNotFoundError):
                _require_sionna_1(metadata.version("sionna"))
            reason = str(error).strip().partition("\n")[0]
            raise InputError(
                f"TensorFlow and Sionna cannot be loaded ({type(error).__name__}: {reason}). "
                "Install linksim afresh in a separate environment, made with python -m venv."
            ) from error
    return tf, sionna.phy


def _require_sionna_1(version: str) -> None:
    if version.partition(".")[0] != "1":
        raise InputError(
            f"Sionna {version} is installed here, but linksim needs sionna-no-rt 1.2, and the two "
            "overwrite each other's files. Install linksim in a separate environment, made with "
            "python -m venv."
        ) from None


def _panel(nx: int, ny: int, pattern: str) -> Any:
    _, phy = load_sionna()
    return phy.channel.tr38901.PanelArray(
        num_rows_per_panel=ny,
        num_cols_per_panel=nx,
        polarization="single",
        polarization_type="V",
        antenna_pattern=pattern,
        carrier_frequency=SPEED_OF_LIGHT_MPS,  # a wavelength of 1 m
        precision="double",
    )


@cache
def element_positions(nx: int, ny: int) -> np.ndarray:
    """[ny, nx, 2]: each element's (x, y) in wavelengths from the centre of the array."""
    # Sionna's panel lies in its y-z plane and counts down each column in turn.
    positions = _panel(nx, ny, "omni").ant_pos.numpy()[:, 1:].reshape(nx, ny, 2)
    return positions.transpose(1, 0, 2)[::-1].copy()


@cache
def element_field() -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    """The TR 38.901 element's amplitude, given [direction] zenith and azimuth in radians."""
    tf, _ = load_sionna()
    element = _panel(1, 1, "38.901").ant_pol1
    angles = tf.TensorSpec([None], tf.float64)
    field = tf.function(element.field, autograph=False).get_concrete_function(angles, angles)

    def amplitude(zenith: np.ndarray, azimuth: np.ndarray) -> np.ndarray:
        refuse_fork()
        return field(tf.constant(zenith), tf.constant(azimuth))[0].numpy()

    return amplitude
