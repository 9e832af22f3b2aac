"""What the time step and the transient do to the damage of a finished OpenFAST study with a twin.

python benchmarks/study_bias.py results/virginia-openfast [--cases 24] [--twin-runs 2000]

Run it where the study ran. OpenFAST's runs at half the step are kept in --store.
"""

import argparse
import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from repeats import of_this_code
from windfatigue.estimation.methods.auto.readout import readout_for
from windfatigue.estimation.ratio import ratio_of_sums
from windfatigue.estimation.reweighting import case_weights
from windfatigue.estimation.sampling import thinned
from windfatigue.steps.batches import batch_cases
from windfatigue.steps.campaign import finished_campaign
from windfatigue.steps.counting import count_run
from windfatigue.steps.files import read_dataset
from windfatigue.steps.layout import Layout
from windfatigue.steps.runs import RunStore
from windfatigue.steps.simulate import attempt
from windfatigue.steps.solvers import solver_for
from windfatigue.steps.twin_runs import TwinRunner, processes
from windfatigue.steps.twin_setup import TwinModel, derive_twin
from windfatigue.steps.twin_table import read_survey

LONG_TRANSIENT = 1200.0  # s: three time constants of a mode at 0.2 Hz with 0.2 % damping
TWIN_PAIRS = 250


def print_change(label, before, after):
    ratio, error = ratio_of_sums(after, before)
    print(f"{label}, {len(before)} runs: {ratio - 1:+.1%} ± {error:.1%}")


def stored_damage(campaign, store, case):
    return count_run(campaign.study, campaign.model.tubes, store.read(case).loads)[0]


def run_at_half_step(study, store, case):
    if not store.has(case):
        output = attempt(study, solver_for(study, ()), case, 1)
        store.write(study, case, replace(output, details={**output.details, "attempts": 1}))


def openfast_at_half_step(campaign, last_batch, spot, count, folder, pool):
    """The study's random cases, drawn again by their share of the damage."""
    cases = [case for n in range(last_batch + 1) for case in batch_cases(campaign.batch_path(n))]
    runs = np.array([stored_damage(campaign, campaign.store, case) for case in cases])
    history = campaign.history(last_batch, runs)
    readout, weights = readout_for(campaign.problem), case_weights(campaign.problem, history)
    coarse = weights * readout(history.rows, runs)[:, spot]
    picked, inclusion = thinned(coarse, count, np.random.default_rng(0))

    store, chosen = (
        RunStore(of_this_code(folder) / campaign.model.fingerprint),
        [cases[n] for n in picked],
    )
    store.folder.mkdir(parents=True, exist_ok=True)
    list(pool.map(run_at_half_step, [campaign.study] * count, [store] * count, chosen))
    runs = np.array([stored_damage(campaign, store, case) for case in chosen])
    fine = weights[picked] * readout(history.rows[picked], runs)[:, spot]
    for case, change in zip(chosen, fine / coarse[picked] - 1, strict=True):
        print(f"  {case.wind_speed:4.1f} m/s, Hs {case.hs:.1f} m: {change:+.1%}")
    print_change("Half the step, OpenFAST", coarse[picked] / inclusion, fine / inclusion)


def changed(campaign, **settings):
    simulator = campaign.study.simulator.model_copy(update=settings)
    return replace(campaign, study=campaign.study.model_copy(update={"simulator": simulator}))


def twin_at_half_step(campaign, survey, spot, pool):
    """Only the effects that the twin copies. The study must override OpenFAST's DT and DT_Out."""
    overrides = campaign.study.simulator.overrides

    def terms(share):
        main = overrides["OpenFAST"] | {"DT": share * overrides["OpenFAST"]["DT"]}
        twin = derive_twin(changed(campaign, overrides=overrides | {"OpenFAST": main}).study)
        damage = TwinRunner(campaign, twin, pool).free(survey.rows, survey.seeds)
        return survey.stands_for * survey.atlas.readout(survey.rows, damage)[:, spot]

    print_change("Half the step, twin", terms(1), terms(0.5))


def twin_after_long_transient(campaign, survey, count, spot, pool):
    """A longer sea is another sea, so the runs are not paired: both means use the atlas."""
    longer = changed(campaign, transient=LONG_TRANSIENT)
    # The wind repeats instead: ScaleIEC would give ten minutes of a longer field less turbulence.
    twin = TwinModel.from_attributes(read_dataset(campaign.layout.twin).attrs)
    runner = TwinRunner(longer, replace(twin, waves=derive_twin(longer.study).waves), pool)
    part = survey.part(slice(count))
    part = replace(part, outputs=runner.free(part.rows, part.seeds))
    terms = [survey.atlas.mean[spot] + each.terms()[:, spot] for each in (survey, part)]
    error = np.hypot(*(each.std() / np.sqrt(len(each)) / each.mean() for each in terms))
    ratio = terms[1].mean() / terms[0].mean()
    label = f"A transient of {LONG_TRANSIENT:g} s, twin, {len(part.rows)} runs"
    print(f"{label}: {ratio - 1:+.1%} ± {ratio * error:.1%}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", type=Path)
    parser.add_argument("--cases", type=int, default=24, help="for OpenFAST at half the step")
    parser.add_argument("--twin-runs", type=int, default=2000, help="a multiple of 250")
    parser.add_argument("--store", type=Path, default=Path("results/benchmarks/half_step"))
    given = parser.parse_args()
    campaign, last_batch = finished_campaign(Layout(given.study))
    spot = int(np.argmax(read_dataset(campaign.layout.lifetime)["damage"].values))
    with processes(max(os.cpu_count(), 2)) as pool:
        if given.twin_runs:
            survey = read_survey(campaign, campaign.layout.twin)
            twin_at_half_step(campaign, survey.part(slice(TWIN_PAIRS)), spot, pool)
            twin_after_long_transient(campaign, survey, given.twin_runs, spot, pool)
        if given.cases:
            openfast_at_half_step(campaign, last_batch, spot, given.cases, given.store, pool)


if __name__ == "__main__":
    main()
