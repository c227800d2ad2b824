"""Changes to a folder that a power cut, or a second writer, cannot leave half made."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from radioblock.errors import InputError
from radioblock.files.disk import replacing, unwritable


@contextmanager
def replacing_durably(path: Path) -> Iterator[Path]:
    """As `replacing`, and when it has ended no power cut brings the earlier file back."""
    with replacing(path) as draft:
        yield draft
    sync_folder(path.parent)


@contextmanager
def in_turn_with_others(path: Path) -> Iterator[None]:
    """Waits for the lock file `path`, which it makes if need be."""
    try:
        with path.open("a") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield
    except OSError as error:
        raise unwritable(path, error) from None


@contextmanager
def alone_in(folder: Path, taken: str) -> Iterator[None]:
    """Holds a lock on a folder, or raises `taken`. Unlike one on a file, it outlasts the file's replacing."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(taken) from None
        yield
    finally:
        os.close(descriptor)


def version_of(path: Path) -> object:
    """Differs whenever the file has been changed, made or removed."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_ctime_ns, status.st_size


def sync_folder(folder: Path) -> None:
    try:
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
    except OSError as error:
        raise unwritable(folder, error) from None
