"""The user's changes to deck values."""

from collections.abc import Mapping

from windfatigue.errors import InputError, suggest
from windfatigue.simulators.openfast.input_file import (
    NUMBER,
    TOKEN,
    InputFile,
    format_value,
)
from windfatigue.simulators.openfast.settings import Value, normal

# Every run sets these, so an override would be lost. A name stands for its numbered keys too.
_SET_BY_EACH_RUN = {
    "OpenFAST": "TMax TStart OutFileFmt Linearize CalcSteady WrVTK ChkptTime AbortLevel",
    "ElastoDyn": "BlPitch RotSpeed NacYaw BldNd_BladesOut",
    "AeroDyn": "CompAA BldNd_BladesOut",
    "ServoDyn": "YawNeut DLL_FileName TPCOn TPitManS TYawManS THSSBrDp GenTiStr GenTiStp "
    "TimGenOn TimGenOf",
    "InflowWind": "WindType FileName_BTS PropagationDir",
    "SeaState": "WaveMod WaveHs WaveTp WaveDir WaveSeed WaveTMax ConstWaveMod OutSwtch",
    "HydroDyn": "OutSwtch",
    "SubDyn": "OutSwtch",
    "ROSCO": "LoggingLevel",
    "TurbSim": "RandSeed WrADFF NumGrid_Z NumGrid_Y TimeStep AnalysisTime UsableTime HubHt "
    "GridHeight GridWidth HFlowAng IECturbc IEC_WindType RefHt URef PLExp",
}
_MATRICES = ("addf0", "addclin", "addblin", "addbquad")


def apply_overrides(file: InputFile, module: str, values: Mapping[str, Value]) -> None:
    """Set keys. The name of a table's column sets it in every row."""
    reserved = {normal(key) for key in _SET_BY_EACH_RUN.get(module, "").split()}
    for key, value in values.items():
        where = f"simulator.overrides.{module}.{key}"
        if normal(key).rstrip("123") in reserved:
            raise InputError(
                f"{where} cannot be overridden: each run sets it from its case and the settings."
            )
        if value is None or isinstance(value, Mapping) or "\n" in format_value(value):
            raise InputError(f"{where} must be a number, a flag, one line of text or a list.")
        indices = file.indices(key)
        columns = [column for column in _columns(file) if normal(column[0]) == normal(key)]
        if len(indices or columns) > 1:
            raise InputError(f"{where} is ambiguous: {file.path} has it more than once.")
        if indices and normal(key) in _MATRICES:
            _set_matrix(file, indices[0], value, where)
        elif indices:
            file.set_at(indices[0], value)
        elif columns:
            _set_column(file, *columns[0][1:], value, where)
        else:
            valid = [name for _, name in file.entries()] + [name for name, *_ in _columns(file)]
            raise InputError(f"{where}: {file.path.name} has no such key. {suggest(key, valid)}")


def cells_of(file: InputFile, key: str) -> list[str]:
    """The values of a key, or of a table's column. Empty if the file has neither."""
    if file.has(key):
        return file.tokens_at(file.index(key))
    return [
        cell
        for name, position, rows in _columns(file)
        if normal(name) == normal(key)
        for index in rows
        for cell in TOKEN.findall(file.lines[index].partition("!")[0])[position : position + 1]
    ]


def _columns(file: InputFile) -> list[tuple[str, int, list[int]]]:
    """The name, position and row indices of each column in a table with a row of units."""
    columns = []
    for index, _ in file.entries():
        below = file.lines[index + 1 : index + 3]
        counted = file.tokens_at(index)[0].isdigit()
        if counted and len(below) == 2 and below[1].lstrip().startswith("("):
            names = below[0].partition("[")[0].partition("!")[0].split()
            rows = file.row_indices(index)
            columns += [(name, position, rows) for position, name in enumerate(names) if rows]
    return columns


def _set_column(file: InputFile, position: int, rows: list[int], value: Value, where: str) -> None:
    values = [value] * len(rows) if isinstance(value, bool | int | float | str) else value
    if len(values) != len(rows):
        raise InputError(f"{where} needs one value, or one for each of the {len(rows)} rows.")
    for index, each in zip(rows, values, strict=True):
        cells = TOKEN.findall(file.lines[index].partition("!")[0])
        if position >= len(cells):
            raise InputError(f"{where}: line {index + 1} of {file.path} lacks this column.")
        cells[position] = format_value(each).strip('"')
        file.lines[index] = "  ".join(cells)


def _set_matrix(file: InputFile, first: int, value: Value, where: str) -> None:
    count = 1
    while all(map(NUMBER.fullmatch, file.lines[first + count].replace(",", " ").split() or [""])):
        count += 1
    if isinstance(value, bool | int | float | str) or len(value) != count:
        raise InputError(f"{where} needs a list of {count} rows.")
    for offset, row in enumerate(value):
        file.set_at(first + offset, row)
