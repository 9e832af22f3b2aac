"""The three kinds of simulator behind one face."""

import shutil
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from windfatigue.config.hotspots import Ring
from windfatigue.config.simulator import Builtin, Command, OpenFast
from windfatigue.config.study import EXAMPLE_DECKS_FOLDER, Study
from windfatigue.errors import InputError
from windfatigue.metocean.paths import expand_paths
from windfatigue.simulators.builtin import MODEL_VERSION
from windfatigue.simulators.run import SECTION_COMPONENTS, Case, RunOutput
from windfatigue.steps.builtin_turbine import builtin_turbine, turbine_identity
from windfatigue.steps.files import file_digest
from windfatigue.steps.layout import RESULTS, Layout
from windfatigue.versions import raised

if TYPE_CHECKING:
    from windfatigue.simulators.command import CommandSettings
    from windfatigue.simulators.openfast import OpenFastSettings

EXAMPLE_DECKS = RESULTS / EXAMPLE_DECKS_FOLDER
INFLOW = "(inflow)"  # among the channels: each run keeps its wind and waves, for a twin
_COMMAND_HUB_HEIGHT = 150.0
_TRIAL_VALUES = (0.5, 0.25)  # stand in for a column before there are cases


@dataclass(frozen=True)
class Structure:
    """What is known before any run. `channels` is None if only a run can tell.

    `tubes` holds the outer diameter and wall thickness, in m, by section.
    """

    hub_height: float
    tubes: Mapping[str, tuple[float, float]]
    channels: tuple[str, ...] | None


@dataclass(frozen=True)
class WindSpeeds:
    cut_in: float
    rated: float | None
    cut_out: float


class Solver(Protocol):
    def definition(self) -> dict[str, Any]:
        """All that decides a run's result, short of the solver's version. It starts no solver."""

    def versions(self) -> dict[str, str]:
        """What the solver says it is."""

    def installation(self) -> list[Any]:
        """Something quick to read that changes whenever `versions` could."""

    def structure(self) -> Structure: ...

    def run(self, case: Case, scratch: Path, attempt: int) -> RunOutput: ...


def wind_speeds(study: Study) -> WindSpeeds:
    settings = study.simulator
    limits = builtin_turbine(settings) if isinstance(settings, Builtin) else settings
    return WindSpeeds(limits.cut_in, limits.rated_wind_speed, limits.cut_out)


def extra_channels(study: Study) -> tuple[str, ...]:
    """The channels and sections that hot spots need, and that runs would not keep unasked."""
    if not isinstance(study.simulator, OpenFast):
        return ()
    from windfatigue.simulators.openfast import is_standard_channel

    names = {spot.section if isinstance(spot, Ring) else spot.channel for spot in study.details}
    return tuple(sorted(name for name in names if not is_standard_channel(name)))


def solver_for(study: Study, channels: tuple[str, ...]) -> Solver:
    settings = study.simulator
    if isinstance(settings, Builtin):
        return BuiltinSolver(settings)
    if isinstance(settings, Command):
        return CommandSolver(settings, study.site.hub_height or _COMMAND_HUB_HEIGHT)
    return OpenFastSolver(settings, channels, Layout(RESULTS / study.name))


@dataclass(frozen=True)
class BuiltinSolver:
    settings: Builtin

    def definition(self) -> dict[str, Any]:
        return {
            "kind": "builtin",
            "turbine": turbine_identity(self.settings),
            "soil_damping": self.settings.soil_damping,
            "duration": self.settings.duration,
            "model_version": MODEL_VERSION,
        }

    def versions(self) -> dict[str, str]:
        return {}

    def installation(self) -> list[Any]:
        return []

    def structure(self) -> Structure:
        turbine = builtin_turbine(self.settings)
        tubes = {name: (tube.diameter, tube.thickness) for name, tube in turbine.sections.items()}
        channels = tuple(f"{name}_{part}" for name in tubes for part in SECTION_COMPONENTS)
        return Structure(turbine.hub_height, tubes, channels)

    def run(self, case: Case, scratch: Path, attempt: int) -> RunOutput:
        from windfatigue.simulators.builtin.model import simulate

        turbine = builtin_turbine(self.settings)
        return RunOutput(loads=simulate(case, turbine, self.settings.duration))


