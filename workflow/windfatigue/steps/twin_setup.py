"""Whether a study has a twin, and what it is made of."""

import json
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING

from windfatigue.config.hotspots import Ring
from windfatigue.config.simulator import OpenFast
from windfatigue.config.study import Study
from windfatigue.errors import InputError
from windfatigue.simulators.run import SECTION_COMPONENTS
from windfatigue.steps.solvers import OpenFastSolver

if TYPE_CHECKING:
    from windfatigue.simulators.builtin.turbine import Turbine
    from windfatigue.simulators.twin.generators import WaveLaw, WindLaw

_SECTIONS = ("mudline", "tower_base")
_CHANNELS = [f"{section}_{part}" for section in _SECTIONS for part in SECTION_COMPONENTS]


@dataclass(frozen=True)
class TwinModel:
    turbine: "Turbine"
    wind: "WindLaw"
    waves: "WaveLaw"

    def attributes(self) -> dict[str, str]:
        from windfatigue.simulators.builtin.turbine import turbine_text

        laws = {"wind": asdict(self.wind), "waves": asdict(self.waves)}
        return {"turbine": turbine_text(self.turbine), "inflow_laws": json.dumps(laws)}

    @classmethod
    def from_attributes(cls, attributes: dict[str, str]) -> "TwinModel":
        from windfatigue.simulators.builtin.turbine import parse_turbine
        from windfatigue.simulators.twin.generators import WaveLaw, WindLaw

        laws = json.loads(attributes["inflow_laws"])
        turbine = parse_turbine(attributes["turbine"])
        return cls(turbine, WindLaw(**laws["wind"]), WaveLaw(**laws["waves"]))


def _obstacle(study: Study) -> str:
    """What rules a twin out in the study's settings, if anything."""
    settings = study.simulator
    if not isinstance(settings, OpenFast):
        return "it needs simulator.kind 'openfast'"
    if study.estimator.method != "auto":
        return "it needs estimator.method 'auto'"
    if study.reuse:
        return "it cannot be used with 'reuse'"
    if study.parameters:
        return "it cannot be used with reliability.parameters"
    if settings.x_bearing != "downwind":
        return "it needs an axisymmetric structure, with simulator.x_bearing 'downwind'"
    for spot in study.details:
        if (
            spot.section not in _SECTIONS
            if isinstance(spot, Ring)
            else (spot.channel not in _CHANNELS)
        ):
            return f"it gives loads at the mudline and the tower's base, and not '{spot.label}'"
    for target in settings.deck_columns.values():
        if target.lower().startswith(("turbsim.", "seastate.")) and target != "TurbSim.PLExp":
            return f"it cannot draw wind and waves in which {target} varies"
    return ""


def may_use_twin(study: Study) -> bool:
    """As far as the settings tell, without the deck."""
    return study.estimator.twin is not False and not _obstacle(study)


def derive_twin(study: Study) -> TwinModel:
    """Raises InputError with the reason if the study cannot have one."""
    if obstacle := _obstacle(study):
        raise InputError(obstacle)
    from windfatigue.simulators.openfast.describe import prepare_deck
    from windfatigue.simulators.openfast.inflow_law import inflow_laws
    from windfatigue.simulators.twin.derive import derive_turbine

    assert isinstance(study.simulator, OpenFast)
    settings = OpenFastSolver(study.simulator, ()).adapter
    deck, _, _ = prepare_deck(settings, 0)
    laws = inflow_laws(deck, settings)
    return TwinModel(derive_turbine(deck, settings), *laws)


def why_no_twin(study: Study) -> str:
    """Empty if the study has one. Raises InputError if it asks for one that it cannot have."""
    if study.estimator.twin is False:
        return "estimator.twin is false"
    try:
        derive_twin(study)
    except InputError as error:
        reason = str(error).rstrip(".")
        if study.estimator.twin:
            raise InputError(f"estimator.twin: this study can have no twin: {reason}.") from None
        return reason
    return ""
