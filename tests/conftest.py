import json
import os
import shutil
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

# Tests replace parts of what they test, which compiled code does not allow. An empty value runs it compiled.
os.environ.setdefault("RADIOBLOCK_PURE_PYTHON", "1")

from benchmarks.rig.postgres import PROGRAMS
from radioblock import language
from radioblock.cli import main

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="Fail a test whose programs are missing.")


def _is_installed(program):
    return shutil.which(program) or (PROGRAMS and shutil.which(program, path=PROGRAMS))


def pytest_runtest_setup(item):
    programs = [program for mark in item.iter_markers("needs") for program in mark.args]
    if missing := ", ".join(program for program in programs if not _is_installed(program)):
        (pytest.fail if item.config.getoption("--no-skips") else pytest.skip)(f"not installed: {missing}")


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(autouse=True)
def english(monkeypatch):
    monkeypatch.setenv("LANGUAGE", "en")
    yield
    language.speak(language.Language.EN)


@pytest.fixture
def radioblock(capsys, tmp_path, monkeypatch):
    """Runs the command in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return Ran(ended.value.code or 0, *capsys.readouterr())

    return run
