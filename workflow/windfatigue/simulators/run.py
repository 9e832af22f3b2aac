"""What every simulator takes and gives."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from windfatigue.simulators.twin.inflow import Inflow

# A section's channels are named SECTION_COMPONENT. They are the loads that the structure above
# puts on the section, in the solver's right-handed frame with z up.
SECTION_COMPONENTS = {
    "fore_aft": "N m",  # about +y: positive under a push along +x
    "side_side": "N m",  # about +x: positive under a push along -y
    "torsion": "N m",  # about +z
    "axial": "N",  # along +z: positive in tension
    "shear_x": "N",
    "shear_y": "N",
}


@dataclass(frozen=True)
class Case:
    """One run's inputs, at hub height, in SI units and compass degrees (coming from)."""

    wind_speed: float
    wind_std: float
    wind_direction: float
    hs: float
    tp: float
    wave_direction: float
    idling: bool
    seed: int  # 0 <= seed < 2**31
    extras: Mapping[str, float] = field(default_factory=dict)  # the site's further columns

    def values(self) -> dict[str, Any]:
        """Every input by name, the extras among the others."""
        return {name: value for name, value in vars(self).items() if name != "extras"} | {
            **self.extras
        }


@dataclass(frozen=True)
class Loads:
    """Time series without the transient. `time` (s) and each channel have shape (steps,)."""

    time: np.ndarray
    channels: Mapping[str, np.ndarray]
    units: Mapping[str, str]


@dataclass(frozen=True)
class RunOutput:
    """A good run: its loads or, from a solver that counts cycles itself, damage by hot spot."""

    loads: Loads | None = None
    damage: Mapping[str, float] | None = None
    log: str = ""
    details: Mapping[str, float | str] = field(default_factory=dict)
    inflow: Inflow | None = None  # kept for a twin


class RunFailed(Exception):
    """This case gave no usable result. Faults of the machine or the set-up are other errors."""

    def __init__(self, reason: str, log: str = "") -> None:
        super().__init__(reason)
        self.reason = reason
        self.log = log


def solver_seeds(seed: int) -> tuple[int, int]:
    """Unrelated seeds for wind and waves, both in the positive range of RANLUX."""
    digest = hashlib.sha256(str(int(seed)).encode()).digest()
    wind, waves = (int.from_bytes(part, "big") for part in (digest[:8], digest[8:16]))
    return 1 + wind % 2_147_483_000, 1 + waves % 2_147_483_000
