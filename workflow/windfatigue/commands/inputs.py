"""A study's input files, as an archive holds them."""

import os
from pathlib import Path
from typing import Any

from windfatigue.config.records import FileOptions
from windfatigue.config.simulator import Builtin, Command, OpenFast
from windfatigue.config.study import Study
from windfatigue.metocean.paths import expand_paths
from windfatigue.steps.builtin_turbine import turbine_files
from windfatigue.steps.downloads import downloaded_records
from windfatigue.steps.solvers import CommandSolver, OpenFastSolver, deck_path

Files = dict[str, Path]  # by name in the archive


def _under(folder: str, paths: list[Path]) -> Files:
    """Below `folder`, placed to each other as they are now, since they may refer to each other."""
    absolute = [Path(os.path.abspath(path)) for path in paths]  # noqa: PTH100  (keeps links' names)
    common = Path(os.path.commonpath([path.parent for path in absolute]))
    return {f"{folder}/{path.relative_to(common).as_posix()}": path for path in absolute}


def _records(study: Study) -> tuple[Study, Files]:
    if not study.site.records:
        return study, {path.as_posix(): path for path in downloaded_records(study.site)}
    files = _under("inputs/records", expand_paths(study.site.records))
    moved: dict[str, Any] = {"records": tuple(files)}
    if study.site.per_file:
        own = {name: study.site.own_options(path) for name, path in files.items()}
        moved["per_file"] = {
            name: FileOptions(**options) for name, options in own.items() if options
        }
    return study.model_copy(update={"site": study.site.model_copy(update=moved)}), files


def _openfast(settings: OpenFast) -> tuple[OpenFast, Files]:
    deck, controller, others = OpenFastSolver(settings, ()).input_files()
    if settings.example_deck:
        folder = deck_path(settings).parents[1]
        obtained = [*filter(Path.is_file, folder.rglob("*")), folder.with_suffix(".checksum")]
        files = {path.as_posix(): path for path in obtained if path.exists()}
        others = [path for path in others if not path.is_relative_to(folder.resolve())]
        moved = {}
    else:
        files, moved = {}, {"deck": deck}
    if controller and controller in others:
        moved["controller"] = controller
    copies = _under("inputs/deck", others) if others else {}
    names = {path: name for name, path in copies.items()}
    return settings.model_copy(
        update={key: names[path] for key, path in moved.items()}
    ), files | copies


def _command(settings: Command) -> Files:
    """Files keep their place, since the command names them. Others are copied for the record."""
    paths = CommandSolver(settings, 0).files()
    inside = [path for path in paths if not path.is_absolute() and ".." not in path.parts]
    outside = [path for path in paths if path not in inside]
    return {p.as_posix(): p for p in inside} | (_under("inputs/solver", outside) if outside else {})


def portable_inputs(study: Study) -> tuple[Study, Files]:
    """The study with paths that hold in an unpacked archive, and the files that they name."""
    study, files = _records(study)
    settings = study.simulator
    if isinstance(settings, Builtin):
        copies = _under("inputs/turbine", turbine_files(settings))
        moved_deck = settings.model_copy(update={"deck": settings.deck and next(iter(copies))})
        return study.model_copy(update={"simulator": moved_deck}), files | copies
    if isinstance(settings, Command):
        return study, files | _command(settings)
    moved, deck = _openfast(settings)
    return study.model_copy(update={"simulator": moved}), files | deck
