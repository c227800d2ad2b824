"""The first release itself, taken from the history, as a program to run beside this one."""

import io
import subprocess
import sys
import tarfile
import tomllib
from pathlib import Path

import pytest

COMMIT = "5d3bbd4"


def released_command(folder):
    """The words that run its command line. It uses today's libraries."""
    archive = subprocess.run(["git", "archive", COMMIT], cwd=Path(__file__).parents[2], capture_output=True)
    if archive.returncode:
        pytest.skip(f"this checkout's history lacks the release {COMMIT}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    project = tomllib.loads((folder / "pyproject.toml").read_text("utf-8"))["project"]
    commands = "".join(
        f"{name} = {to}\n" for name, to in project["entry-points"]["radioblock.commands"].items()
    )
    (installed := folder / "radioblock-0.1.0.dist-info").mkdir()
    (installed / "METADATA").write_text("Metadata-Version: 2.1\nName: radioblock\nVersion: 0.1.0\n")
    (installed / "entry_points.txt").write_text(f"[radioblock.commands]\n{commands}")
    return ["env", f"PYTHONPATH={folder}", sys.executable, "-P", "-m", "radioblock"]
