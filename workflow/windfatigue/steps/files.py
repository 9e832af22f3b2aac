"""Result files: NetCDF with its provenance, which appears whole or not at all."""

import hashlib
import json
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from windfatigue import __version__
from windfatigue.config.study import Study
from windfatigue.config.study_file import study_text
from windfatigue.errors import InputError
from windfatigue.versions import FIRST, versions

if TYPE_CHECKING:
    import netCDF4
    import xarray as xr

FORMAT_VERSION = 1


def digest(*content: Any) -> str:
    """A short hash of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary name to write to, which becomes `path` once it is safely on disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        yield temporary
        with temporary.open("rb") as file:
            os.fsync(file.fileno())
        temporary.replace(path)
    except RuntimeError as error:  # how the NetCDF library reports a failed write
        raise OSError(f"cannot write {path} ({error}). Is the disk full?") from None
    finally:
        temporary.unlink(missing_ok=True)


def publish(source: Path, target: Path) -> None:
    with replacing(target) as temporary:
        shutil.copyfile(source, temporary)


def provenance(study: Study, title: str) -> dict[str, Any]:
    now = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    return {
        "Conventions": "CF-1.11",
        "title": title,
        "history": f"{now} written by windfatigue {__version__}",
        "format_version": FORMAT_VERSION,
        "part_versions": json.dumps(versions()),
        "config": study_text(study),
    }


def stored_versions(file: "netCDF4.Dataset | xr.Dataset") -> dict[str, int]:
    """The version of each part when the file was written."""
    return FIRST | json.loads(getattr(file, "part_versions", "{}"))


@contextmanager
def creating(path: Path, study: Study, title: str) -> Iterator["netCDF4.Dataset"]:
    """A new file, without xarray, which would double a simulation job's start-up."""
    import netCDF4

    with replacing(path) as temporary, netCDF4.Dataset(temporary, "w") as file:
        file.setncatts(provenance(study, title))
        yield file


@contextmanager
def opening(path: Path) -> Iterator["netCDF4.Dataset"]:
    import netCDF4

    try:
        file = netCDF4.Dataset(path)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    with file:
        if getattr(file, "format_version", 0) > FORMAT_VERSION:
            raise InputError(f"{path} was written by a later windfatigue. Upgrade to read it.")
        file.set_auto_mask(False)
        yield file


def variable(dimensions: Any, values: Any, meaning: str, units: str = "1") -> tuple[Any, ...]:
    """A dataset's entry with its CF attributes. Text has no `units`."""
    return dimensions, values, {"long_name": meaning, **({"units": units} if units else {})}


def write_dataset(dataset: "xr.Dataset", path: Path, study: Study, title: str) -> None:
    # CF forbids a fill value on a coordinate.
    encoding: dict[Any, dict[str, Any]] = {name: {"_FillValue": None} for name in dataset.indexes}
    # Nor may a dimension share its name with strings, but it may with an array of characters.
    if "hotspot" in encoding:
        encoding["hotspot"]["dtype"] = "S1"
    with replacing(path) as temporary:
        dataset.assign_attrs(provenance(study, title)).to_netcdf(temporary, encoding=encoding)


def read_dataset(path: Path) -> "xr.Dataset":
    import xarray as xr

    with opening(path):
        pass
    return xr.load_dataset(path, engine="netcdf4", decode_timedelta=False)
