"""Where a study keeps what. docs/results.md describes each file.

`runs/` and `campaigns/` are written once and are never a rule's output, since Snakemake deletes
the outputs of a job that it reruns. All under `work/` can be made again from them.
"""

from dataclasses import dataclass
from pathlib import Path

RESULTS = Path("results")


@dataclass(frozen=True)
class Layout:
    root: Path

    @property
    def config(self) -> Path:
        return self.root / "config.yaml"

    @property
    def lifetime(self) -> Path:
        return self.root / "lifetime.nc"

    @property
    def reliability(self) -> Path:
        return self.root / "reliability.nc"

    @property
    def surrogate(self) -> Path:
        return self.root / "surrogate.nc"

    @property
    def twin(self) -> Path:
        return self.root / "twin.nc"

    @property
    def report(self) -> Path:
        return self.root / "report.html"

    @property
    def keys(self) -> Path:
        """Names the working files of the settings that were last started."""
        return self.work / "keys.json"

    @property
    def work(self) -> Path:
        return self.root / "work"

    def previous(self, result: Path) -> Path:
        """Where a result goes when the study starts under other settings."""
        return result.with_suffix(f".previous{result.suffix}")

    def stored_models(self) -> list[Path]:
        return sorted(self.root.glob("runs/*/model.nc"))

    def runs(self, fingerprint: str) -> Path:
        return self.root / "runs" / fingerprint

    def campaign(self, campaign: str) -> Path:
        return self.root / "campaigns" / campaign

    def batch(self, campaign: str, number: int) -> Path:
        return self.campaign(campaign) / f"batch_{number:03d}.nc"

    def batches(self, campaign: str) -> list[Path]:
        paths: list[Path] = []
        while (path := self.batch(campaign, len(paths))).exists():
            paths.append(path)
        return paths
