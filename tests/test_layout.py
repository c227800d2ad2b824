"""What import-linter cannot hold of the layout."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = sorted(marker.parent for marker in ROOT.glob("*/py.typed"))


@pytest.mark.parametrize("package", PACKAGES, ids=lambda package: package.name)
def test_a_package_s_listing_is_short_and_its_folders_say_what_they_hold(package):
    folders = {path.parent for path in package.rglob("*.py")}

    assert sum(path.is_file() for path in package.iterdir()) <= 14
    assert all(ast.get_docstring(ast.parse((each / "__init__.py").read_text("utf-8"))) for each in folders)


def test_each_of_the_terminal_s_machines_is_the_only_one_to_assign_its_state():
    assigned = {
        f"{path.name}: {ast.unparse(node)}"
        for path in (ROOT / "terminal/logic").glob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
    }

    assert "braking.py: self.latched" in assigned
    assert [each for each in assigned if each.partition(": ")[2].rpartition(".")[0] != "self"] == []
