"""Reading a results folder."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from channels.errors import InputError, InputWarning

if TYPE_CHECKING:
    import xarray as xr


def load(folder: str | Path) -> "xr.Dataset":
    """The results in a folder. Per-drop variables are read from the file only when they are used.

    A missing, unfinished, unreadable, damaged or newer folder raises `InputError`.
    """
    import xarray as xr

    from linksim.results import layout, netcdf
    from linksim.results.faults import reading
    from linksim.results.frame import Dataset
    from linksim.results.lazy import Source, guarded

    given = Path(folder).expanduser()
    with reading(given):
        path = given if given.is_file() and given.suffix == ".nc" else given / layout.RESULTS
        unfinished, found = (path.parent / layout.JOURNAL).exists(), path.exists()
    if not found:
        if unfinished:
            raise InputError(
                f"The run in {folder} has not finished. If it was stopped, add any --plugin that "
                "it had, and carry on with: "
                f"linksim run {given / layout.SCENARIO} --out {folder}"
            )
        problem = f"has no {layout.RESULTS}" if given.is_dir() else "is not a folder"
        raise InputError(f"{folder} {problem}. Give the folder that `linksim run --out` wrote.")
    stored = netcdf.StoredRecords(path)  # refuses a newer format before xarray trips over it
    stored.close()
    with reading(path):
        dataset = xr.open_dataset(
            path,
            engine="h5netcdf",
            cache=False,
            decode_times=False,
            decode_timedelta=False,
            driver_kwds=stored.options,
        )
        large = [name for name, array in dataset.data_vars.items() if "drop" in array.dims]
        for name in dataset.variables.keys() - set(large):
            dataset.variables[name].load()
        source, encoding = Source(path, dataset.close), dataset.encoding
        dataset = Dataset(dataset.data_vars, dataset.coords, dataset.attrs)
        dataset.encoding = encoding
        dataset.update({name: guarded(dataset.variables[name], source) for name in large})
        dataset.set_close(source.close)
        dataset.attrs["format_version"] = int(dataset.attrs["format_version"])
    if unfinished:
        message = f"{folder} is being extended, or was stopped. These are its earlier results."
        warnings.warn(message, InputWarning, stacklevel=2)
    return dataset
