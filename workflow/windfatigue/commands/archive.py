"""`windfatigue archive`: a finished study as a folder that runs elsewhere, in one zip file."""

import hashlib
import json
import zipfile
from pathlib import Path

from windfatigue import __version__
from windfatigue.commands.init import launcher_files
from windfatigue.commands.inputs import portable_inputs
from windfatigue.commands.manifest import MANIFEST, environment
from windfatigue.config.study_file import study_text
from windfatigue.errors import InputError
from windfatigue.steps.batches import batch_cases
from windfatigue.steps.campaign import Campaign, finished_campaign
from windfatigue.steps.corrections import outdated, run_corrections
from windfatigue.steps.files import FORMAT_VERSION, file_digest, replacing
from windfatigue.steps.layout import Layout
from windfatigue.steps.solvers import solver_for
from windfatigue.steps.succession import StoredSite

_README = """\
A fatigue study, packed by windfatigue {version}.

results/{name}/report.html    the result, to read in a browser
results/{name}/lifetime.nc    the result, as NetCDF
results/{name}/runs/          every simulation
config/config.yaml, inputs/   what it was made from
manifest.json                 checksums, and the versions of all software
requirements.txt              the Python packages, to install with pip

Check it, with no solver:     windfatigue archive --verify {name}.zip
Extend it:                    lower estimator.target_cov in config/config.yaml, and run snakemake
"""


def _refuse_changed_inputs(campaign: Campaign) -> None:
    study, model = campaign.study, campaign.model
    stored, definition = StoredSite.read(campaign.folder), solver_for(study, ()).definition()
    corrected = run_corrections(model.definition, definition, stored.versions)
    same_model = definition == model.definition or bool(corrected)
    if not same_model or not stored.is_of(study, model):
        raise InputError(
            f"The {'records have' if same_model else 'model has'} changed since "
            f"{campaign.layout.lifetime} was made. Restore that, or run the study again."
        )


def _results(campaign: Campaign, last_batch: int) -> list[Path]:
    layout, store = campaign.layout, campaign.store
    batches = [campaign.batch_path(number) for number in range(last_batch + 1)]
    runs = [store.outcome_path(case) for path in batches for case in batch_cases(path)]
    site = [path for path in campaign.folder.glob("*.nc") if not path.name.startswith("batch_")]
    top = [layout.lifetime, layout.surrogate, layout.root / "site.nc", layout.root / "sample.nc"]
    return [
        *top,
        *filter(Path.exists, [layout.report]),
        *[layout.reliability] * (campaign.study.reliability is not None),
        *[layout.twin] * campaign.model.twin,
        *site,
        *batches,
        store.folder / "model.nc",
        *runs,
    ]


def archive(layout: Layout) -> None:
    campaign, last_batch = finished_campaign(layout)
    _refuse_changed_inputs(campaign)
    if campaign.study.reliability and not layout.reliability.exists():
        raise InputError(f"The study in {layout.root} is not finished: it has no reliability.nc.")
    name, versions = campaign.study.name, environment()
    stale = "".join(f"Warning: {text}\n" for text in outdated(campaign, layout.lifetime))
    print(stale, end="")
    portable, files = portable_inputs(campaign.study)
    files |= {path.as_posix(): path for path in _results(campaign, last_batch)}
    pins = "".join(f"{package}=={version}\n" for package, version in versions["packages"].items())
    texts = launcher_files() | {
        "config/config.yaml": study_text(portable).encode(),
        layout.config.as_posix(): study_text(portable).encode(),
        "requirements.txt": pins.encode(),
        "README.txt": (stale + _README.format(version=__version__, name=name)).encode(),
    }
    if clash := files.keys() & {*texts, MANIFEST}:
        raise InputError(f"The input {min(clash)} has a name that the archive needs. Rename it.")

    listed = {
        n: {"sha256": hashlib.sha256(t).hexdigest(), "bytes": len(t)} for n, t in texts.items()
    }
    listed |= {n: {"sha256": file_digest(p), "bytes": p.stat().st_size} for n, p in files.items()}
    image = Path(getattr(campaign.study.simulator, "image", None) or "").expanduser()
    manifest = {
        "format_version": FORMAT_VERSION,
        "name": name,
        "windfatigue": __version__,
        "simulator": campaign.model.definition,
        "solver_versions": campaign.model.versions,
        "image": {"name": image.name, "sha256": file_digest(image)} if image.is_file() else None,
        "environment": versions,
        "files": listed,
    }
    target = layout.root.with_name(f"{name}.zip")
    with (
        replacing(target) as temporary,
        zipfile.ZipFile(
            temporary, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False
        ) as zipped,
    ):
        for entry, content in {MANIFEST: json.dumps(manifest, indent=1).encode(), **texts}.items():
            zipped.writestr(entry, content)
        for entry, path in files.items():
            zipped.write(path, entry)
    print(f"{target}: {len(listed)} files, {target.stat().st_size / 1e6:.1f} MB")
    print(f"SHA-256 {file_digest(target)}")
