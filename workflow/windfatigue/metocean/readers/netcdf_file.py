"""Opening a NetCDF file, after checks that it is whole and within the limits."""

import warnings
from pathlib import Path

import netCDF4
import xarray as xr
from scipy.io import netcdf_file

from windfatigue.errors import InputError
from windfatigue.metocean.readers import limits

_CUT_SHORT = "the NetCDF file is cut short. Download or copy it again"


def open_netcdf(path: Path) -> xr.Dataset:
    try:
        # Opening reads the coordinates, so their lengths are checked first.
        with netCDF4.Dataset(path.resolve()) as raw:
            limits.check_rows(max(map(len, raw.dimensions.values()), default=0))
            if raw.data_model in ("NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET"):
                _check_is_whole(path)
            elif raw.data_model.startswith("NETCDF3"):
                size = sum(v.size * v.dtype.itemsize for v in raw.variables.values())
                if path.stat().st_size < size:
                    raise InputError(_CUT_SHORT)
        # A period in "seconds" must stay a number.
        dataset = xr.open_dataset(path.resolve(), engine="netcdf4", decode_timedelta=False)
    except InputError:
        raise
    except (OSError, ValueError, OverflowError) as error:
        raise InputError(f"the NetCDF file is damaged or not to CF's rules ({error})") from None
    # An ERDDAP table holds its times as one more variable along its rows.
    timed = {c.dims for c in dataset.coords.values() if c.dtype.kind == "M"}
    for name, variable in dataset.data_vars.items():
        is_time = "time" in (str(name).lower(), variable.attrs.get("standard_name"))
        if is_time and variable.dtype.kind == "M" and variable.dims not in timed:
            with_time = dataset.set_coords(name)
            with_time.set_close(dataset.close)
            return with_time
    return dataset


def _check_is_whole(path: Path) -> None:
    """The NetCDF library reads zeros past the end of a classic file, where SciPy fails."""
    with path.open("rb") as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # of closing a file that is half read
        try:
            netcdf_file(stream, mmap=True).close()
            return
        except (ValueError, TypeError, IndexError):
            pass
    raise InputError(_CUT_SHORT)
