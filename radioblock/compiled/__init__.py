"""The hot modules as machine code, made by mypyc from the same source, where a compiler was at hand.

They are kept in a folder of their own, with a checksum of each source that went into them. They are used
only while all of those are unchanged, and otherwise the source itself runs. Both give the same results.
"""

import functools
import json
import os
import shlex
import shutil
import sys
import sysconfig
import zlib
from collections.abc import Iterable, Sequence
from importlib.machinery import EXTENSION_SUFFIXES, ExtensionFileLoader, ModuleSpec
from pathlib import Path

FORMAT = 1
SWITCH = "RADIOBLOCK_PURE_PYTHON"
ROOT = Path(__file__).parents[2]
BUILT = Path("radioblock", "compiled", "built")
STAMP = "sources.json"
LIBRARY = "radioblock__mypyc"
"""Holds all of the code. Each module's own file only points into it."""
MODULES = Path(__file__).with_name("modules.txt")


def hot_modules() -> list[str]:
    return [
        name for line in MODULES.read_text("utf-8").splitlines() if (name := line.partition("#")[0].strip())
    ]


def checksums(paths: Iterable[str], root: Path = ROOT) -> dict[str, int]:
    return {path: zlib.crc32((root / path).read_bytes()) for path in paths}


def file_of(name: str, root: Path = ROOT) -> Path:
    return root / BUILT / f"{name}{EXTENSION_SUFFIXES[0]}"


def is_up_to_date(root: Path = ROOT) -> bool:
    try:
        stamp = json.loads((root / BUILT / STAMP).read_bytes())
        is_for_us = stamp["format"] == FORMAT and file_of(LIBRARY, root).exists()
        return is_for_us and stamp["sources"] == checksums(stamp["sources"], root)
    except (OSError, ValueError, KeyError, TypeError):
        return False


def compiler() -> list[str]:
    return shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")


def can_be_built() -> bool:
    has_headers = Path(sysconfig.get_path("include"), "Python.h").exists()
    return not os.environ.get(SWITCH) and has_headers and bool(shutil.which(compiler()[0]))


@functools.cache
def is_in_use() -> bool:
    """It is decided once, since compiled modules cannot be mixed with their sources."""
    return not os.environ.get(SWITCH) and is_up_to_date()


def forgo() -> None:
    """For this program and those that it starts. Call it before any hot module is imported."""
    os.environ[SWITCH] = "1"


class _Finder:
    def __init__(self) -> None:
        self._names = frozenset((*hot_modules(), LIBRARY))

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        if name not in self._names or not is_in_use():
            return None
        spec = ModuleSpec(name, ExtensionFileLoader(name, str(file_of(name))), origin=str(file_of(name)))
        if (folder := ROOT.joinpath(*name.split("."))).is_dir():
            spec.submodule_search_locations = [str(folder)]
        return spec


def prefer() -> None:
    sys.meta_path.insert(0, _Finder())
