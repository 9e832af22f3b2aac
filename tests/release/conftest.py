import tarfile

import pytest

from release import pins


@pytest.fixture
def released(tmp_path, monkeypatch):
    """Unpacks one of a release's stored studies into the working directory."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", pins.PATH)

    def unpack(name, release="22cf1ed"):
        with tarfile.open(pins.STORED / release / f"{name}.tar.xz") as archive:
            archive.extractall(filter="data")

    return unpack
