import pytest

from windfatigue import read_records


@pytest.fixture(scope="module")
def write(tmp_path_factory):
    folder = tmp_path_factory.mktemp("records")

    def write_file(content, name="site.csv"):
        path = folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write_file


@pytest.fixture
def read(tmp_path):
    """Read texts and datasets as the files a, b and so on."""

    def read_files(*contents, **options):
        paths = []
        for name, content in zip("abcd", contents, strict=False):
            if isinstance(content, str):
                paths.append(tmp_path / f"{name}.csv")
                paths[-1].write_text(content, encoding="utf-8")
            else:
                paths.append(tmp_path / f"{name}.nc")
                content.to_netcdf(paths[-1])
        return read_records(paths, **options)

    return read_files
