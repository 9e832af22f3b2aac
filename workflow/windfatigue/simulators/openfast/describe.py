"""Check a deck against the settings without running it."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from windfatigue.errors import InputError
from windfatigue.simulators.openfast import case_setup
from windfatigue.simulators.openfast.channels import ChannelPlan, request_channels
from windfatigue.simulators.openfast.deck import Deck, find_controller, read_deck
from windfatigue.simulators.openfast.environment import pass_on_environment
from windfatigue.simulators.openfast.geometry import hub_height, is_floating, why_not_axisymmetric
from windfatigue.simulators.openfast.settings import OpenFastSettings, WindGrid
from windfatigue.simulators.openfast.settling import settling_run
from windfatigue.simulators.openfast.soil import scale_soil_springs
from windfatigue.simulators.openfast.substructure import Tube
from windfatigue.simulators.openfast.time_steps import set_time_steps
from windfatigue.simulators.openfast.water import check_water_level, fit_flooding, fit_wave_grid
from windfatigue.simulators.openfast.wind import size_grid, turbsim_input
from windfatigue.simulators.run import Case

_SECOND_ORDER_KEYS = ("MnDrift", "NewmanApp", "DiffQTF", "SumQTF")


@dataclass(frozen=True)
class DeckInfo:
    hub_height: float  # m
    floating: bool
    may_be_axisymmetric: bool  # nothing was found that depends on the heading
    time_step: float  # s
    output_step: float  # s
    wind_grid: WindGrid  # with its width and height
    sections: tuple[str, ...]  # those that each run keeps
    tubes: Mapping[str, Tube]  # by section, where the deck gives diameter and thickness
    channels: tuple[str, ...]  # those that each run is sure to keep, spelt as it keeps them
    controller: Path | None  # on the host or inside the image


def prepare_deck(
    settings: OpenFastSettings, time_step_halvings: int
) -> tuple[Deck, ChannelPlan, Path | None]:
    """The deck with all that does not depend on the case, its channels, and its controller."""
    deck = read_deck(settings.deck, settings.overrides)
    controller = find_controller(deck, settings)
    pass_on_environment(deck, settings)
    check_water_level(deck, settings)
    fit_wave_grid(deck, settings)
    fit_flooding(deck, settings)
    if settings.axisymmetric and (reason := why_not_axisymmetric(deck)):
        raise InputError(
            f"The structure is not axisymmetric: {reason}. Set simulator.x_bearing "
            "to the compass bearing of the deck's +x axis."
        )
    if "HydroDyn" in deck:
        _check_wave_headings(deck)
    if settings.yaw_error and any(servo.integer("YCMode") for servo in deck.all("ServoDyn")):
        raise InputError(
            "yaw_error: the deck's yaw control would steer it away. Set "
            "simulator.overrides.ServoDyn.YCMode to 0."
        )
    if settings.soil_stiffness is not None:
        scale_soil_springs(deck, settings.soil_stiffness)
    plan = request_channels(deck, settings.channels)
    set_time_steps(deck, time_step_halvings)
    case_setup.set_up_run(deck, settings, controller)
    return deck, plan, controller


def describe_deck(settings: OpenFastSettings) -> DeckInfo:
    """Facts about the deck. Raises InputError for whatever would keep a run from being set up."""
    deck, plan, controller = prepare_deck(settings, 0)
    for idling in (False, True):  # a rehearsal in memory finds any line that the deck lacks
        case = Case(10.0, 1.0, 0.0, 1.0, 8.0, 0.0, idling, 0)
        turbsim_input(deck, settings, case.wind_speed, case.wind_std, 1)
        case_setup.set_wind_and_sea(deck, case, case_setup.case_headings(case, settings), 1, 1.0)
        case_setup.set_turbine_state(deck, case)
        settling_run(deck, plan, case, settings.overrides)
    return DeckInfo(
        hub_height=hub_height(deck),
        floating=is_floating(deck),
        may_be_axisymmetric=not why_not_axisymmetric(deck),
        time_step=deck["OpenFAST"].number("DT"),
        output_step=deck["OpenFAST"].number("DT_Out"),
        wind_grid=size_grid(deck, settings.wind_grid),
        sections=tuple(plan.sections),
        tubes={name: section.tube for name, section in plan.sections.items() if section.tube},
        channels=tuple(plan.required),
        controller=controller,
    )


def _check_wave_headings(deck: Deck) -> None:
    """Refuse WAMIT data for one heading, which would fail every case with waves from another."""
    hydro = deck["HydroDyn"]
    if hydro.integer("PotMod") != 1:
        return
    # The column of the heading in each file that is in use, and the key that switches it on.
    used = {".3": (1, "ExctnMod")} if hydro.integer("ExctnMod") == 1 else {}
    for key in _SECOND_ORDER_KEYS:
        if number := hydro.integer(key):
            kind = "" if number < 10 else "s" if key == "SumQTF" else "d"
            used[f".{number}{kind}"] = (1 if number < 10 else 2, key)
    if hydro.integer("ExctnMod") == 2:
        raise InputError(
            f"{hydro.path}: state-space wave excitation (ExctnMod 2) holds for one wave heading, "
            "but cases have all. Set simulator.overrides.HydroDyn.ExctnMod to 1."
        )
    for name, path in deck.copies.items():
        if (suffix := Path(name).suffix) not in used:
            continue
        column, key = used[suffix]
        headings = set()
        with path.open(errors="replace") as file:
            for cells in map(str.split, file):
                if len(cells) > 5 and cells[0][-1].isdigit():
                    headings.add(cells[column])
                if len(headings) > 1:
                    break
        if len(headings) == 1:
            remedy = (
                "" if key == "ExctnMod" else f", or set simulator.overrides.HydroDyn.{key} to 0"
            )
            raise InputError(
                f"{path} ({key}) covers one wave heading, but cases have all. "
                f"Supply data for the full circle{remedy}."
            )
