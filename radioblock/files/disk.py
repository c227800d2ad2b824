"""Reading within limits, and writing without losing what was there."""

import errno
import fcntl
import filecmp
import io
import itertools
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from radioblock.errors import InputError
from radioblock.language import tr

MAX_FILE_BYTES = 64_000_000
_EXTENSIONS = """
    .csv .tsv .xlsx .xls .ods .doc .docx .html .htm .pdf .svg .png .jpg .jpeg .json .jsonl .geojson .toml
    .yaml .xml .gpx .kml .shp .zip .gz .db .sqlite
"""
_FORMATS = frozenset(_EXTENSIONS.split())


def read_bytes(path: Path, limit_bytes: int = MAX_FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            return read_within(file, limit_bytes, path)
    except OSError as error:
        raise unreadable(path, error) from None


def read_within(file: IO[bytes] | io.BufferedIOBase, limit_bytes: int, where: object) -> bytes:
    if len(content := file.read(limit_bytes + 1)) > limit_bytes:
        raise too_large(where, limit_bytes)
    return content


def too_large(where: object, limit_bytes: int) -> InputError:
    return InputError(tr("{path}: is larger than the limit of {mb:g} MB.", path=where, mb=limit_bytes / 1e6))


def unreadable(where: object, error: Exception) -> InputError:
    cause = getattr(error, "strerror", None) or error
    return InputError(tr("{path}: cannot be read: {cause}.", path=where, cause=cause))


def unwritable(path: Path, error: OSError) -> InputError:
    return InputError(tr("{path}: cannot be written: {cause}.", path=path, cause=error.strerror))


@contextmanager
def replacing(path: Path, notes: list[str] | None = None) -> Iterator[Path]:
    """A path to write to. It takes the place of `path` only if the block ends well.

    With `notes`, the file is one that people edit: a different one that was there is kept, and noted.
    """
    draft = path.parent / f".radioblock-{secrets.token_hex(4)}"
    try:
        if path.is_dir():
            raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
        if path.exists() and not path.is_file():
            raise OSError(errno.EINVAL, tr("it is not an ordinary file"))
        draft.touch(exist_ok=False)
        try:
            yield draft
            with draft.open("rb") as file:
                os.fsync(file.fileno())
            if notes is not None and path.exists() and not filecmp.cmp(path, draft, shallow=False):
                notes.append(
                    tr("{path}: the earlier file is kept as {kept}.", path=path, kept=_keep(path).name)
                )
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise unwritable(path, error) from None


def _keep(path: Path) -> Path:
    names = (path.with_name(f"{path.name}.bak{number or ''}") for number in itertools.count())
    return Path(shutil.copy2(path, next(name for name in names if not name.exists())))


def need_suffix(path: Path, suffixes: Sequence[str]) -> str:
    if path.suffix.lower() not in suffixes:
        raise InputError(
            tr("{path}: its name must end in one of: {choices}.", path=path, choices=", ".join(suffixes))
        )
    return path.suffix.lower()


def refuse_other_format(output: Path, *own: str) -> None:
    """An output may have any name, but not the extension of a format that it is not in."""
    if output.suffix.lower() in _FORMATS.difference(own):
        need_suffix(output, own)


def refuse_to_overwrite(output: Path, *inputs: Path | None) -> None:
    if output.exists() and any(path and path.exists() and output.samefile(path) for path in inputs):
        raise InputError(tr("{path}: is an input of this command. Choose another output.", path=output))


@contextmanager
def new_folder(path: Path) -> Iterator[Path]:
    """A folder to fill. If the block ends well it becomes `path`, which must be new or empty."""
    if path.exists() and not (path.is_dir() and not any(path.iterdir())):
        raise InputError(tr("{path}: exists already, and is left alone. Name a new folder.", path=path))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".radioblock-", dir=path.resolve().parent) as draft:
            yield Path(draft)
            path.mkdir(mode=0o700, exist_ok=True)
            for file in Path(draft).iterdir():
                file.rename(path / file.name)
    except OSError as error:
        raise unwritable(path, error) from None


@contextmanager
def alone_with(path: Path, taken: str) -> Iterator[None]:
    """Holds a lock on a file that exists, or raises `taken`. The lock ends with the process."""
    with path.open("rb") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(taken) from None
        yield
