"""The labels that loggers and mast software give a wind sensor's statistics.

Examples are Ch1_Anem_80.00m_N_SD_m/s, WS_ms_Avg, Spd80mNStd and 'Speed 80 m A TI'.
"""

import re
from dataclasses import dataclass

from windfatigue.metocean.readers.units import squeeze
from windfatigue.metocean.readers.vocabulary import INTENSITY

# In Dir78mS the last letter is the boom's side, and in 'WS 10 min' there is no height.
_HEIGHT = re.compile(r"(?<![\d.,])(\d+(?:[.,]\d+)?) ?m(?!in|/|ph|ps|ax|ean)")
_UNIT = "ms|mps|kts?|knots|mph|kmh|kph|deg"
_BOOM = r"[nesw]{1,3}|[a-d]|\d{1,3}"
_LABEL = re.compile(
    r"(?P<channel>ch\d+)?"
    r"(?:(?P<speed>anem|windspeed|windspd|wspd|ws)|(?P<direction>vane|winddirection|winddir|wdir|wd)"
    r"|(?P<some_speed>speed|spd)|(?P<some_direction>direction|dir))"
    rf"(?P<unit>{_UNIT})?(?P<boom>{_BOOM})??"
    r"(?:avg|ave|mean|swvt|d1wvt|(?P<std>std|sd|stdev|stddev)|(?P<ti>ti|turbulenceintensity))?"
    rf"(?(boom)|(?P<last_boom>{_BOOM})??)(?P<last_unit>{_UNIT})?"
)


@dataclass(frozen=True)
class Sensor:
    """`tag` tells sensors at one height apart. Unless `is_wind`, it could be a current meter."""

    variable: str
    height: float | None
    tag: str
    unit: str
    is_wind: bool


def parse_sensor(text: str) -> Sensor | None:
    """`text` is a folded label without its brackets."""
    height = _HEIGHT.search(text)
    found = _LABEL.fullmatch(squeeze(text.replace(height[0], " ", 1) if height else text))
    if not found:
        return None
    boom = found["boom"] or found["last_boom"] or ""
    is_wind = bool(found["speed"] or found["direction"])
    # Without a height, WSE is a water surface's elevation and 'speed' is anything's.
    if not height and (boom or not is_wind):
        return None
    if found["speed"] or found["some_speed"]:
        variable = "wind_std" if found["std"] else INTENSITY if found["ti"] else "wind_speed"
    elif found["std"] or found["ti"]:
        return None
    else:
        variable = "wind_direction"
    level = float(height[1].replace(",", ".")) or None if height else None
    unit = "" if variable == INTENSITY else found["unit"] or found["last_unit"] or ""
    return Sensor(variable, level, (found["channel"] or "") + boom, unit, is_wind)
