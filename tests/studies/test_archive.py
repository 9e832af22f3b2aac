import hashlib
import json
import shutil
import zipfile
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr
import yaml

from openfast.conftest import fake_solvers  # noqa: F401
from openfast.toy_deck import write_toy_deck
from studies.running import BUILTIN, TOY, calls, changed, run_steps, write_records
from windfatigue import load_surrogate
from windfatigue.cli import main
from windfatigue.steps.files import FORMAT_VERSION

STORED = Path(__file__).with_name("stored")


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    """Of a builtin study whose records lay outside its folder, and are gone."""
    folder, outside = tmp_path_factory.mktemp("study"), tmp_path_factory.mktemp("records")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        run_steps(changed(BUILTIN, site=write_records(outside / "site.csv")))
        main(["archive"])
    shutil.rmtree(outside)
    return folder / "results" / "toy.zip"


def rewritten(archive, change):
    with zipfile.ZipFile(archive) as zipped:
        files = {name: zipped.read(name) for name in zipped.namelist()}
    change(files)
    with zipfile.ZipFile("changed.zip", "w") as zipped:
        for name, content in files.items():
            zipped.writestr(name, content)
    return "changed.zip"


def list_file(files, name, content):
    manifest = json.loads(files["manifest.json"])
    manifest["files"][name] = {"sha256": hashlib.sha256(content).hexdigest(), "bytes": len(content)}
    files.update({name: content, "manifest.json": json.dumps(manifest).encode()})


def extend(runs):
    config = yaml.safe_load(Path("config/config.yaml").read_text())
    config = changed(config, estimator={"target_cov": 0.001, "max_runs": runs})
    Path("config/config.yaml").write_text(yaml.safe_dump(config))
    return run_steps(configfile="config/config.yaml")


def test_verifying_recomputes_the_result_and_leaves_nothing(archive, here, capsys):
    main(["archive", "--verify", str(archive)])
    assert "the same damage and standard error" in capsys.readouterr().out
    assert not list(here.iterdir())
    manifest = json.loads(zipfile.ZipFile(archive).read("manifest.json"))
    assert manifest["environment"]["packages"]["xarray"] == xr.__version__
    assert "inputs/records/site.csv" in manifest["files"]


def test_an_unpacked_study_is_extended_without_repeating_a_run(archive, here, monkeypatch):
    main(["archive", "--verify", str(archive), "--into", "unpacked"])
    monkeypatch.chdir("unpacked")
    before = {path: path.stat().st_mtime_ns for path in Path("results").glob("*/runs/*/*.nc")}
    assert extend(30).n_runs == 30
    assert len(list(Path("results").glob("*/runs/*/*.nc"))) == len(before) + 6
    assert all(path.stat().st_mtime_ns == written for path, written in before.items())


def a_run(files):
    return min(name for name in files if "/runs/" in name)


DAMAGES = {
    "fails its checksum": lambda files: files.update({a_run(files): files[a_run(files)][::-1]}),
    "is missing": lambda files: files.pop(a_run(files)),
    "has no checksum": lambda files: files.update({"extra.txt": b""}),
    "manifest.json": lambda files: files.pop("manifest.json"),
    "leads outside": lambda files: list_file(files, "../escaped.txt", b"x"),
    "outside its folder": lambda files: list_file(files, str(Path("escaped.txt").absolute()), b"x"),
}


@pytest.mark.parametrize("cause", DAMAGES)
def test_a_damaged_archive_is_named_and_writes_nothing(cause, archive, here):
    with pytest.raises(SystemExit, match=f"changed.zip is damaged.*{cause}"):
        main(["archive", "--verify", rewritten(archive, DAMAGES[cause]), "--into", "out"])
    assert sorted(path.name for path in here.rglob("*")) == ["changed.zip", "out"]


def test_a_truncated_archive_is_named(archive, here):
    Path("cut.zip").write_bytes(archive.read_bytes()[:-500])
    with pytest.raises(SystemExit, match=r"cut\.zip is damaged"):
        main(["archive", "--verify", "cut.zip"])


def test_a_result_that_the_runs_do_not_give_is_found_despite_good_checksums(archive, here):
    result = xr.load_dataset(archive.with_suffix("") / "lifetime.nc")
    result.assign(damage=0.999 * result.damage).to_netcdf("forged.nc")

    def forge(files):
        list_file(files, "results/toy/lifetime.nc", Path("forged.nc").read_bytes())

    with pytest.raises(SystemExit, match="do not give the stated result"):
        main(["archive", "--verify", rewritten(archive, forge)])


def test_inputs_that_changed_since_the_result_are_not_archived(here):
    run_steps(changed(TOY, estimator={"max_runs": 20}))
    Path("toy_solver.py").write_text("")
    with pytest.raises(SystemExit, match="The model has changed"):
        main(["archive"])


def test_options_for_one_file_follow_it_into_the_archive_and_name_the_campaign(here, monkeypatch):
    Path("data").mkdir()
    site = write_records("data/a.csv", size=50)
    later = pd.date_range("2024-01-01", periods=50, freq="D")
    write_records("data/b.csv", size=50, seed=1, time=later)
    site |= {
        "records": "data/*.csv",
        "per_file": {"data/b.csv": {"units": {"wave_direction": "towards"}}},
    }
    first = run_steps(changed(TOY, site=site, estimator={"initial_size": 6, "max_runs": 6}))
    main(["archive"])
    for source, target in ("ac", "ba", "cb"):
        Path(f"data/{source}.csv").rename(f"data/{target}.csv")
    with pytest.raises(SystemExit, match="records have changed"):
        main(["archive"])
    main(["archive", "--verify", "results/toy.zip", "--into", "unpacked"])
    monkeypatch.chdir("unpacked")
    assert extend(7).campaign == first.campaign


def test_a_deck_travels_with_its_study(here, fake_solvers, monkeypatch):  # noqa: F811
    simulator = {"kind": "openfast", "deck": str(write_toy_deck(here / "deck")), "x_bearing": 0}
    simulator |= {"openfast": fake_solvers.openfast, "turbsim": fake_solvers.turbsim, "duration": 4}
    ring = {"section": "tower_base", "points": 2, "diameter": 6, "thickness": 0.03}
    estimator = {"initial_size": 4, "max_runs": 4}
    first = run_steps(TOY | {"simulator": simulator, "hotspots": [ring], "estimator": estimator})
    main(["archive"])
    shutil.rmtree("deck")
    main(["archive", "--verify", "results/toy.zip", "--into", "unpacked"])
    monkeypatch.chdir("unpacked")
    assert extend(5).campaign == first.campaign


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_stored_study_of_each_format_opens_verifies_and_extends(version, here, monkeypatch):
    """These archives are never remade: they are what users hold."""
    main(["archive", "--verify", str(STORED / f"format-{version}.zip"), "--into", "unpacked"])
    monkeypatch.chdir("unpacked")
    stored = xr.load_dataset("results/stored/lifetime.nc")
    sample = xr.load_dataset("results/stored/sample.nc").to_dataframe()
    predicted = sample.weight @ load_surrogate("results/stored/surrogate.nc")(sample)
    assert predicted.max() * 25 * 365.25 * 86400 / 20 == pytest.approx(
        stored.damage.values.max(), rel=0.05
    )
    extended = extend(int(stored.n_runs) + 3)
    assert (extended.campaign, len(calls())) == (stored.campaign, 3)
