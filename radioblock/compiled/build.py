"""Compiles the hot modules: `python -m radioblock.compiled.build`. It needs mypy and a C compiler."""

import ast
import contextlib
import fcntl
import json
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from radioblock import compiled

_UNSEEN = (
    "cryptography.*,numpy.*,polib.*,pyproj.*,rich.*,shapely.*,sqlite_utils.*,textual.*,tomlkit.*,typer.*"
)
"""No hot path has their types, and reading them would take most of the time."""
_FLAGS = [
    "-O2",
    "-g0",
    "-fPIC",
    "-fvisibility=hidden",
    "-fno-plt",
    "-fwrapv",
    "-ffp-contract=off",
    "-DNDEBUG",
    "-w",
]
"""A fused multiply-add would round otherwise than Python does, and so change a day's digest."""
_RECIPE = ("radioblock/compiled/modules.txt", "radioblock/compiled/build.py")


def build(root: Path) -> None:
    """The stamp comes last, so that a build which is broken off is never used."""
    files = [_source_of(name, root) for name in compiled.hot_modules()]
    sources = compiled.checksums([*_with_their_imports(files, root), *_RECIPE], root)
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        extensions = _to_c(files, root, scratch)
        (scratch / compiled.BUILT).mkdir(parents=True)
        _to_machine_code(extensions, scratch)
        shutil.rmtree(root / compiled.BUILT, ignore_errors=True)
        shutil.copytree(scratch / compiled.BUILT, root / compiled.BUILT)
    stamp = {"format": compiled.FORMAT, "sources": sources}
    (root / compiled.BUILT / compiled.STAMP).write_text(json.dumps(stamp), "utf-8")


def _source_of(name: str, root: Path) -> str:
    path = name.replace(".", "/")
    return f"{path}/__init__.py" if (root / path).is_dir() else f"{path}.py"


def _with_their_imports(files: list[str], root: Path) -> list[str]:
    """The machine code holds constants and types of every module of ours that these import."""
    found = list(files)
    for file in found:
        for name in _imported_by(root / file):
            if (root / (source := _source_of(name, root))).exists() and source not in found:
                found.append(source)
    return found


def _imported_by(path: Path) -> Iterator[str]:
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.ImportFrom) and node.module:
            yield node.module
            yield from (f"{node.module}.{each.name}" for each in node.names)
        elif isinstance(node, ast.Import):
            yield from (each.name for each in node.names)


def _to_c(files: list[str], root: Path, scratch: Path) -> list[Any]:
    from mypyc.build import mypycify

    settings = scratch / "mypy.ini"
    settings.write_text(
        f"[mypy]\nignore_missing_imports = True\nfollow_imports = silent\ncache_dir = {os.devnull}\n"
        f"[mypy-{_UNSEEN}]\nfollow_imports = skip\n"
        "follow_imports_for_stubs = True\n",
        "utf-8",
    )
    with contextlib.chdir(root):
        extensions: list[Any] = mypycify(
            [*files, f"--config-file={settings}"],
            multi_file=True,
            group_name=compiled.LIBRARY.removesuffix("__mypyc"),
            target_dir=str(scratch / "c"),
        )
    return extensions


def _to_machine_code(extensions: list[Any], scratch: Path) -> None:
    """On all cores, where setuptools would compile one library's files in turn."""
    folders = [sysconfig.get_path("include"), *{each for one in extensions for each in one.include_dirs}]
    command = [*compiled.compiler(), *_FLAGS, *(f"-I{each}" for each in folders)]
    link = shlex.split(sysconfig.get_config_var("LDSHARED"))

    def compile_one(source: str) -> None:
        subprocess.run([*command, "-c", source, "-o", f"{source}.o"], check=True)

    def link_one(extension: Any) -> None:
        objects = (f"{source}.o" for source in extension.sources)
        target = compiled.file_of(extension.name.removesuffix(".__init__"), scratch)
        subprocess.run([*link, *objects, "-o", target], check=True)

    sources = sorted({source for each in extensions for source in each.sources}, key=os.path.getsize)
    with ThreadPoolExecutor(os.cpu_count()) as cores:
        list(cores.map(compile_one, reversed(sources)))
        list(cores.map(link_one, extensions))


def main() -> None:
    if not compiled.can_be_built():
        sys.exit(f"There is no C compiler, Python's headers are missing, or {compiled.SWITCH} is set.")
    with compiled.MODULES.open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not compiled.is_up_to_date():
            build(compiled.ROOT)


if __name__ == "__main__":
    main()
