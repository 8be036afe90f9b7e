import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from linksim.cli import main

STORED = Path(__file__).parents[2] / "data" / "recording_v1"


class Bench:
    """A recording folder, and what a user does to one user's files in it."""

    def __init__(self, folder, user=0):
        self.folder = folder
        self.meta = folder / f"user-{user:02}.sigmf-meta"
        self.data = self.meta.with_suffix(".sigmf-data")
        self.samples = np.fromfile(self.data, "<c8").astype(complex)

    def edit(self, **changes):
        """`core__datatype="x"` sets core:datatype, and None deletes a field."""
        metadata = json.loads(self.meta.read_text())
        header = metadata["global"] | {k.replace("__", ":"): v for k, v in changes.items()}
        metadata["global"] = {key: value for key, value in header.items() if value is not None}
        self.meta.write_text(json.dumps(metadata))

    def put(self, samples, datatype="cf32_le"):
        kind, bits = datatype[1], int(datatype[2:].split("_")[0])
        rails = np.array(samples, complex).view(float)
        if kind != "f":
            half = 2 ** (bits - 1)
            rails = np.round(rails / np.abs(rails).max() * (half - 1)) + half * (kind == "u")
        order = ">" if datatype.endswith("_be") else "<"
        rails.astype(f"{order}{kind}{bits // 8}").tofile(self.data)
        self.edit(core__datatype=datatype, core__sha512=None)

    def moved(self, delay, cycles_per_sample=0.0, gain=1.0):
        """Delayed by the sampling theorem's own sum, which shares nothing with the search."""
        whole, lags = int(delay), np.arange(-600, 601)
        later = np.convolve(self.samples, np.sinc(lags - (delay - whole)))
        later = np.pad(later, (whole, 0))[600:]
        return gain * later * np.exp(2j * np.pi * cycles_per_sample * np.arange(len(later)))

    @staticmethod
    def noise(count, power=1.0, seed=0):
        rails = np.random.default_rng(seed).normal(scale=np.sqrt(power / 2), size=2 * count)
        return rails.view(complex)


@pytest.fixture(scope="session")
def bench_of():
    return Bench


@pytest.fixture(scope="session")
def copy_stored(tmp_path_factory):
    return lambda: Bench(shutil.copytree(STORED, tmp_path_factory.mktemp("bench") / "recording"))


@pytest.fixture
def bench(copy_stored):
    """A copy of the stored recording of format version 1."""
    return copy_stored()


@pytest.fixture
def cli(capsys):
    def call(*arguments, status=0):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        assert stop.value.code == status, printed.err
        return printed

    return call
