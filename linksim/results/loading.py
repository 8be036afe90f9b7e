"""Reading a results folder."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from channels.errors import InputError, InputWarning

if TYPE_CHECKING:
    import xarray as xr

    from linksim.results.lazy import Scratch


def load(folder: str | Path) -> "xr.Dataset":
    """The results in a folder. Per-drop variables are read from the file only when they are used.

    A study that is running or was stopped gives its results so far, with a warning and the
    attribute `partial`. A missing, unreadable, damaged or newer folder raises `InputError`.
    """
    from linksim.results import layout
    from linksim.results.faults import reading

    given = Path(folder).expanduser()
    with reading(given):
        path = given if given.is_file() and given.suffix == ".nc" else given / layout.RESULTS
        journal = path.parent / layout.JOURNAL
        unfinished = path != given and journal.exists()
    carry_on = (
        "If it was stopped, add any --plugin that it had, and carry on with: "
        f"linksim run {given / layout.SCENARIO} --out {folder}"
    )
    if unfinished and (dataset := _so_far(given)) is not None:
        message = f"The results in {folder} are partial: {dataset.attrs['partial']}. {carry_on}"
        warnings.warn(message, InputWarning, stacklevel=3)
        return dataset
    with reading(given):
        unfinished, found = journal.exists(), path.exists()
    if not found:
        if unfinished:
            raise InputError(f"The run in {folder} has not finished any drop yet. {carry_on}")
        problem = f"has no {layout.RESULTS}" if given.is_dir() else "is not a folder"
        raise InputError(f"{folder} {problem}. Give the folder that `linksim run --out` wrote.")
    dataset = _open(path)
    if unfinished:
        message = f"{folder} is being extended, or was stopped. These are its earlier results."
        warnings.warn(message, InputWarning, stacklevel=3)
    return dataset


def _so_far(folder: Path) -> "xr.Dataset | None":
    """Load the results of an unfinished study through a temporary file.

    They then take no memory, and do not change while the study runs on.
    """
    from linksim.results.layout import RESULTS
    from linksim.results.lazy import Scratch
    from linksim.results.partial import write_partial

    scratch = Scratch()
    if not write_partial(folder, scratch.path / RESULTS):
        return None
    dataset = _open(scratch.path / RESULTS, scratch)
    dataset.encoding["source"] = str(folder.absolute() / RESULTS)
    return dataset


def _open(path: Path, scratch: "Scratch | None" = None) -> "xr.Dataset":
    import xarray as xr

    from linksim.results.dataframe import Dataset
    from linksim.results.faults import reading
    from linksim.results.lazy import BackingFile, guarded
    from linksim.results.netcdf_reader import Reader

    source = BackingFile(path, scratch)
    with reading(path):
        store = Reader(source.manager)
        dataset = xr.open_dataset(store, cache=False, decode_times=False, decode_timedelta=False)
        variables = {name: dataset.variables[name] for name in dataset.data_vars}
        for name, variable in variables.items():
            large = "drop" in variable.dims
            variables[name] = guarded(variable, source) if large else variable.load()
        dataset = Dataset(variables, dataset.coords, dataset.attrs)
        dataset.encoding = {"source": str(path.absolute())}
        dataset.set_close(source.manager.close)
        dataset.attrs["format_version"] = int(dataset.attrs["format_version"])
    return dataset
