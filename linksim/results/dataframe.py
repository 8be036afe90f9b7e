"""The dataset that users get: xarray's own, but for `to_dataframe` and a `sel` that rounds."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from linksim.results.columns import COLUMNS
from linksim.scenario.rounding import as_typed, rounded


class _SelectsRounded:
    __slots__ = ()

    def sel(
        self: Any,
        indexers: Mapping[Any, Any] | None = None,
        method: str | None = None,
        tolerance: Any = None,
        drop: bool = False,
        **named: Any,
    ) -> Any:
        """As in xarray, but a value also finds the one that differs from it only by rounding."""

        def stored(labels: Mapping[Any, Any]) -> dict[Any, Any]:
            return {
                name: _stored_label(label, self.indexes[name].values)
                if name in self.xindexes and self.coords[name].dtype.kind in "fi"
                else label
                for name, label in labels.items()
            }

        if isinstance(indexers, Mapping):
            indexers = stored(indexers)
        return super().sel(indexers, method, tolerance, drop, **stored(named))  # type: ignore[misc]


def _stored_label(label: Any, axis: np.ndarray) -> Any:
    """A label of `sel`, with each float replaced by the axis's own form of it, if it has one."""
    if isinstance(label, slice):
        return slice(_stored_label(label.start, axis), _stored_label(label.stop, axis), label.step)
    if (asked := np.asarray(label)).dtype.kind != "f":
        return label
    held, values = axis.tolist(), asked.ravel().tolist()
    known = dict(zip(map(rounded, as_typed(held)), held, strict=True)) | {v: v for v in held}
    typed = as_typed([*values, *as_typed(held)])
    found = [known.get(v, known.get(rounded(t), v)) for v, t in zip(values, typed, strict=False)]
    array = np.reshape(found, asked.shape)
    return label.copy(data=array) if isinstance(label, xr.DataArray | xr.Variable) else array[()]


class DataArray(_SelectsRounded, xr.DataArray):
    """One variable of the results."""

    __slots__ = ()


class Dataset(_SelectsRounded, xr.Dataset):
    """The results of a study. Selections of it keep this type."""

    __slots__ = ()

    def __getitem__(self, key: Any) -> Any:
        found = super().__getitem__(key)
        if type(found) is xr.DataArray:
            found.__class__ = DataArray  # xarray has no hook for the type of a variable
        return found

    def close(self) -> None:
        """A later read opens the file again, so unlike xarray's, this works more than once."""
        if self._close is not None:
            self._close()

    def to_dataframe(self, dim_order: Sequence[Hashable] | None = None) -> pd.DataFrame:
        """The summary variables and facts, with a row for each scheme and sweep point.

        xarray would cross every drop and user with every sample of the examples. A choice of
        variables, such as `results[["user_sinr"]]`, converts as in xarray.
        """
        examples = any(str(name).startswith("example_") for name in self.data_vars)
        whole = examples or {"stopped_by", "sum_rate", "user_rate", "drop_sum_rate"} <= set(self)
        if "drops" not in self or not whole:
            return super().to_dataframe(dim_order)
        per_sample = ("example_", "user_", "drop_")
        dims = self["drops"].dims
        summary = self[
            [
                name
                for name, array in self.data_vars.items()
                if array.dims == dims and (name in COLUMNS or not str(name).startswith(per_sample))
            ]
        ]
        if not dims:  # one point
            return summary.expand_dims(list(summary.coords) or "point").to_dataframe()
        return summary.to_dataframe([dim for dim in dim_order or dims if dim in dims])
