"""Reading within limits, and writing without losing what was there."""

import os
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from radioblock.errors import InputError
from radioblock.language import tr

MAX_FILE_BYTES = 64_000_000


def read_bytes(path: Path, limit_bytes: int = MAX_FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(limit_bytes + 1)
    except OSError as error:
        raise InputError(tr("{path}: cannot be read: {cause}.", path=path, cause=error.strerror)) from None
    if len(content) > limit_bytes:
        raise InputError(
            tr("{path}: is larger than the limit of {mb:g} MB.", path=path, mb=limit_bytes / 1e6)
        )
    return content


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A path to write to. It takes the place of `path` only if the block ends well."""
    draft = path.parent / f".{path.name}.{secrets.token_hex(4)}"
    try:
        draft.touch(exist_ok=False)
        try:
            yield draft
            with draft.open("rb") as file:
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(tr("{path}: cannot be written: {cause}.", path=path, cause=error.strerror)) from None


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
        raise InputError(tr("{path}: cannot be written: {cause}.", path=path, cause=error.strerror)) from None
