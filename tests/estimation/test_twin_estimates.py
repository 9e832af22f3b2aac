"""`estimate_mean` with a twin, on a mean that is known in closed form."""

import numpy as np
import pandas as pd
import pytest
from scipy import special

from windfatigue import InputError, estimate_mean
from windfatigue.estimation.methods.auto.surrogate import Surrogate
from windfatigue.estimation.twin import outlook, paired

SAMPLE = pd.DataFrame({"x": (np.arange(400) + 0.5) / 200})
TRUTH = np.mean(SAMPLE.x**3 + 0.1)
SPREAD = 0.6


def normal(cases, stream=0):
    golden = (0.6180339887498949, 0.7548776662466927)[stream]
    return special.ndtri(cases.seed.to_numpy() * golden % 1 * 0.999998 + 1e-6)


def scatter(noise):
    return np.exp(SPREAD * noise - SPREAD**2 / 2)


def costly(cases):
    return (cases.x.to_numpy() ** 3 + 0.1) * scatter(normal(cases))


def good(cases):
    """Wrong by a factor of 2 to 6, with nearly the same scatter."""
    return costly(cases) * (2 + 2 * cases.x.to_numpy()) * np.exp(0.08 * normal(cases, 1))


def wild(cases):
    return np.select([cases.seed % 97 == 0, cases.seed % 89 == 0], [1e9, np.nan], good(cases))


def test_a_good_twin_breaks_the_seed_floor_with_an_interval_that_holds():
    results = [
        estimate_mean(costly, SAMPLE, twin=good, target_cov=0.02, seed=seed) for seed in range(8)
    ]
    floor = np.expm1(SPREAD**2) / 0.02**2
    assert all(result.converged and result.n_runs < floor / 9 for result in results)
    scores = np.array([(result.mean - TRUTH) / result.std for result in results])
    assert abs(scores.mean()) < 3 / np.sqrt(len(scores))
    assert 0.4 < np.sqrt(np.mean(scores**2)) < 1.5
    parts = results[0].std_parts
    assert parts["twin"] > 0
    assert sum(std**2 for std in parts.values()) == pytest.approx(results[0].std ** 2)


@pytest.mark.parametrize(
    "twin",
    [
        lambda cases: np.zeros(len(cases)),
        lambda cases: scatter(normal(cases, 1)) / (cases.x + 0.01),
        lambda cases: -good(cases),
        lambda cases: 1e-30 / good(cases),
        wild,
    ],
    ids=["zeros", "backwards", "negative", "inverse", "wild"],
)
def test_no_twin_is_so_wrong_that_it_moves_the_mean(twin):
    result = estimate_mean(costly, SAMPLE, twin=twin, target_cov=0.05, seed=1)
    assert result.converged
    assert abs(result.mean - TRUTH) < 3 * result.std
    assert result.n_runs < 2 * np.expm1(SPREAD**2) / 0.05**2


@pytest.mark.parametrize("seeds_per_case", [1, 4])
def test_rare_seeds_that_do_much_damage_are_not_cut_off(seeds_per_case):
    def spiky(cases):
        return (cases.x.to_numpy() + 1) * np.where(cases.seed % 100 == 0, 20, 1)

    options = {"seeds_per_case": seeds_per_case}
    result = estimate_mean(spiky, SAMPLE, twin=spiky, target_cov=0.04, options=options)
    assert abs(result.mean - 2 * 1.19) < 3 * result.std < 0.3


def false_tailed(size, one_in):
    return lambda cases: good(cases) * np.where(cases.seed % one_in == 0, size, 1)


@pytest.mark.parametrize(("size", "one_in", "target"), [(15, 200, 0.02), (60, 400, 0.05)])
def test_a_tail_that_only_the_twin_has_stays_out_of_the_mean(size, one_in, target):
    """Taken on trust, these tails would add 7 % and 15 %."""
    twin = false_tailed(size, one_in)
    results = [
        estimate_mean(costly, SAMPLE, twin=twin, target_cov=target, seed=seed) for seed in range(6)
    ]
    without_twin = np.expm1(SPREAD**2) / target**2
    assert all(result.converged and result.n_runs < without_twin for result in results)
    assert all(abs(result.mean - TRUTH) < 3 * result.std for result in results)
    assert np.mean([result.mean for result in results]) == pytest.approx(TRUTH, rel=0.02)


