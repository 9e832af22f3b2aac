"""What an OpenFAST run needs besides its case."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

Scalar = bool | int | float | str
Value = Scalar | Sequence[Scalar] | Sequence[Sequence[Scalar]]
Overrides = Mapping[str, Mapping[str, Value]]


def normal(key: str) -> str:
    """A key without what differs between decks: `BldFile(1)` is `bldfile1`."""
    return key.lower().replace("(", "").replace(")", "")


@dataclass(frozen=True)
class Solvers:
    """Names on PATH, or paths. With an image, both are looked up inside it."""

    image: Path | None
    openfast: str
    turbsim: str


@dataclass(frozen=True)
class WindGrid:
    """TurbSim's grid. A `width` or `height` (m) of None is sized from the deck."""

    points_y: int
    points_z: int
    width: float | None
    height: float | None
    time_step: float  # s


@dataclass(frozen=True)
class OpenFastSettings:
    """A deck and how to run it. Relative paths start at the working directory."""

    deck: Path  # the .fst file
    solvers: Solvers
    controller: Path | None  # replaces DLL_FileName; on the host, or else inside the image
    duration: float  # s, kept
    transient: float  # s, simulated first and dropped
    wind_grid: WindGrid
    shear_exponent: float
    overrides: Overrides  # module -> key -> value
    axisymmetric: bool  # if so, the wind blows along +x
    x_bearing: float  # compass bearing of +x when not axisymmetric
    channels: tuple[str, ...]  # channels and sections beyond the standard set
    cut_in: float  # m/s
    cut_out: float  # m/s
    timeout: float  # s, for TurbSim and OpenFAST together, with any settling run
    keeps_inflow: bool = False
    yaw_error: float = 0.0  # degrees that an operating nacelle is turned anticlockwise off the wind
    soil_stiffness: float | None = None  # a factor on SubDyn's soil springs
    varied: tuple[tuple[str, str], ...] = ()  # module and key of each value that a case sets

    def varies(self, module: str, key: str) -> bool:
        return any((owner, normal(name)) == (module, normal(key)) for owner, name in self.varied)

    def sets(self, module: str, key: str) -> bool:
        """Whether the user gives this deck value, for all runs or for each."""
        overridden = map(normal, self.overrides.get(module, {}))
        return normal(key) in overridden or self.varies(module, key)

    @property
    def simulated_time(self) -> float:
        return self.transient + self.duration

    def outputs_before_end(self, step: float) -> int:
        """At the end itself, a periodic sea is at its start again."""
        return math.ceil(self.simulated_time / step - 1e-6)
