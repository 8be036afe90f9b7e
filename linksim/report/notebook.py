"""Results that show themselves as their compact table in IPython and Jupyter."""

from typing import Any

import xarray as xr

from channels.errors import InputError
from linksim.report.compact import compact_table
from linksim.report.runs import Point, Run
from linksim.results import dataframe


# xarray prints the name of the class, so this one and its base must both be called Dataset.
class Dataset(dataframe.Dataset):
    """The results of a study. A selection without the summary is shown as xarray shows it."""

    __slots__ = ()

    def _repr_html_(self) -> str:
        from linksim.report.markup import html_rows, template

        if not (points := _points(self)):
            return super()._repr_html_()
        keys, groups, notes = compact_table(points)
        variables = {name: _about(array) for name, array in self.data_vars.items()}
        return template("notebook").render(
            table=html_rows(keys, groups), notes=notes, variables=variables
        )

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        from linksim.report.terminal import compact_text

        points = _points(self)
        printer.text(compact_text(points, 100) if points else repr(self))


def displayed(results: xr.Dataset) -> xr.Dataset:
    """Make a dataset show as a table. It is changed in place, so it still closes its own file."""
    results.__class__ = Dataset
    return results


def _points(results: xr.Dataset) -> list[Point]:
    try:
        run = Run(results)
    except InputError:
        return []
    # Arithmetic, masks and reductions leave something that is no longer a table of points.
    whole = "stopped_by" in run.arrays and run.arrays["drops"].dtype.kind in "iu"
    return run.points if whole and {*run.dims} <= {"scheme", *run.axes} else []


def _about(array: xr.DataArray) -> str:
    meaning, unit = array.attrs.get("long_name", ""), array.attrs.get("units", "1")
    return meaning + f" ({unit})" * (unit != "1")
