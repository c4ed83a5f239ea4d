import json
import shutil
import tarfile

import pytest

from tests.release.writing import ARCHIVE
from tests.support import release


@pytest.fixture(scope="session")
def source(tmp_path_factory):
    """The release's own files."""
    try:
        return release.unpack(tmp_path_factory.mktemp("release"))
    except LookupError as error:
        pytest.skip(str(error))


@pytest.fixture(scope="session")
def unpacked(tmp_path_factory):
    with tarfile.open(ARCHIVE) as archive:
        archive.extractall(folder := tmp_path_factory.mktemp("written"), filter="data")
    return folder


@pytest.fixture(scope="session")
def said(unpacked):
    """By the release: the `ids` of what it stored, its `answers`, its examples' `checksums`."""
    return json.loads((unpacked / "said.json").read_text())


@pytest.fixture
def written(unpacked, tmp_path):
    """A copy of the release's `data` folder and its `backup.db`."""
    return shutil.copytree(unpacked, tmp_path / "written")
