"""Machine code is used only while it is that of the sources."""

import json
import os
import re
import subprocess
import sys

import pytest

from radioblock import compiled
from radioblock.compiled import build


@pytest.fixture
def built(tmp_path):
    (tmp_path / compiled.BUILT).mkdir(parents=True)
    (tmp_path / "hot.py").write_text("LIMIT = 1")
    compiled.file_of(compiled.LIBRARY, tmp_path).touch()
    stamp = {"format": 1, "sources": compiled.checksums(["hot.py"], tmp_path)}
    (tmp_path / compiled.BUILT / compiled.STAMP).write_text(json.dumps(stamp))
    assert compiled.is_up_to_date(tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    "spoil",
    [
        lambda root: (root / "hot.py").write_text("LIMIT = 2"),
        lambda root: (root / "hot.py").unlink(),
        lambda root: compiled.file_of(compiled.LIBRARY, root).unlink(),
        lambda root: (root / compiled.BUILT / compiled.STAMP).write_text('{"format": 1, "sour'),
        lambda root: (root / compiled.BUILT / compiled.STAMP).write_text('{"format": 2, "sources": {}}'),
    ],
    ids=["edited", "deleted", "for another Python", "broken off", "of a later format"],
)
def test_a_build_that_may_differ_from_the_sources_is_not_used(built, spoil):
    spoil(built)

    assert not compiled.is_up_to_date(built)


def test_a_constant_from_a_module_that_is_not_compiled_counts_as_a_source(tmp_path):
    (tmp_path / "units").mkdir()
    texts = {"hot.py": "import math, cold", "cold.py": "from units import si", "unused.py": ""}
    for name, text in (texts | {"units/__init__.py": "", "units/si.py": ""}).items():
        (tmp_path / name).write_text(text)

    found = build._with_their_imports(["hot.py"], tmp_path)

    assert found == ["hot.py", "cold.py", "units/__init__.py", "units/si.py"]


@pytest.mark.parametrize("name", compiled.hot_modules())
def test_a_hot_module_has_nothing_that_the_compiler_silently_gets_wrong(name):
    source = (compiled.ROOT / build._source_of(name, compiled.ROOT)).read_text("utf-8")

    assert re.findall(r"class \w+\(.*Struct|cached_property|import copy|: Final = \(", source) == []


@pytest.mark.parametrize(("command", "is_pure"), [("terminal", True), ("centre", True), ("sim", False)])
def test_what_trains_depend_on_runs_from_its_source(radioblock, monkeypatch, command, is_pure):
    compiled.is_in_use()
    monkeypatch.setenv(compiled.SWITCH, "")

    radioblock(command, "--help")

    assert bool(os.environ[compiled.SWITCH]) is is_pure


@pytest.mark.parametrize("package", sorted({name.partition(".")[0] for name in compiled.hot_modules()}))
def test_the_choice_is_made_before_any_hot_module_can_be_imported(package):
    script = f"import sys, {package}; sys.exit('radioblock.compiled' not in sys.modules)"

    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
