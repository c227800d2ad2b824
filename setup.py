"""A wheel gets the hot modules compiled, where there is a compiler. The rest is in pyproject.toml."""

import runpy
import subprocess
import sys
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

HERE = Path(__file__).parent
COMPILES = runpy.run_path(str(HERE / "radioblock/compiled/__init__.py"))["can_be_built"]()
PINS = (HERE / "constraints.txt").read_text("utf-8").split()


class BuildAndCompile(build_py):
    def run(self) -> None:
        super().run()
        if COMPILES and not self.editable_mode:
            command = [sys.executable, "-B", "-m", "radioblock.compiled.build"]
            if subprocess.run(command, cwd=self.build_lib, check=False).returncode:
                self.warn("Compiling has failed, so this wheel is pure Python.")


class ForThisPlatform(Distribution):
    def has_ext_modules(self) -> bool:
        return COMPILES


setup(
    cmdclass={"build_py": BuildAndCompile},
    distclass=ForThisPlatform,
    setup_requires=[pin for pin in PINS if COMPILES and pin.startswith(("mypy==", "msgspec=="))],
)
