"""The `simulator` section, in its three kinds."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Discriminator,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    Tag,
    model_validator,
)

from windfatigue.errors import suggest
from windfatigue.section import Section

Bearing = Annotated[
    Annotated[Literal["downwind"], Tag("<word>")]
    | Annotated[float, Field(ge=0, le=360), Tag("<number>")],
    # YAML takes 090 for a word.
    Discriminator(lambda value: "<word>" if str(value)[:1].isalpha() else "<number>"),
]


class Builtin(Section):
    """Our own fast model of a monopile, for screening."""

    kind: Literal["builtin"] = "builtin"
    """The default kind."""
    turbine: str = "iea-15-monopile"
    """A file in `resources/turbines/`."""
    deck: str | None = None
    """The `.fst` file of an OpenFAST monopile, to derive the turbine from in its place."""
    cut_in: NonNegativeFloat | None = None
    """With `deck`: the turbine idles below this wind speed, in m/s. Left out, 3."""
    cut_out: PositiveFloat | None = None
    """And above this one. Left out, 25."""
    soil_damping: float | None = Field(None, ge=0, le=0.1)
    """The soil's share of critical damping in the first mode. Left out, the turbine file's; a deck
    has none."""
    duration: float = Field(600, ge=10, le=86400)
    """Length of a run in s, without the transient."""

    @model_validator(mode="after")
    def _one_turbine(self) -> Self:
        if self.deck and self.turbine != type(self).model_fields["turbine"].default:
            raise ValueError("give either 'turbine' or 'deck'")
        if not self.deck and (self.cut_in, self.cut_out) != (None, None):
            raise ValueError("'cut_in' and 'cut_out' go with 'deck'; a shipped turbine has its own")
        return self


class External(Section):
    duration: PositiveFloat = 600
    """Length of a run in s, without the transient."""
    cut_in: NonNegativeFloat = 3
    """The turbine idles below this wind speed, in m/s."""
    cut_out: PositiveFloat = 25
    """And above this one."""
    rated_wind_speed: PositiveFloat | None = None
    """In m/s. Needed only for the extra point `rated`."""
    timeout: PositiveFloat = 7200
    """A run fails after this many s. OpenFAST gets twice as long with each halved time step."""
    retries: int = Field(1, ge=0, le=5)
    """Further attempts at a failed run. OpenFAST halves its time step each time."""

    @model_validator(mode="after")
    def _ordered_speeds(self) -> Self:
        if self.cut_in >= self.cut_out:
            raise ValueError("'cut_in' must be below 'cut_out'")
        return self


class WindGridSettings(Section):
    """TurbSim's grid."""

    points_y: int = Field(15, ge=2)
    """Points across."""
    points_z: int = Field(15, ge=2)
    """Points up."""
    width: PositiveFloat | None = None
    """In m. Left out, it is sized to the rotor, with room for a floater's drift."""
    height: PositiveFloat | None = None
    """In m. Left out, it covers the rotor and the tower."""
    time_step: PositiveFloat = 0.1
    """In s."""


class OpenFast(External):
    """TurbSim and OpenFAST 5. Give `deck` or `example_deck`."""

    kind: Literal["openfast"]
    """Selects this kind."""
    deck: str | None = None
    """The `.fst` file of the template. It is never altered."""
    example_deck: Literal["iea-15-monopile", "iea-15-umaine"] | None = None
    """A public deck, which the workflow takes from the `rosco` package into `results/decks/`."""
    x_bearing: Bearing = "downwind"
    """`downwind` for an axisymmetric structure. For any other, the compass bearing that the
    deck's +x axis points to."""
    image: str | None = None
    """An Apptainer image that holds the solvers. Left out, they run on the host."""
    openfast: str = "openfast"
    """The solver's name on PATH, or its path."""
    turbsim: str = "turbsim"
    """The same for TurbSim."""
    controller: str | None = None
    """A controller library to use in place of the deck's `DLL_FileName`."""
    transient: NonNegativeFloat = 120
    """Seconds simulated first and dropped."""
    wind_grid: WindGridSettings = WindGridSettings()
    """See below."""
    shear_exponent: float = Field(0.14, ge=0, le=1)
    """Of the wind's profile across the rotor."""
    overrides: dict[str, dict[str, Any]] = Field(default_factory=dict)
    """Deck values by module and key, such as `{OpenFAST: {DT: 0.025}}`. One that is known to have
    no effect is refused or warned of."""
    deck_columns: dict[str, Annotated[str, Field(pattern=r"^\w+\.\S+$")]] = Field(
        default_factory=dict
    )
    """The deck value that each of the site's extra columns, or of `reliability.parameters`, sets in
    every run, such as `{air_density: OpenFAST.AirDens, shear: TurbSim.PLExp}`."""

    @model_validator(mode="after")
    def _one_deck(self) -> Self:
        if bool(self.deck) == bool(self.example_deck):
            raise ValueError("give either 'deck' or 'example_deck'")
        return self


class Command(External):
    """Any other solver."""

    kind: Literal["command"]
    """Selects this kind."""
    command: str
    """Run without a shell. `{case}` is a JSON file of the case, `{output}` the file to write."""
    output: str = "damage.json"
    """Its name: `.json` for damage by hot spot, or `.nc`, `.csv`, `.out` or `.outb` for loads."""
    transient: NonNegativeFloat = 0
    """Seconds dropped from the start of the loads."""
    x_bearing: Bearing | None = None
    """The compass bearing of the loads' +x axis, or `downwind` for an axisymmetric structure
    simulated in the wind's frame. Required for a ring."""
    files: tuple[str, ...] = ()
    """Files of the model besides those that the command names, as paths or patterns. Runs are not
    reused after any of either changes."""
    written_files: tuple[str, ...] = ()
    """Files that the command names but writes to, and that are no part of the model. A `.log` file
    need not be listed."""
    version: str = ""
    """Any text. Change it when the solver changes in a way that `files` cannot show."""

    @property
    def gives_damage(self) -> bool:
        return self.output.lower().endswith(".json")


_KINDS = ("builtin", "openfast", "command")


def _kind(given: Any) -> Any:
    return (
        given.get("kind", "builtin")
        if isinstance(given, Mapping)
        else getattr(given, "kind", "builtin")
    )


def _known_kind(given: Any) -> Any:
    if (kind := _kind(given)) not in _KINDS:
        raise ValueError(f"there is no kind '{kind}'. {suggest(str(kind), _KINDS)}")
    return given


SimulatorSettings = Annotated[
    Annotated[Builtin, Tag("<builtin>")]
    | Annotated[OpenFast, Tag("<openfast>")]
    | Annotated[Command, Tag("<command>")],
    Discriminator(lambda given: f"<{_kind(given)}>"),
    BeforeValidator(_known_kind),
]
