"""Find where an idling structure comes to rest, so that its run can start there.

Released upright, a tower swings under the rotor's overhanging weight. A feathered rotor hardly
damps that, so it would outlast the transient and be counted as fatigue.
"""

from copy import deepcopy
from dataclasses import dataclass, replace

import numpy as np

from windfatigue.simulators.openfast.case_setup import calm_the_sea, set_end_time
from windfatigue.simulators.openfast.channels import ChannelPlan
from windfatigue.simulators.openfast.deck import Deck
from windfatigue.simulators.openfast.geometry import is_floating
from windfatigue.simulators.openfast.settings import Overrides, normal
from windfatigue.simulators.run import Case, Loads

# Four periods at 0.1 Hz. From there up, under 1 % of the swing leaks into the weighted mean.
SETTLING_TIME = 40.0  # s
# ElastoDyn's initial conditions, each also a channel in the same unit and frame, and the flags that
# free them. PtfmYaw is left out: weight does not twist the tower, and the nacelle is aimed by it.
_FREED_BY = {
    "TTDspFA": ("TwFADOF1", "TwFADOF2"),
    "TTDspSS": ("TwSSDOF1", "TwSSDOF2"),
    "PtfmSurge": ("PtfmSgDOF",),
    "PtfmSway": ("PtfmSwDOF",),
    "PtfmHeave": ("PtfmHvDOF",),
    "PtfmRoll": ("PtfmRDOF",),
    "PtfmPitch": ("PtfmPDOF",),
}


@dataclass(frozen=True)
class SettlingRun:
    deck: Deck
    plan: ChannelPlan
    keys: tuple[str, ...]  # the initial conditions that it is to find

    def rest_position(self, loads: Loads) -> dict[str, float]:
        """The centre of each swing. A plain mean would depend on where the last period is cut."""
        window = np.hanning(len(loads.time))
        return {key: float(np.average(loads.channels[key], weights=window)) for key in self.keys}


def settling_run(
    deck: Deck, plan: ChannelPlan, case: Case, overrides: Overrides
) -> SettlingRun | None:
    """A short copy, without waves, of a run that is set up; None if the run needs none."""
    if not case.idling or is_floating(deck):
        return None
    structure, given = deck["ElastoDyn"], set(map(normal, overrides.get("ElastoDyn", {})))
    keys = tuple(
        key
        for key, flags in _FREED_BY.items()
        if normal(key) not in given and any(map(structure.flag, flags))
    )
    if not keys:
        return None
    for key in keys:
        structure.index(key)  # a missing line is reported before any solver has run
    short = deepcopy(deck)
    set_end_time(short, SETTLING_TIME)
    calm_the_sea(short, SETTLING_TIME)
    short["ElastoDyn"].add_channels(keys)
    required = plan.required | {key: (key, 1.0) for key in keys}
    return SettlingRun(short, replace(plan, required=required), keys)
