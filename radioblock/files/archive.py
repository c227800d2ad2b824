"""The files of a folder or a zip, read within limits."""

import gzip
import io
import lzma
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

from radioblock.errors import InputError
from radioblock.files.disk import read_within, unreadable
from radioblock.language import tr

MAX_UNPACKED_BYTES = 2_000_000_000
MAX_MEMBERS = 200_000
MAX_RATIO, _RATIO_FROM_BYTES = 200, 20_000_000
"""Real timetables shrink about 30 times."""
ZIP, GZIP = b"PK\3\4", b"\x1f\x8b"
_DAMAGE = (
    OSError,
    EOFError,
    RuntimeError,
    ValueError,
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    struct.error,
)


class Archive:
    def __init__(
        self, label: str, source: Path | zipfile.ZipFile, most_bytes: int = MAX_UNPACKED_BYTES
    ) -> None:
        self.label, self._source = label, source
        if isinstance(source, Path):
            found = [file.relative_to(source).as_posix() for file in source.rglob("*") if file.is_file()]
        else:
            members = source.infolist()
            found, size = [each.filename for each in members], sum(each.file_size for each in members)
            packed = sum(each.compress_size for each in members)
            if size > min(most_bytes, max(MAX_RATIO * packed, _RATIO_FROM_BYTES)) or len(found) > MAX_MEMBERS:
                raise InputError(
                    tr(
                        "{path}: unpacks past the limit: {mb:g} MB, {ratio} times its size, {files} files.",
                        path=label,
                        mb=most_bytes / 1e6,
                        ratio=MAX_RATIO,
                        files=MAX_MEMBERS,
                    )
                )
        self.names = sorted(name for name in found if not PurePosixPath(name).name.startswith("."))

    def find(self, ending: str) -> str | None:
        """The file of this name, or with this suffix, that lies least deep."""
        fitting = [
            name
            for name in self.names
            if ending in (PurePosixPath(name).name.lower(), PurePosixPath(name).suffix.lower())
        ]
        return min(fitting, key=lambda name: name.count("/"), default=None)

    def lacks(self, *names: str) -> InputError:
        return InputError(tr("{path}: lacks {name}.", path=self.label, name=", ".join(names)))

    def where(self, name: str) -> str:
        return str(self._source / name) if isinstance(self._source, Path) else f"{self.label}, {name}"

    @contextmanager
    def open(self, name: str) -> Iterator[IO[bytes]]:
        source = self._source
        with (
            _readable(self.where(name)),
            (source / name).open("rb") if isinstance(source, Path) else source.open(name) as file,
        ):
            yield file

    def read(self, name: str, limit_bytes: int) -> bytes:
        with self.open(name) as file:
            return read_within(file, limit_bytes, self.where(name))


@contextmanager
def opened(
    path: Path, content: bytes | None = None, most_bytes: int = MAX_UNPACKED_BYTES
) -> Iterator[Archive]:
    """Opens a folder or a zip. Given the zip's `content`, the path only names it."""
    if content is None and path.is_dir():
        yield Archive(str(path), path)
        return
    with _readable(path):
        source = zipfile.ZipFile(path if content is None else io.BytesIO(content))
    with source:
        yield Archive(str(path), source, most_bytes)


def is_archive(path: Path) -> bool:
    if path.is_dir():
        return True
    with _readable(path), path.open("rb") as file:
        start = file.read(len(ZIP))
    return start == ZIP or (path.suffix.lower() == ".zip" and not start.startswith(GZIP))


def gunzipped(content: bytes, limit_bytes: int, where: object) -> bytes:
    """Anything but gzip is given back as it is."""
    if not content.startswith(GZIP):
        return content
    with _readable(where), gzip.GzipFile(fileobj=io.BytesIO(content)) as file:
        return read_within(file, limit_bytes, where)


@contextmanager
def _readable(where: object) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise unreadable(where, error) from None
