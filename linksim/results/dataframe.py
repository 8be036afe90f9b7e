"""The dataset that users get: xarray's own, but for a `to_dataframe` that fits in memory."""

import math
import warnings
from collections.abc import Hashable, Sequence

import pandas as pd
import xarray as xr

from channels.errors import InputWarning
from linksim.results.columns import COLUMNS

_MOST_BYTES = 4e9


class Dataset(xr.Dataset):
    """The results of a study. Selections of it keep this type."""

    __slots__ = ()

    def to_dataframe(self, dim_order: Sequence[Hashable] | None = None) -> pd.DataFrame:
        """The summary variables and facts, with a row for each scheme and sweep point.

        xarray would cross every drop and user with every sample of the examples. That table is
        still given where it is small enough to build. A selection without the examples, such as
        `results[["user_sinr"]]`, converts as in xarray.
        """
        examples = any(str(dim).startswith("example_") for dim in self.dims)
        whole = examples or ("partial" in self.attrs and {"sum_rate", "user_rate"} <= set(self))
        if "drops" not in self or not whole:
            return super().to_dataframe(dim_order)
        if examples and 8 * len(self.variables) * math.prod(self.sizes.values()) <= _MOST_BYTES:
            warnings.warn(
                "This table repeats every value for each sample of the examples. For a row a "
                "point use linksim.summary_table(results), and for a row a user "
                "linksim.user_table(results).",
                InputWarning,
                stacklevel=2,
            )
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
            return summary.expand_dims(list(summary.coords)).to_dataframe()
        return summary.to_dataframe([dim for dim in dim_order or dims if dim in dims])
