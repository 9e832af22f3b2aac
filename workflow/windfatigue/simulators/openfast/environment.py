"""Air, water and gravity, which the .fst states and a module's own file may state again.

A number in a module's file wins over the .fst's, and only "default" takes that one.
"""

from windfatigue.simulators.openfast.deck import Deck
from windfatigue.simulators.openfast.settings import OpenFastSettings

# For each key of the .fst, the modules that may repeat it and hand their value to all others.
OWNERS = {
    "AirDens": ("AeroDyn", "AeroDisk"),
    "KinVisc": ("AeroDyn",),
    "SpdSound": ("AeroDyn",),
    "Gravity": (),
    "WtrDens": ("SeaState",),
    "WtrDpth": ("SeaState",),
    "MSL2SWL": ("SeaState",),
}
# Those that may repeat it for themselves alone, under these names. MAP++ and HydroDyn cannot.
_LOCAL_COPIES: dict[str, dict[str, tuple[str, ...]]] = {
    "Gravity": {"MoorDyn": ("g",), "FEAMooring": ("Gravity",)},
    "WtrDens": {"MoorDyn": ("rhoW", "rho"), "FEAMooring": ("WtrDens",), "IceDyn": ("WtDen",)},
    "WtrDpth": {"MoorDyn": ("WtrDpth", "depth", "WaterDepth")},
}


def source_of(deck: Deck, key: str) -> str:
    """The module whose file holds the value that OpenFAST uses."""
    stating = (module for module in OWNERS[key] if module in deck and deck[module].is_number(key))
    return next(stating, "OpenFAST")


def used_value(deck: Deck, key: str) -> float:
    return deck[source_of(deck, key)].number(key)


def water_level(deck: Deck) -> float:
    """Still water above mean sea level, from which a deck measures all its heights (m)."""
    stated = deck[source_of(deck, "MSL2SWL")].has("MSL2SWL")
    return used_value(deck, "MSL2SWL") if stated else 0.0


def is_set(settings: OpenFastSettings, key: str) -> bool:
    return any(settings.sets(module, key) for module in ("OpenFAST", *OWNERS[key]))


def is_varied(settings: OpenFastSettings, key: str) -> bool:
    return any(settings.varies(module, key) for module in ("OpenFAST", *OWNERS[key]))


def pass_on_environment(deck: Deck, settings: OpenFastSettings) -> bool:
    """Write each value that the user sets over the deck's own copies of it.

    Returns whether that changes a number in any run.
    """
    changed = False
    for key, owners in OWNERS.items():
        sources = [(module, key) for module in ("OpenFAST", *owners)]
        local = _LOCAL_COPIES.get(key, {})
        copies = [(module, name) for module, names in local.items() for name in names]
        value, varied = None, False
        for module, name in (*sources, *copies):
            if module not in deck:
                continue
            file = deck[module]
            if not settings.sets(module, name):
                if value is not None and file.is_number(name):
                    changed |= varied or file.number(name) != value
                    if file.number(name) != value:
                        file.set_if_present(name, value)
            elif (module, name) in sources:
                if file.is_number(name):
                    value = file.number(name)
                elif settings.varies(module, name):  # without a case, it still says "default"
                    value = used_value(deck, key)
                varied = settings.varies(module, name) or (varied and not file.is_number(name))
    return changed