@dataclass(frozen=True)
class CommandSolver:
    settings: Command
    hub_height: float

    @property
    def _adapter(self) -> "CommandSettings":
        from windfatigue.simulators.command import CommandSettings

        given = self.settings
        return CommandSettings(
            given.command, given.output, given.duration, given.transient, given.timeout
        )

    def files(self) -> list[Path]:
        from windfatigue.simulators.command import command_files

        listed = expand_paths(self.settings.files) if self.settings.files else []
        written = {Path(name).resolve() for name in self.settings.written_files}
        named = [path for path in command_files(self._adapter) if path.suffix != ".log"]
        return [path for path in dict.fromkeys(named + listed) if path.resolve() not in written]

    def definition(self) -> dict[str, Any]:
        keys = {"kind", "command", "output", "duration", "transient", "version"}
        files = {str(path): file_digest(path) for path in self.files()}
        return self.settings.model_dump(include=keys) | {"files": files} | raised("load_files")

    def versions(self) -> dict[str, str]:
        return {}

    def installation(self) -> list[Any]:
        return []

    def structure(self) -> Structure:
        return Structure(self.hub_height, {}, None)

    def run(self, case: Case, scratch: Path, attempt: int) -> RunOutput:
        from windfatigue.simulators.command import run_command

        return run_command(case, self._adapter, scratch)


def deck_path(settings: OpenFast) -> Path:
    from windfatigue.simulators.openfast.example_decks import example_deck_path

    if settings.example_deck:
        return example_deck_path(settings.example_deck, EXAMPLE_DECKS)
    return Path(str(settings.deck)).expanduser()


