"""Lifetime fatigue damage of offshore wind turbines from a few hundred simulations."""

from importlib import import_module
from typing import Any

__version__ = "0.2.0"

# Loaded on first use: every workflow job imports this package, and most need none of these.
_PUBLIC = {
    "InputError": "errors",
    "SNAKEFILE": "resources",
    "SNCurve": "fatigue.curves",
    "estimate_failure_probability": "reliability.driver",
    "estimate_mean": "estimation.driver",
    "load_surrogate": "steps.saved_surrogate",
    "miner_damage": "fatigue.miner",
    "read_records": "metocean.records",
    "simulate_loads": "simulators.builtin.api",
}
__all__ = list(_PUBLIC)


def __getattr__(name: str) -> Any:
    if name not in _PUBLIC:
        raise AttributeError(f"module 'windfatigue' has no attribute {name!r}")
    return getattr(import_module(f"windfatigue.{_PUBLIC[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
