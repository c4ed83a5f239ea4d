"""The released source, from git history."""

import io
import subprocess
import tarfile
from pathlib import Path

RELEASE = "62ef921"


def unpack(folder):
    """The release's files in `folder`. Raises `LookupError` in a checkout without that history."""
    command = ["git", "-C", Path(__file__).parents[2], "archive", RELEASE]
    try:
        archive = subprocess.run(command, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        raise LookupError(f"This checkout's git history does not hold {RELEASE}.") from None
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder
