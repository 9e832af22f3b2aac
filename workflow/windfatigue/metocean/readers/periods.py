"""The peak period, from whichever period or frequency a file has."""

import re

import numpy as np

from windfatigue.errors import InputError
from windfatigue.metocean.readers.names import Column
from windfatigue.metocean.readers.options import TP_OVER_TZ, ReadOptions
from windfatigue.metocean.readers.units import Unit, fold
from windfatigue.metocean.readers.vocabulary import (
    ENERGY_PERIOD,
    MEAN_PERIOD,
    PEAK_FREQUENCY,
    TM01,
)

# Tp over each mean period in a JONSWAP spectrum with γ = 3.3, whose moments are m_n:
# Tz = √(m0 / m2), Tm01 = m0 / m1 and Te = m-1 / m0.
JONSWAP_RATIOS = {"Tz": TP_OVER_TZ, "Tm01": 1.199, "Te": 1.107}
WHICH_PERIOD = "units: {tp: Tm02}, or Tm01, or Te for the energy period"
_PERIODS = {"tp": "Tp", "tz": "Tz", TM01: "Tm01", ENERGY_PERIOD: "Te"}
_NOT_PEAK = re.compile(
    r"mean|av(era)?g|zero|cross|energy|moment|significant"
    r"|(?<![a-z])(v?tm|t[zes]|t0?[12]|t0m1|t-1,?0|th?max|mwp|mp[12]|apd)(?![a-z])"
)
_PEAK = re.compile(r"peak|dominant|maximum|(?<![a-z])(tp|dpd|pp1d)")


def to_peak_period(
    variable: str, raw: np.ndarray, column: Column, unit: Unit, options: ReadOptions
) -> tuple[np.ndarray, str, list[str]]:
    """Tp from the column read as `variable`, with a note of how, and cautions."""
    if unit.kind == "frequency" or (column.variable == PEAK_FREQUENCY and unit.kind is None):
        if _which(variable, column, unit, options) != "Tp":
            raise InputError(f"'{column.label}' is a frequency, but not the peak's")
        # A frequency of 0 marks a calm or a gap, as a period of 0 does.
        hertz = raw * (unit.factor or 1.0)
        return np.divide(1.0, hertz, out=hertz.copy(), where=hertz != 0), ", inverted", []
    period = _which(variable, column, unit, options)
    if period == "Tp":
        return raw, "", []
    if period == "Tz":
        option, own = "tp_over_tz", None if options.tp_over_tz == TP_OVER_TZ else options.tp_over_tz
    else:
        option, own = "tp_over_tm", options.tp_over_tm
    ratio = own or JONSWAP_RATIOS[period]
    caution = (
        f"Tp is taken as {ratio} {period}, as in a JONSWAP spectrum with γ = 3.3, since "
        f"'{column.label}' is a mean period. The option `{option}` sets the site's own ratio."
    )
    return raw * ratio, f", a mean period, with Tp = {ratio:g} {period}", [] if own else [caution]


def _which(variable: str, column: Column, unit: Unit, options: ReadOptions) -> str:
    if unit.period:
        return unit.period
    if variable == "tz":
        # With a ratio of their own, users have said how this column gives Tp.
        has_ratio = options.tp_over_tz != TP_OVER_TZ
        return "Tz" if has_ratio else _PERIODS.get(column.variable or "", "Tz")
    if column.variable in _PERIODS:
        return _PERIODS[column.variable]
    said = fold(f"{column.label} {column.remarks}").replace("_", " ")
    if column.variable == MEAN_PERIOD or (_NOT_PEAK.search(said) and not _PEAK.search(said)):
        raise InputError(
            f"'{column.label}' is a mean period by its name, and the file does not say which. Set "
            f"the option {WHICH_PERIOD}, or Tp if it is the peak period after all"
        )
    return "Tp"
