"""What the files of NDBC, MET Norway and others leave unsaid, since their formats fix it."""

import re
from dataclasses import replace

from windfatigue.errors import InputError
from windfatigue.metocean.readers.conventions import Convention
from windfatigue.metocean.readers.names import Column
from windfatigue.metocean.readers.units import KINDS, Unit, fold
from windfatigue.metocean.readers.vocabulary import MEAN_PERIOD, SOME_PERIOD

# The codes differ by column: 99 is a missing wind speed, but a real direction.
_NDBC_CODES = {
    99.0: "WSPD GST WVHT DPD APD VIS PTDY TIDE",
    999.0: "WDIR WD MWD ATMP WTMP DEWP",
    9999.0: "PRES BAR",
}
_NDBC_DATE = (["YY", "MM", "DD", "HH"], ["YYYY", "MM", "DD", "HH"])
_NORA10_WAVES = ["HS", "TP", "TM", "DIRP", "DIRM", "HS", "TP", "DIRP", "HS", "TP", "DIRP"]


def is_ndbc(labels: list[str]) -> bool:
    names = [label.upper() for label in labels]
    return names[:4] in _NDBC_DATE and bool({"WSPD", "WVHT"} & set(names))


def check_ndbc_date(labels: list[str]) -> None:
    """Refuse an NDBC header in which the month cannot be told from the minute by its place."""
    names = [label.upper() for label in labels]
    if {"YY", "MM", "DD", "WSPD"} <= set(names) and names[:4] not in _NDBC_DATE:
        raise InputError("the header must start with 'YY MM DD hh', then 'mm' if it has minutes")


def missing_code(column: Column, labels: list[str]) -> float | None:
    """NDBC's code for this column, also in a table that was made from its files."""
    names = [label.upper().split(" ")[0] for label in labels]
    if {"WSPD", "WVHT"} & set(names):
        for code, coded in _NDBC_CODES.items():
            if names[column.position] in coded.split():
                return code
    return None


def without_foreign_names(column: Column) -> Column:
    """In NDBC's files SwH is the swell's height, while ERA5's swh is the whole sea's."""
    return replace(column, variable=None) if column.label.upper() == "SWH" else column


def tide_may_start_late(labels: list[str]) -> bool:
    """NDBC added TIDE in the middle of 2000. Any other short row may have its cells shifted."""
    return is_ndbc(labels) and labels[-1].upper() == "TIDE" and labels[4].upper() != "MM"


def is_nora10(labels: list[str]) -> bool:
    names = [label.upper() for label in labels]
    return names[:4] == ["YEAR", "M", "D", "H"] and names[-len(_NORA10_WAVES) :] == _NORA10_WAVES


def name_nora10_seas(labels: list[str]) -> list[str]:
    """The total sea keeps its names. The wind sea and the swell, which repeat them, get others."""
    wind_sea = [f"{label}_windsea" for label in labels[-6:-3]]
    return [*labels[:-6], *wind_sea, *(f"{label}_swell" for label in labels[-3:])]


def with_standard_units(column: Column) -> Column:
    """Both formats are in SI units and give the directions that wind and waves come from."""
    kind, unit = KINDS.get(column.variable or ""), column.unit
    if kind is None or unit.unknown:
        return column
    convention = unit.convention.over(Convention(towards=False))
    return replace(column, unit=Unit(unit.kind or kind, unit.factor or 1.0, convention))


def with_customs(columns: list[Column], title: str) -> list[Column]:
    """The columns as the source that the title names means them."""
    title, keys = fold(title), {column.key for column in columns}
    return [_with_custom(column, keys, title) for column in columns]


def _with_custom(column: Column, keys: set[str], title: str) -> Column:
    if column.key in ("thq", "pdir") and re.search("nora ?3", title):
        # MET Norway's metocean-api gives the convention of NORA3's waves as oceanic.
        return replace(column, custom=Convention(towards=True), is_secondary=False)
    if column.key == "vmd" or (column.key in ("thq", "pdir") and "thq" in keys):
        question = f"hindcasts give the name '{column.label}' to the direction that waves go to"
        return replace(column, question=f"{question}, and this file does not say")
    if column.key in ("vavh", "vghs", "vtza"):  # Copernicus gives these beside the spectral ones
        return replace(column, is_secondary=True)
    if column.variable == SOME_PERIOD and "utc offset (seconds)" in title:  # Open-Meteo
        return replace(column, variable=MEAN_PERIOD)
    if "vortex" in title and (column.key, column.unit.kind) in (("m", "speed"), ("d", "angle")):
        height = re.search(r"hub-height ?= ?(\d+(?:\.\d+)?)", title)
        variable = "wind_speed" if column.key == "m" else "wind_direction"
        return replace(column, variable=variable, height=float(height[1]) if height else None)
    return column


def is_processing_row(cells: list[str]) -> bool:
    """The row under a Campbell logger's units, which says how each value was worked out."""
    words = {fold(cell) for cell in cells} - {""}
    return bool(words & {"smp", "avg", "wvc"}) and all(word.isalpha() for word in words)


def with_processing(column: Column, processing: str) -> Column:
    statistic = fold(processing)
    if statistic == "std" and column.variable == "wind_speed":
        return replace(column, variable="wind_std")
    is_extreme = statistic in ("max", "min", "tmx", "tmn")
    is_spread = statistic == "std" and column.variable != "wind_std"
    return replace(column, variable=None) if is_extreme or is_spread else column