@dataclass(frozen=True)
class OpenFastSolver:
    settings: OpenFast
    channels: tuple[str, ...]
    layout: Layout | None = None  # of the study, which may hold runs of this very model

    @property
    def adapter(self) -> "OpenFastSettings":
        from windfatigue.simulators.openfast import OpenFastSettings, Solvers, WindGrid

        given = self.settings
        image = Path(given.image).expanduser() if given.image else None
        return OpenFastSettings(
            deck=deck_path(given),
            solvers=Solvers(image, given.openfast, given.turbsim),
            controller=Path(given.controller).expanduser() if given.controller else None,
            duration=given.duration,
            transient=given.transient,
            wind_grid=WindGrid(**given.wind_grid.model_dump()),
            shear_exponent=given.shear_exponent,
            overrides=given.overrides,
            axisymmetric=given.x_bearing == "downwind",
            x_bearing=0.0 if given.x_bearing == "downwind" else given.x_bearing,
            channels=tuple(name for name in self.channels if name != INFLOW),
            cut_in=given.cut_in,
            cut_out=given.cut_out,
            timeout=given.timeout,
            keeps_inflow=INFLOW in self.channels,
            varied=tuple(target.partition(".")[::2] for target in given.deck_columns.values()),
        )

    def input_files(self) -> tuple[Path, Path | None, list[Path]]:
        """The .fst, the controller, and every file of both that lies on this machine."""
        from windfatigue.simulators.openfast import deck_files, describe_deck
        from windfatigue.simulators.openfast.solvers import controller_files

        files = deck_files(self.adapter.deck, self.settings.overrides)
        controller = describe_deck(self.adapter).controller
        for path in controller_files(controller) if controller else ():
            files += sorted(filter(Path.is_file, path.glob("*.so*"))) if path.is_dir() else [path]
        return files[0], controller, list(dict.fromkeys(files))

    def _for_case(self, extras: Mapping[str, float]) -> "OpenFastSettings":
        settings = self.adapter
        overrides = {module: dict(values) for module, values in settings.overrides.items()}
        for column, target in self.settings.deck_columns.items():
            module, _, key = target.partition(".")
            if target == "TurbSim.PLExp":
                settings = replace(settings, shear_exponent=extras[column])
            else:
                overrides.setdefault(module, {})[key] = extras[column]
        own = {name: v for name, v in extras.items() if name not in self.settings.deck_columns}
        return replace(
            settings,
            overrides=overrides,
            yaw_error=own.get("yaw_error", 0.0),
            soil_stiffness=own.get("soil_stiffness"),
        )

    def definition(self) -> dict[str, Any]:
        from windfatigue.simulators.openfast import applied_corrections, deck_digest

        keys = {"kind", "duration", "transient", "wind_grid", "shear_exponent", "overrides"}
        keys |= {"x_bearing", "cut_in", "cut_out", "deck_columns"}
        definition = self.settings.model_dump(include=keys) | {"deck": deck_digest(self.adapter)}
        corrected = applied_corrections(self.adapter)
        return definition | raised("load_files") | ({"corrected": corrected} if corrected else {})

    def versions(self) -> dict[str, str]:
        from windfatigue.simulators.openfast import describe_deck, solver_versions

        # A controller on the host is in the deck's digest; only one in an image needs asking for.
        controller = describe_deck(self.adapter).controller if self.settings.image else None
        return solver_versions(self.adapter.solvers, controller)

    def installation(self) -> list[Any]:
        solvers = self.adapter.solvers
        programs = [solvers.openfast, solvers.turbsim]
        found = [solvers.image] if solvers.image else [shutil.which(name) for name in programs]
        states = [Path(path).stat() for path in found if path and Path(path).exists()]
        return [*programs, *((state.st_size, state.st_mtime_ns) for state in states)]

    def structure(self, extras: Mapping[str, float] | None = None) -> Structure:
        """Raises InputError for a deck value of the study's that cannot take effect."""
        unknown = [name for name in self.settings.deck_columns if name not in (extras or {})]
        values = {**dict.fromkeys(unknown, _TRIAL_VALUES[0]), **(extras or {})}
        structure = self._structure(values)
        self.check_values()
        for name in unknown:
            if self._structure(values | {name: _TRIAL_VALUES[1]}) != structure:
                raise InputError(
                    f"simulator.deck_columns.{name}: it changes the hub's height or a section's "
                    "size, which winds and stresses take as fixed."
                )
        return structure

    def check_values(self) -> list[str]:
        """Refuse a deck value of the study's that cannot take effect. Returns warnings.

        A model that has runs is only warned of one, since removing it would cost those runs.
        """
        from windfatigue.simulators.openfast.deck import read_deck
        from windfatigue.simulators.openfast.unused_values import UnusedValues, check_user_values
        from windfatigue.steps.model import stored_models

        adapter = self.adapter
        try:
            return check_user_values(read_deck(adapter.deck, adapter.overrides), adapter)
        except UnusedValues as unused:
            if not (self.layout and stored_models(self.layout, self.definition(), ())):
                raise
            return [
                f"{line} The result does not reflect that value; a new study would refuse it."
                for line in str(unused).splitlines()[:-1]
            ]

    def _structure(self, values: Mapping[str, float]) -> Structure:
        from windfatigue.simulators.openfast import describe_deck

        deck = describe_deck(self._for_case(values))
        tubes = {name: (tube.diameter, tube.thickness) for name, tube in deck.tubes.items()}
        sections = [f"{name}_{part}" for name in deck.sections for part in SECTION_COMPONENTS]
        return Structure(deck.hub_height, tubes, (*sections, *deck.channels))

    def run(self, case: Case, scratch: Path, attempt: int) -> RunOutput:
        from windfatigue.simulators.openfast import run_openfast

        settings = replace(self._for_case(case.extras), timeout=self.settings.timeout * 2**attempt)
        return run_openfast(case, settings, scratch, time_step_halvings=attempt)