def test_the_costly_simulator_repeats_extreme_runs_of_the_twin_once_each():
    twin, calls = false_tailed(60, 400), []

    def noted(cases):
        calls.extend(zip(cases.index, cases.seed, strict=True))
        return costly(cases)

    estimate_mean(noted, SAMPLE, twin=twin, target_cov=0.05)
    assert sum(seed % 400 == 0 for _, seed in calls) >= 2  # by chance, one study in 80 would
    assert len(set(calls)) == len(calls)


def test_a_tail_that_cannot_be_repeated_shows_in_the_interval():
    """This twin's spikes do not follow the seed, and a run that meets one is rare."""
    random = np.random.default_rng(0)

    def erratic(cases):
        survey = len(cases) > 100
        return good(cases) * np.where(survey & (random.random(len(cases)) < 1 / 400), 60, 1)

    result = estimate_mean(costly, SAMPLE, twin=erratic, max_runs=100, target_cov=0.03)
    assert not result.converged
    assert result.lower < TRUTH < result.upper


def test_a_wild_own_surrogate_cannot_spoil_a_good_twin(monkeypatch):
    predict = Surrogate.predict_population

    def wild_where_mild(surrogate):
        return np.where((SAMPLE.x < 0.05).to_numpy()[:, None], 1e4, predict(surrogate))

    monkeypatch.setattr(Surrogate, "predict_population", wild_where_mild)
    for share in (0.2, 0.6):
        shares = np.array([1 - share, 0, share])
        monkeypatch.setattr(outlook, "blend_shares", lambda *_, shares=shares: shares)
        result = estimate_mean(costly, SAMPLE, twin=good, max_runs=42, batch_size=30)
        assert abs(result.mean - TRUTH) < 3 * result.std < 0.5 * TRUTH


def test_a_batch_is_measured_by_a_correction_that_has_not_seen_it(monkeypatch):
    fitted, fit = [], paired.fit_correction

    def spy(problem, rows, *arguments):
        fitted.append((len(rows), arguments[-1] is not None))
        return fit(problem, rows, *arguments)

    monkeypatch.setattr(paired, "fit_correction", spy)
    estimate_mean(costly, SAMPLE, twin=good, target_cov=0.05, batch_size=20, max_runs=52)
    assert [cases for cases, measures in fitted if measures] == [12, 32]


def test_hot_spots_failed_runs_and_several_seeds():
    def both(function):
        return lambda cases: np.column_stack([function(cases), 0.8 * function(cases)])

    def failing(cases):
        return np.where((cases.seed % 11 == 0).to_numpy()[:, None], np.nan, both(costly)(cases))

    options = {"seeds_per_case": 2}
    result = estimate_mean(failing, SAMPLE, twin=both(good), target_cov=0.03, options=options)
    assert result.n_failed > 0
    assert result.n_runs < 140
    assert np.all(np.abs(result.mean - TRUTH * np.array([1, 0.8])) < 3 * result.std)


def test_an_exact_simulator_that_has_run_every_row_gives_the_exact_mean():
    sample = SAMPLE.iloc[::20]
    result = estimate_mean(
        lambda cases: np.sin(40 * cases.x) + 2,
        sample,
        stochastic=False,
        twin=lambda cases: np.sin(40 * cases.x) + 3,
        target_cov=1e-6,
        max_runs=40,
    )
    assert result.mean == pytest.approx(np.mean(np.sin(40 * sample.x) + 2))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"twin": True}, "must be a function"),
        ({"twin": good, "method": "maksur"}, "needs method 'auto'"),
        ({"options": {"twin": True}}, "argument of its own"),
        ({"twin": lambda cases: np.ones((len(cases), 2)), "max_runs": 20}, "same hot spots"),
    ],
)
def test_a_twin_that_cannot_serve_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        estimate_mean(costly, SAMPLE, **arguments)
