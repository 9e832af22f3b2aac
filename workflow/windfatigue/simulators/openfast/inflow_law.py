"""The law of a deck's wind and waves, which the twin must be able to draw from."""

from windfatigue.errors import InputError
from windfatigue.simulators.openfast.deck import Deck
from windfatigue.simulators.openfast.geometry import hub_height
from windfatigue.simulators.openfast.settings import OpenFastSettings, normal
from windfatigue.simulators.openfast.wind import SHORTEST_PERIOD, size_grid, turbsim_input
from windfatigue.simulators.twin.generators import WaveLaw, WindLaw


def inflow_laws(deck: Deck, settings: OpenFastSettings) -> tuple[WindLaw, WaveLaw]:
    """For a prepared deck. Raises InputError, with the reason, if the twin cannot match them."""
    return _wind_law(deck, settings), _wave_law(deck, settings)


def _wind_law(deck: Deck, settings: OpenFastSettings) -> WindLaw:
    for key in settings.overrides.get("TurbSim", {}):
        if normal(key) != normal("ScaleIEC"):
            raise InputError(f"it cannot draw wind with TurbSim's {key} changed")
    file, grid = turbsim_input(deck, settings, 10.0, 1.0, 1), size_grid(deck, settings.wind_grid)
    if (scaling := file.integer("ScaleIEC")) not in (0, 1):
        raise InputError(f"it cannot draw wind with TurbSim's ScaleIEC at {scaling}")
    assert grid.width is not None and grid.height is not None
    return WindLaw(
        grid.points_y,
        grid.points_z,
        grid.width,
        grid.height,
        hub_height(deck),
        grid.time_step,
        file.number("AnalysisTime"),
        scaled=bool(scaling),
    )


def _wave_law(deck: Deck, settings: OpenFastSettings) -> WaveLaw:
    if "SeaState" not in deck:
        raise InputError("the deck has no sea")
    sea, step = deck["SeaState"], deck["OpenFAST"].number("DT_Out")
    in_use = {
        "WaveDirMod": sea.integer("WaveDirMod"),
        "WvCrntMod": sea.integer("WvCrntMod"),
        "WvDiffQTF": sea.flag("WvDiffQTF"),
        "WvSumQTF": sea.flag("WvSumQTF"),
    }
    for key, value in in_use.items():
        if value:
            raise InputError(f"it cannot draw waves with SeaState's {key} on")
    if sea.numbers("WaveElevxi")[0] or sea.numbers("WaveElevyi")[0]:
        raise InputError("it needs SeaState's first elevation output at the pile, x = y = 0")
    return WaveLaw(
        step=sea.number("WaveDT"),
        length=max(settings.simulated_time, SHORTEST_PERIOD),
        lowest=sea.number("WvLowCOff"),
        highest=sea.number("WvHiCOff"),
        peak_enhancement=sea.number("WavePkShp") if sea.is_number("WavePkShp") else None,
        random_amplitudes=sea.flag("WaveNDAmp"),
        output_step=step,
        outputs=settings.outputs_before_end(step),
    )
