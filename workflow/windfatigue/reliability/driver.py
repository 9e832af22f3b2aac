"""The failure probability of any limit state that Python can reach, as one function call."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from windfatigue.errors import InputError
from windfatigue.reliability.limit_state import Function, LimitState
from windfatigue.reliability.outcome import Failures, Outcome, Status
from windfatigue.reliability.perturbed_law import MEAN_SHIFTS, STD_SHIFTS, perturbed_law_indices
from windfatigue.reliability.settings import ReliabilitySettings
from windfatigue.reliability.standard_space import StandardSpace, is_discrete

_FOR_DISCRETE = ("monte-carlo", "subset-simulation")


@dataclass(frozen=True)
class FailureEstimate:
    """What `estimate_failure_probability` found.

    Attributes:
        probability: of failure, or an upper bound on it if `is_bound`.
        cov: its standard error over itself, infinite for a bound.
        status: why it stopped, in words.
        n_undefined: the runs that gave NaN.
        design_points: FORM's, in the variables' own units, the likeliest first.
    """

    probability: float
    cov: float
    n_runs: int
    converged: bool
    status: str
    is_bound: bool
    n_undefined: int
    design_points: pd.DataFrame | None = field(repr=False, compare=False)
    _space: StandardSpace = field(repr=False, compare=False)
    _failures: Failures | None = field(repr=False, compare=False)

    @property
    def reliability_index(self) -> float:
        """β = −Φ⁻¹(probability)."""
        return float(-ndtri(self.probability))

    def sensitivity(
        self,
        mean_shifts: Sequence[float] = MEAN_SHIFTS,
        std_shifts: Sequence[float] = STD_SHIFTS,
    ) -> pd.DataFrame:
        """Perturbed-law indices, with no new run. See `perturbed_law_indices`."""
        if self._failures is None:
            raise InputError("no failure was found, so there is no probability to perturb")
        return perturbed_law_indices(
            self._space.table(self._failures.points),
            self._failures.weights,
            self._space.laws,
            mean_shifts,
            std_shifts,
            groups=self._failures.groups,
        )


def estimate_failure_probability(
    limit_state: Function | Sequence[Function],
    variables: Mapping[str, Any],
    method: str = "auto",
    target_cov: float = 0.05,
    seed: int = 0,
    *,
    system: str | None = None,
    max_runs: int | None = None,
    batch_size: int | None = None,
    options: Mapping[str, Any] | None = None,
) -> FailureEstimate:
    """Estimate the probability that `limit_state` is at most 0.

    Args:
        limit_state: gets a DataFrame of n rows with a column for each variable, and returns
            shape (n,). It must be deterministic. NaN counts as failure. For a system it returns
            shape (n, components), or is a list of one function for each component.
        variables: independent frozen scipy distributions, by name.
        system: "series" fails when any component does, and "parallel" when all do.
        max_runs: left out, 500 for each function with a surrogate, and 10 million without.
        batch_size: the most rows in one call. A surrogate method learns this many at a time.
        options: `learning` ("u", "eff" or "h"), `initial_size`, `population_size`, `neurons`.

    Example:
        The margin is normal with mean 3 and deviation 1, so the probability is Φ(−3).

        >>> from scipy import stats
        >>> laws = {"resistance": stats.norm(5, 0.8), "load": stats.norm(2, 0.6)}
        >>> found = estimate_failure_probability(lambda x: x.resistance - x.load, laws, "form")
        >>> print(f"{found.probability:.2e}")
        1.35e-03
    """
    named = {
        "method": method,
        "target_cov": target_cov,
        "seed": seed,
        "system": system,
        "max_runs": max_runs,
        "batch_size": batch_size,
    }
    if not isinstance(options, Mapping | None):
        raise InputError(f"options must be a mapping, such as {{'learning': 'h'}}, got {options!r}")
    if repeated := sorted(named.keys() & (options or {}).keys()):
        raise InputError(f"options: give '{repeated[0]}' as an argument of its own")
    settings = ReliabilitySettings.parse({**named, **(options or {})})
    space = StandardSpace(variables)
    counted = LimitState(limit_state, space, settings)
    outcome = solve(counted, settings)
    return FailureEstimate(
        probability=float(outcome.probability),
        cov=float(outcome.cov),
        n_runs=counted.n_runs,
        converged=outcome.status is Status.CONVERGED,
        status=outcome.status.value,
        is_bound=outcome.failures is None,
        n_undefined=counted.n_undefined,
        design_points=None if outcome.design_points is None else space.table(outcome.design_points),
        _space=space,
        _failures=outcome.failures,
    )


def solve(limit_state: LimitState, settings: ReliabilitySettings) -> Outcome:
    """Run the method that the settings name."""
    for name, law in limit_state.space.laws.items():
        if is_discrete(law) and settings.method not in _FOR_DISCRETE:
            raise InputError(
                f"variable '{name}' is discrete, which only {' and '.join(_FOR_DISCRETE)} allow"
            )
    module = import_module(f"windfatigue.reliability.methods.{settings.method.replace('-', '_')}")
    outcome: Outcome = module.solve(limit_state, settings)
    if limit_state.n_undefined == limit_state.n_runs > 0:
        raise InputError("every run of limit_state gave NaN")
    if outcome.failures is None or not outcome.failures.undefined.any():
        return outcome
    # None of what NaN adds need be failure, so all of it is error.
    unknown = outcome.failures.weights[outcome.failures.undefined].sum() / outcome.probability
    cov = float(np.hypot(outcome.cov, unknown))
    matters = cov > settings.target_cov and (
        outcome.status is Status.CONVERGED or unknown > settings.target_cov
    )
    return replace(outcome, cov=cov, status=Status.UNDEFINED if matters else outcome.status)
