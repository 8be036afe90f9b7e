"""Our writing and reading of netCDF-4 against h5netcdf's."""

from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray as xr
from fake_link import run

from linksim import load
from linksim.results.netcdf_writer import _head
from linksim.scenario import Scenario

DATA = Path(__file__).parents[2] / "data"


def layout(path):
    """Each HDF5 object's type, shape and attributes, with names in place of references."""
    with h5py.File(path) as file:
        names = {int(v.attrs["_Netcdf4Dimid"]): n for n, v in file.items() if v.is_scale}
        found = {}
        for name, variable in file.items():
            attrs = {key: repr(value) for key, value in variable.attrs.items()}
            attrs.pop("_Netcdf4Dimid", None)
            attrs["REFERENCE_LIST"] = len(variable.attrs.get("REFERENCE_LIST", []))
            attrs["DIMENSION_LIST"] = [[s.name for s in axis.values()] for axis in variable.dims]
            ids = variable.attrs.get("_Netcdf4Coordinates", [])
            attrs["_Netcdf4Coordinates"] = [names[number] for number in ids]
            found[name] = variable.dtype, variable.shape, repr(variable.fillvalue), attrs
        return found


def test_a_summary_is_laid_out_as_h5netcdf_would(fake, tmp_path):
    sweep = {"link.tx_power_dbm": [40, 46], "run.split_powers": [False, True], "seed": [1]}
    results = run(Scenario(users={"served": 2}, run={"drops": 2}, sweep=sweep))
    summary = results[["drops", "ber", "stopped_by", "example_point", "example_phase_cycles"]]
    summary = summary.assign(
        flag=results["ber"] > 0.01, empty=(("scheme", "none"), np.ones((len(results.scheme), 0)))
    )
    ours, theirs = tmp_path / "ours.nc", tmp_path / "theirs.nc"
    ours.write_bytes(_head(summary, {}, []))
    summary.to_netcdf(theirs, engine="h5netcdf")
    assert layout(ours) == layout(theirs)
    assert xr.load_dataset(ours, engine="h5netcdf").identical(summary)


@pytest.mark.filterwarnings("ignore:.*earlier results")
@pytest.mark.parametrize(
    "path", sorted(DATA.rglob("results.nc")), ids=lambda path: path.parent.name
)
def test_a_released_file_reads_as_through_h5netcdf(path):
    theirs = xr.load_dataset(path, engine="h5netcdf", decode_timedelta=False)
    with load(path) as ours:
        some = {"drop": [1, 0, 1], "user": [1, 0]}
        assert theirs["user_sinr"][some].identical(ours["user_sinr"][some])
        assert theirs.identical(ours) and theirs.dtypes == ours.dtypes
