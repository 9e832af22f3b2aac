"""What a report is made from. Arrays of shape (h,) run along the hot spots."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from windfatigue.fatigue.curves import SNCurve

if TYPE_CHECKING:
    from windfatigue.report.reliability_figures import Reliability


@dataclass(frozen=True)
class Damage:
    """Lifetime damage and its 95 % interval, along hot spots or cycles."""

    mean: np.ndarray
    lower: np.ndarray
    upper: np.ndarray


@dataclass(frozen=True)
class Group:
    """A ring or a single hot spot.

    Attributes:
        spots: its hot spots' indices. Those of a ring are at equal steps from 0°.
        frame: "compass" or "member" for a ring, and otherwise "".
        description: its curve and factors, in words.
    """

    name: str
    spots: np.ndarray
    frame: str
    description: str


@dataclass(frozen=True)
class States:
    """Site states, one a row, and their probabilities."""

    table: pd.DataFrame
    weights: np.ndarray


@dataclass(frozen=True)
class Site:
    """`labels` name each variable with its unit. `records` may lack some variables."""

    sample: States
    records: States | None
    labels: Mapping[str, str]
    description: str


@dataclass(frozen=True)
class Sources:
    """States with `idling`, and the surrogate's lifetime damage at the governing hot spot if each
    lasted the whole life."""

    states: States
    damage: np.ndarray


@dataclass(frozen=True)
class Cases:
    """The n simulated states, and one run's damage at the governing hot spot, NaN if it failed."""

    table: pd.DataFrame
    failed: np.ndarray
    damage: np.ndarray
    left_out: np.ndarray | None


@dataclass(frozen=True)
class Pairs:
    """The twin's damage (n,) beside the cases', and a mask (n,) of those that calibrated it."""

    damage: np.ndarray
    calibrating: np.ndarray
    runs: int
    twin_runs: int
    runs_unpaired: int


@dataclass(frozen=True)
class Spectrum:
    """A lifetime's cycles at the governing hot spot, and their damage, between `edges` of range.

    `weighting` says in a sentence how the `n_runs` runs were made to stand for the life.
    """

    edges: np.ndarray
    cycles: np.ndarray
    damage: np.ndarray
    curve: SNCurve
    unit: str
    n_runs: int
    weighting: str


@dataclass(frozen=True)
class Uncertainty:
    """Errors of the governing damage by name, in and out of the interval."""

    total: float
    inside: Mapping[str, float]
    outside: Mapping[str, float]


@dataclass(frozen=True)
class Content:
    """All that the page shows.

    Attributes:
        cycles, cycle_runs: the governing hot spot's damage, and the runs, after each cycle.
        columns: further text for the table of hot spots, by heading.
        effort, provenance: text by label.
        failures: each failed run's file and reason.
        failure_location: where in the site they lie, in words.
    """

    name: str
    lifetime_years: float
    design_fatigue_factor: float
    target_cov: float
    finished: bool
    converged: bool
    hotspots: Sequence[str]
    damage: Damage
    groups: Sequence[Group]
    columns: Mapping[str, Sequence[str]]
    warnings: Sequence[str]
    limits: Sequence[str]
    effort: Mapping[str, str]
    cycles: Damage
    cycle_runs: np.ndarray
    uncertainty: Uncertainty
    site: Site
    sources: Sources
    cases: Cases
    pairs: Pairs | None
    reliability: "Reliability | None"
    spectrum: Spectrum | None
    failures: Sequence[tuple[str, str]]
    failure_location: str
    provenance: Mapping[str, str]
    config: str

    @property
    def governing(self) -> int:
        return int(np.argmax(self.damage.mean))

    @property
    def allowed_damage(self) -> float:
        return 1 / self.design_fatigue_factor

    def worst_of(self, group: Group) -> int:
        return int(group.spots[np.argmax(self.damage.mean[group.spots])])

    def worst_groups(self) -> list[Group]:
        return sorted(self.groups, key=lambda group: -self.damage.mean[self.worst_of(group)])
