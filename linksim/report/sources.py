"""From folders and datasets to named runs."""

import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import xarray as xr

from channels.errors import InputError
from linksim.report.runs import Run
from linksim.results.loading import load


@contextmanager
def opened(given: Any) -> Iterator[list[Run]]:
    """One source, a list of them, or a dict of them by name. Files opened here are closed again."""
    if isinstance(given, Mapping) and not isinstance(given, xr.Dataset):
        names, sources = list(map(str, given)), list(given.values())
    else:
        names, sources = [], list(given) if isinstance(given, list | tuple) else [given]
    if not sources or not all(isinstance(s, str | os.PathLike | xr.Dataset) for s in sources):
        raise InputError("Give a results folder or a dataset, or a list or a dict of them.")
    with ExitStack() as stack:
        datasets = [
            s if isinstance(s, xr.Dataset) else stack.enter_context(load(s)) for s in sources
        ]
        yield list(map(Run, datasets, names or _names(datasets)))


def home(dataset: xr.Dataset) -> Path | None:
    """The folder that a dataset was loaded from."""
    source = dataset.encoding.get("source")
    return Path(source).parent if source else None


def _names(datasets: list[xr.Dataset]) -> list[str]:
    """The folders' names, with their parents' or with numbers if that tells them apart."""
    folders = [home(dataset) or Path("run") for dataset in datasets]
    for depth in (1, 2):
        names = ["/".join(folder.parts[-depth:]) for folder in folders]
        if len(set(names)) == len(names):
            return names
    return [f"{folder.name} {number}" for number, folder in enumerate(folders, 1)]
