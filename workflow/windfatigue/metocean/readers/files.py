"""Each file goes to its reader by its first bytes, whatever its name."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from windfatigue.errors import InputError
from windfatigue.metocean.readers import limits
from windfatigue.metocean.readers.delimited import read_delimited
from windfatigue.metocean.readers.options import ReadOptions, names_file
from windfatigue.metocean.readers.places import Place
from windfatigue.metocean.readers.table import Table

_NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_ZIP = b"PK\x03\x04"
_OTHERS = {
    b"GRIB": "GRIB is not read. Download or convert it as NetCDF",
    b"\xd0\xcf\x11\xe0": "this is an old or encrypted workbook. Save it as xlsx or CSV",
}


def read_files(paths: list[Path], options: ReadOptions) -> list[Table]:
    # The readers of NetCDF and xlsx are imported when needed, as their libraries are slow to load.
    for pattern in options.per_file:
        if not any(names_file(pattern, path) for path in paths):
            listed = ", ".join(map(str, paths[:10]))
            raise InputError(f"per_file: '{pattern}' names none of the files read: {listed}.")
    own = {path: options.for_file(path) for path in paths}
    marks = {}
    sea_points: dict[tuple[float, ...], Place | None] = {}  # by the location asked for
    for path in paths:
        with _naming(path):
            marks[path], location = _read_mark(path), tuple(own[path].location or ())
            if marks[path] in _NETCDF and location and sea_points.get(location) is None:
                from windfatigue.metocean.readers.netcdf import find_sea_point

                sea_points[location] = find_sea_point(path, own[path])
    tables: list[Table] = []
    for path, mark in marks.items():
        with _naming(path):
            if mark in _NETCDF:
                from windfatigue.metocean.readers.netcdf import read_netcdf

                read = read_netcdf(path, own[path], sea_points.get(tuple(own[path].location or ())))
            elif mark == _ZIP:
                from windfatigue.metocean.readers.workbook import read_workbook

                read = read_workbook(path, own[path])
            else:
                read = read_delimited(path, own[path])
            tables += [replace(table, source=str(path)) for table in read]
            limits.check_rows(sum(len(table.rows) for table in tables))
    return tables


def _read_mark(path: Path) -> bytes:
    if path.exists() and not path.is_file():
        raise InputError("this is a pipe or a device, not a file")
    with path.open("rb") as stream:
        mark = stream.read(4)
    if mark in _OTHERS:
        raise InputError(_OTHERS[mark])
    return mark


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as cause:
        joint = ", " if str(cause).startswith("line ") else ": "
        raise InputError(f"{path}{joint}{cause}.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror or error}).") from None
