"""The estimators as one function call, for any simulator that Python can reach."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from windfatigue.errors import InputError, suggest
from windfatigue.estimation.extra_points import nearest_rows
from windfatigue.estimation.failure_regions import locate_failures
from windfatigue.estimation.history import Batch
from windfatigue.estimation.loop import Status, run_to_target
from windfatigue.estimation.problem import Problem
from windfatigue.estimation.settings import EstimatorSettings
from windfatigue.estimation.twin.method import run_with_twin


@dataclass(frozen=True)
class MeanEstimate:
    """What `estimate_mean` found. Values are floats, or arrays by hot spot, as `simulate`'s are.

    Attributes:
        lower, upper: the 95 % interval.
        std_parts: the parts of `std` by source, which add in squares.
        status: why it stopped, in words.
        failed_probability, failed_mean: the weight of the rows nearest to a failed run, and their
            predicted part of `mean`.
        n_twin_runs: the twin's, which `n_runs` leaves out.
        failure_location: where in the sample runs failed, in words. It is empty if none did.
    """

    mean: Any
    std: Any
    lower: Any
    upper: Any
    n_runs: int
    converged: bool
    status: str
    std_parts: Mapping[str, Any]
    n_failed: int
    failed_probability: float
    failed_mean: Any
    n_twin_runs: int
    failure_location: str = ""


def estimate_mean(
    simulate: Callable[[pd.DataFrame], ArrayLike],
    sample: pd.DataFrame,
    weights: ArrayLike | None = None,
    periodic: Mapping[str, float] | None = None,
    stochastic: bool = True,
    method: str = "auto",
    target_cov: float = 0.02,
    batch_size: int | None = None,
    max_runs: int = 3000,
    seed: int = 0,
    *,
    twin: Callable[[pd.DataFrame], ArrayLike] | None = None,
    options: Mapping[str, Any] | None = None,
) -> MeanEstimate:
    """Estimate the weighted mean of a costly simulator over a sample, from few runs.

    Args:
        simulate: gets rows of `sample`, with their index and a `seed` column added, and returns
            shape (n,) or (n, hot spots). NaN marks a failed run.
        sample: the whole population, in numeric columns. Boolean columns split it into regimes.
        weights: (rows,) in any scale; they are normalised. Equal if left out.
        periodic: the period of each periodic column, such as `{"wind_direction": 360}`.
        stochastic: whether a new seed gives a new result. If not, no row is run twice.
        twin: a cheap simulator, called as `simulate` is and thousands of times, which a seed
            drives as it drives `simulate`. The scatter that they share cancels. `simulate` repeats
            some of its most extreme runs, to check them. A poor twin costs runs. Its NaN counts
            as 0.
        options: further keys of a study's `estimator` section, such as `{"trend": "linear"}`.

    Example:
        The mean of x³ from 0 to 2 is 2.

        >>> sample = pd.DataFrame({"x": (np.arange(1000) + 0.5) / 500})
        >>> found = estimate_mean(lambda cases: cases.x**3, sample, stochastic=False)
        >>> print(f"{found.mean:.1f}", found.converged, found.n_runs < 100)
        2.0 True True
    """
    named = {
        "method": method,
        "target_cov": target_cov,
        "batch_size": batch_size,
        "max_runs": max_runs,
        "twin": twin is not None,
    }
    if repeated := sorted(named.keys() & (options or {}).keys()):
        raise InputError(f"options: give '{repeated[0]}' as an argument of its own")
    settings = EstimatorSettings.parse({**named, **(options or {})})
    if twin is not None and not callable(twin):
        raise InputError(f"twin must be a function like simulate, got {twin!r}")
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"seed must be a whole number from 0, got {seed!r}")
    _check_sample(sample)
    problem = Problem(
        states=sample,
        weights=_normalised(in_order(weights, sample.index), len(sample)),
        periodic=_checked_periods(periodic or {}, sample),
        stochastic=stochastic,
        seed=int(seed),
        extra_rows=nearest_rows(sample, settings.extra_points),
    )
    shapes: list[tuple[int, ...]] = []
    run_rows: list[int] = []
    failed: list[bool] = []

    def call(name: str, function: Any, rows: np.ndarray, seeds: np.ndarray) -> np.ndarray:
        cases = sample.iloc[rows].assign(seed=seeds)
        outputs = np.array(in_order(function(cases), cases.index), dtype=float)
        shapes.append(outputs.shape[1:])
        expected = (len(rows), *shapes[0][:1])
        if outputs.shape != expected or not outputs.size:
            hint = "" if twin is None else "; simulate and twin must give the same hot spots"
            raise InputError(f"{name} returned shape {outputs.shape}, not {expected}{hint}")
        return outputs.reshape(len(outputs), -1)

    def run(batch: Batch) -> np.ndarray:
        outputs = call("simulate", simulate, batch.rows, batch.seeds)
        run_rows.extend(batch.rows)
        failed.extend(~np.isfinite(outputs).all(axis=1))
        return outputs

    def run_twin(rows: np.ndarray, seeds: np.ndarray) -> np.ndarray:
        return np.nan_to_num(call("twin", twin, rows, seeds), posinf=0, neginf=0)

    if twin is None:
        estimate, n_twin_runs = run_to_target(problem, settings, run), 0
    else:
        estimate, n_twin_runs = run_with_twin(problem, settings, run, run_twin)

    def shaped(values: np.ndarray) -> Any:
        return values if shapes[0] else float(values[0])

    return MeanEstimate(
        mean=shaped(estimate.mean),
        std=shaped(estimate.std),
        lower=shaped(estimate.lower),
        upper=shaped(estimate.upper),
        n_runs=estimate.n_runs,
        converged=estimate.status is Status.CONVERGED,
        status=estimate.status.value,
        std_parts={name: shaped(std) for name, std in estimate.std_parts.items()},
        n_failed=estimate.n_failed,
        failed_probability=estimate.failed.probability,
        failed_mean=shaped(estimate.failed.predicted),
        n_twin_runs=n_twin_runs,
        failure_location=locate_failures(sample.iloc[run_rows], np.array(failed), problem.periodic),
    )


def in_order(values: Any, index: pd.Index) -> Any:
    """Values by position. A pandas object with the same labels in another order is realigned."""
    if not isinstance(values, pd.Series | pd.DataFrame) or values.index.equals(index):
        return values
    if len(values) != len(index) or set(values.index) != set(index):
        return values
    if not index.is_unique:
        raise InputError("got repeated row labels in another order than they were given in")
    return values.loc[index]


def _check_sample(sample: pd.DataFrame) -> None:
    if not isinstance(sample, pd.DataFrame) or sample.empty:
        raise InputError("sample must be a DataFrame with at least one row and one column")
    if "seed" in sample.columns:
        raise InputError("sample has a column 'seed', which the estimator adds itself; rename it")
    if sample.columns.has_duplicates:
        raise InputError(
            f"sample has two columns '{sample.columns[sample.columns.duplicated()][0]}'"
        )
    for name, column in sample.items():
        if not pd.api.types.is_numeric_dtype(column):
            raise InputError(f"sample column '{name}' is not numeric; put labels in the index")
        if not np.isfinite(column.to_numpy(dtype=float, na_value=np.nan)).all():
            raise InputError(f"sample column '{name}' holds missing or infinite values")
    if sample.select_dtypes(exclude="bool").empty:
        raise InputError("sample needs at least one column that is not boolean")


def _normalised(weights: ArrayLike | None, n_rows: int) -> np.ndarray:
    values = np.ones(n_rows) if weights is None else np.asarray(weights, dtype=float)
    if values.shape != (n_rows,):
        raise InputError(f"weights has shape {values.shape}, but sample has {n_rows} rows")
    if not np.isfinite(values).all() or (values < 0).any() or not values.any():
        raise InputError("weights must be finite, not negative and not all zero")
    return values / values.sum()


def _checked_periods(periodic: Mapping[str, float], sample: pd.DataFrame) -> dict[str, float]:
    for name, period in periodic.items():
        if name not in sample.columns:
            nearest = suggest(str(name), map(str, sample.columns))
            raise InputError(f"periodic: sample has no column '{name}'. {nearest}")
        if not 0 < period < np.inf:
            raise InputError(f"periodic: the period of '{name}' must be positive, got {period}")
    return dict(periodic)
