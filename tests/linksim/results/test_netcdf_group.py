"""Our netCDF-4 layout against h5netcdf's."""

import h5py
import numpy as np
import xarray as xr
from fake_link import run

from linksim.results.netcdf_writer import _head
from linksim.scenario import Scenario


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
