import gc
import signal
import sys

import pytest
from hypothesis import HealthCheck, settings

# Seeded and quick. No deadline: the first example may compile a kernel.
settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=25,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")

# As in the command line: TensorFlow is a million objects, and each search for garbage visits all.
gc.set_threshold(100_000)


def pytest_sessionfinish():
    gc.freeze()


@pytest.fixture(autouse=True, scope="session")
def one_blas_thread():
    """Beside a second test process, BLAS's idle threads would spin for most of the time."""
    from linksim.study import workers

    with workers.one_blas_thread():
        yield


@pytest.fixture(autouse=True, scope="session")
def ctrl_c_is_heard():
    """A script's background job ignores SIGINT, and so would each process that a test starts."""
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def _close_figures():
    """pyplot keeps each figure of `linksim.figure` until it is closed."""
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.fixture
def blank_plots(monkeypatch):
    """A report gets one empty plot, for tests that do not look at it. Real ones take seconds."""
    from matplotlib.figure import Figure

    monkeypatch.setattr("linksim.report.output.figures", lambda _: {"sinr": Figure((1, 1))})
