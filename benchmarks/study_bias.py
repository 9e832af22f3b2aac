"""What halving OpenFAST's time step does to a finished study's damage, according to its twin.

python benchmarks/twin_time_step.py results/virginia-openfast [RUNS]

Run it where the study ran. It covers only the effects of the step that the twin copies.
"""

import sys
from pathlib import Path

import numpy as np

from windfatigue.steps.campaign import finished_campaign
from windfatigue.steps.layout import Layout
from windfatigue.steps.twin_runs import TwinRunner
from windfatigue.steps.twin_setup import derive_twin
from windfatigue.steps.twin_table import read_survey


def with_step(study, share):
    """For a study that overrides OpenFAST's DT and DT_Out."""
    overrides = study.simulator.overrides
    main = overrides["OpenFAST"] | {"DT": share * overrides["OpenFAST"]["DT"]}
    simulator = study.simulator.model_copy(update={"overrides": overrides | {"OpenFAST": main}})
    return study.model_copy(update={"simulator": simulator})


def main(folder, runs=250):
    campaign, _ = finished_campaign(Layout(Path(folder)))
    survey = read_survey(campaign, campaign.layout.twin).part(slice(int(runs)))
    governing = np.argmax(survey.atlas.mean)

    def terms(share):
        runner = TwinRunner(campaign, derive_twin(with_step(campaign.study, share)))
        damage = survey.atlas.readout(survey.rows, runner.free(survey.rows, survey.seeds))
        return survey.stands_for * damage[:, governing]

    coarse, fine = terms(1), terms(0.5)
    ratio = fine.sum() / coarse.sum()
    error = np.linalg.norm(fine - ratio * coarse) / coarse.sum()
    print(f"{len(coarse)} pairs of runs: {ratio - 1:+.1%} ± {error:.1%} at half the time step.")
    print(f"Single runs change by {np.log(fine / coarse).std():.0%} (standard deviation).")


if __name__ == "__main__":
    main(*sys.argv[1:])
