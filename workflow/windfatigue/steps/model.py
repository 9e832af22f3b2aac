"""The simulator's identity, which names the store of its runs and the campaign of a study."""

import json
from collections.abc import Collection
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from windfatigue.config.study import Study
from windfatigue.errors import InputError
from windfatigue.metocean.paths import expand_paths
from windfatigue.metocean.presets import preset_figures
from windfatigue.steps.downloads import downloaded_records
from windfatigue.steps.files import creating, digest, file_digest, opening
from windfatigue.steps.hotspots import check_hotspots
from windfatigue.steps.layout import Layout
from windfatigue.steps.reliability_ranges import check_parameters
from windfatigue.steps.solvers import INFLOW, extra_channels, solver_for, wind_speeds
from windfatigue.steps.twin_setup import why_no_twin


@dataclass(frozen=True)
class Model:
    """`definition`, `versions` and the extra `channels` kept decide which runs can be shared.

    The fields from `campaign` on are the study's, and no part of the simulator. `succession` holds
    the attributes for the site of a campaign that is about to succeed another.
    """

    definition: dict[str, Any]
    versions: dict[str, str]
    channels: list[str]
    hub_height: float
    tubes: dict[str, list[float]]
    campaign: str = ""
    twin: bool = False
    warnings: str = ""  # a line each
    corrections: str = ""  # a line each
    succession: dict[str, Any] = field(default_factory=dict)

    @property
    def fingerprint(self) -> str:
        return digest(self.definition, self.versions, self.channels)


def read_model(path: Path) -> Model:
    with opening(path) as file:
        return Model(**json.loads(file.model))


def _write_model(model: Model, path: Path, study: Study) -> None:
    with creating(path, study, "The simulator") as file:
        file.setncatts({"model": json.dumps(asdict(model)), "fingerprint": model.fingerprint})


def campaign_settings(study: Study) -> dict[str, Any]:
    """All besides the simulator that a sequence of batches belongs to."""
    records = expand_paths(study.site.records) if study.site.records else []
    not_settings: Any = {"records": True, "per_file": True, "ndbc": {"url"}}
    # A file goes by its content, since an archive changes its name. A download keeps its name.
    files = {path: file_digest(path) for path in records}
    named = files or {path: path.name for path in downloaded_records(study.site)}
    own_options = [
        digest(name, study.site.own_options(path))
        for path, name in named.items()
        if study.site.per_file
    ]
    speeds = wind_speeds(study)
    laws = {name: law.model_dump(exclude_none=True) for name, law in study.parameters.items()}
    return {
        "site": study.site.model_dump(mode="json", exclude=not_settings, exclude_defaults=True),
        "records": sorted(files[path] for path in records),
        **({"per_file": sorted(own_options)} if own_options else {}),
        "seed": study.seed,
        "availability": study.availability,
        "operating": [speeds.cut_in, speeds.cut_out],
        "rated": speeds.rated if "rated" in study.estimator.extra_points else None,
        "reuse": study.reuse,
        **({"preset": preset_figures(study.site.preset)} if study.site.preset else {}),
        "estimator": study.estimator.history_settings(),
        **({"parameters": laws} if laws else {}),
    }


def campaign_name(study: Study, model: Model) -> str:
    return digest(model.fingerprint, campaign_settings(study), *["twin"] * model.twin)


def stored_models(
    layout: Layout, definition: dict[str, Any], channels: Collection[str]
) -> list[Model]:
    """The models with this definition whose runs kept all these channels."""
    needed = set(channels)
    models = map(read_model, layout.stored_models())
    return [m for m in models if m.definition == definition and needed <= set(m.channels)]


def _has_twin(
    study: Study, layout: Layout, definition: dict[str, Any], versions: dict[str, str]
) -> bool:
    """Unless the study says, a campaign that has begun keeps its choice: the other starts anew."""
    if study.simulator.kind != "openfast" or study.estimator.twin is False:
        return False
    from windfatigue.steps.succession import stored_campaign

    models = stored_models(layout, definition, extra_channels(study))
    begun = {
        twin
        for model in models
        for twin in (False, True)
        if model.versions == versions
        and (stored := stored_campaign(study, layout, replace(model, twin=twin)))
        and (stored.revision or layout.batches(stored.folder.name))
    }
    reason = why_no_twin(study)
    if reason and begun == {True}:
        raise InputError(
            f"This study's runs were paired with a twin, and it can now have none: {reason}. Undo "
            "the change, or set estimator.twin to false to start a new campaign."
        )
    if not reason and begun == {False} and not study.estimator.twin:
        reason = "the campaign began without one. estimator.twin: true starts a new one"
    print(f"twin: none, since {reason}" if reason else "twin: derived from the deck")
    return not reason


def identify_model(study: Study, layout: Layout, output: Path) -> None:
    # Late, since every job imports this module.
    from windfatigue.steps.corrections import announce_corrections
    from windfatigue.steps.deck_warnings import deck_warnings
    from windfatigue.steps.succession import with_campaign

    solver = solver_for(study, extra_channels(study))
    structure = solver.structure()
    check_hotspots(study, structure)
    check_parameters(study)
    definition, versions = solver.definition(), solver.versions()
    twin = _has_twin(study, layout, definition, versions)
    channels = [*extra_channels(study), *[INFLOW] * twin]
    same = [m for m in stored_models(layout, definition, channels) if m.versions == versions]
    most_used = max(
        same, key=lambda m: len(list(layout.runs(m.fingerprint).iterdir())), default=None
    )
    model = Model(
        definition,
        versions,
        most_used.channels if most_used else channels,
        structure.hub_height,
        {name: list(tube) for name, tube in structure.tubes.items()},
    )
    if most_used is None:
        _write_model(model, layout.runs(model.fingerprint) / "model.nc", study)
    warnings = deck_warnings(study, twin)
    for warning in warnings:
        print(f"Warning: {warning}")
    model = with_campaign(study, layout, replace(model, twin=twin, warnings="\n".join(warnings)))
    corrections = announce_corrections(study, layout, model)
    _write_model(replace(model, corrections="\n".join(corrections)), output, study)
