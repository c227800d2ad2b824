"""The files of a folder or a zip, read within limits."""

import gzip
import io
import lzma
import os
import shutil
import struct
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import IO

from radioblock.errors import InputError
from radioblock.files.disk import read_within, too_large, unreadable
from radioblock.language import tr

MAX_UNPACKED_BYTES = 2_000_000_000
MAX_MEMBERS = 200_000
MAX_NESTING = 2
MAX_RATIO, _RATIO_FROM_BYTES = 200, 20_000_000
"""Real timetables shrink about 30 times."""
ZIP, GZIP = b"PK\3\4", b"\x1f\x8b"
_GZIP_SIZE_BYTES = 4
"""A gzip file ends with the size of its content."""
_FIRST_READ_BYTES = 8_192
_IN_MEMORY_BYTES = 16_000_000
_END, _END_64, _END_WITHIN_BYTES = b"PK\5\6", b"PK\6\6", 66_000
"""The records that end a zip, and how far a comment may put them from its last byte."""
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


class _Allowance:
    """How much may still be unpacked. A zip shares it with all that is packed inside it."""

    def __init__(self, label: str, most_bytes: int, packed_bytes: int | None = None) -> None:
        self._label, self._most_bytes, self._left_bytes = label, most_bytes, most_bytes
        if packed_bytes is not None:
            self._left_bytes = min(most_bytes, max(MAX_RATIO * packed_bytes, _RATIO_FROM_BYTES))

    def spend(self, size_bytes: int, files: int = 0) -> None:
        self.check(size_bytes, files)
        self._left_bytes -= size_bytes

    def check(self, size_bytes: int, files: int = 0) -> None:
        if size_bytes > self._left_bytes or files > MAX_MEMBERS:
            raise InputError(
                tr(
                    "{path}: unpacks past the limit: {mb:g} MB, {ratio} times its size, {files} files.",
                    path=self._label,
                    mb=self._most_bytes / 1e6,
                    ratio=MAX_RATIO,
                    files=MAX_MEMBERS,
                )
            )


class Archive:
    def __init__(
        self,
        label: str,
        source: Path | zipfile.ZipFile,
        most_bytes: int = MAX_UNPACKED_BYTES,
        outer: "Archive | None" = None,
    ) -> None:
        self.label, self._source = label, source
        self._depth: int = (outer._depth if outer else 0) + isinstance(source, zipfile.ZipFile)
        self._allowances: list[_Allowance] = list(outer._allowances) if outer else []
        self._counted: set[str] = outer._counted if outer else set()
        if isinstance(source, Path):
            found = list(_files_in(source))
            self._allowances.append(_Allowance(label, most_bytes))
        else:
            members = source.infolist()
            found, size = (
                [each.filename for each in members if not each.is_dir()],
                sum(each.file_size for each in members),
            )
            own = _Allowance(label, most_bytes, sum(each.compress_size for each in members))
            own.spend(size, len(members))
            self._spend(label, size)
            self._allowances.append(own)
        self.names = sorted(name for name in found if not name.rpartition("/")[2].startswith("."))

    def find(self, ending: str) -> str | None:
        """The file of this name, or with this suffix, that lies least deep."""
        fitting = [
            name
            for name in self.names
            if name.lower().endswith(ending)
            and ending in (PurePosixPath(name).name.lower(), PurePosixPath(name).suffix.lower())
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

    def unpacked(self, name: str, limit_bytes: int) -> bytes:
        """A file's content, which may be packed with gzip."""
        packed = self.read(name, limit_bytes)
        content = gunzipped(packed, limit_bytes, self.where(name))
        if content is not packed:
            self._spend(self.where(name), len(content) - len(packed))
        return content

    def reckon_with(self, names: Iterable[str], limit_bytes: int) -> None:
        """Refuses at once if these files, which are all to be unpacked, are too large, alone or together."""
        total_bytes = gained_bytes = 0
        for name in names:
            try:
                packed_bytes, size_bytes = self._sizes(name)
            except _DAMAGE as error:
                raise unreadable(self.where(name), error) from None
            if size_bytes > limit_bytes and not self.is_zip(name):
                # A damaged gzip may state any size, so unpacking it decides, and names the cause.
                size_bytes = len(gunzipped(self.read(name, limit_bytes), limit_bytes, self.where(name)))
            gained_bytes += size_bytes - packed_bytes
            if (total_bytes := total_bytes + size_bytes) > MAX_UNPACKED_BYTES:
                raise too_large(self.label, MAX_UNPACKED_BYTES)
            for allowance in self._allowances:
                allowance.check(gained_bytes)

    def _sizes(self, name: str) -> tuple[int, int]:
        """The bytes of a file as it lies here, and as it says that it unpacks to."""
        if isinstance(self._source, zipfile.ZipFile):
            size_bytes = self._source.getinfo(name).file_size
            if name.lower().endswith(".xml"):
                return size_bytes, size_bytes
            with self._source.open(name) as member:
                return size_bytes, _unpacked_size(member, size_bytes)
        with open(f"{self._source}/{name}", "rb", buffering=0) as file:  # noqa: PTH123, as a Path costs more than this
            size_bytes = os.fstat(file.fileno()).st_size
            if os.pread(file.fileno(), len(ZIP), 0) != ZIP:
                return size_bytes, _unpacked_size(file, size_bytes)
            members = _zip(file, self.where(name), MAX_UNPACKED_BYTES).infolist()
            return size_bytes, sum(each.file_size for each in members)

    def is_zip(self, name: str) -> bool:
        with self.open(name) as file:
            return file.read(len(ZIP)) == ZIP

    @contextmanager
    def inner(self, name: str) -> Iterator["Archive"]:
        """A zip that lies in this folder or zip."""
        where = self.where(name)
        if self._depth == MAX_NESTING:
            raise InputError(
                tr(
                    "{path}: is a zip past the limit of {limit} inside each other.",
                    path=where,
                    limit=MAX_NESTING,
                )
            )
        with ExitStack() as stack:
            if isinstance(self._source, Path):
                with _readable(where):
                    packed: IO[bytes] = stack.enter_context((self._source / name).open("rb"))
            else:
                packed = stack.enter_context(tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES))
                with self.open(name) as file:
                    shutil.copyfileobj(file, packed)
            yield Archive(where, stack.enter_context(_zip(packed, where, MAX_UNPACKED_BYTES)), outer=self)

    def _spend(self, where: str, size_bytes: int) -> None:
        """What is opened twice counts once."""
        if where not in self._counted:
            self._counted.add(where)
            for allowance in self._allowances:
                allowance.spend(size_bytes)


@contextmanager
def opened(
    path: Path, content: bytes | None = None, most_bytes: int = MAX_UNPACKED_BYTES
) -> Iterator[Archive]:
    """Opens a folder or a zip. Given the zip's `content`, the path only names it."""
    if content is None and path.is_dir():
        yield Archive(str(path), path)
        return
    with _readable(path):
        packed = path.open("rb") if content is None else io.BytesIO(content)
    with packed, _zip(packed, str(path), most_bytes) as source:
        yield Archive(str(path), source, most_bytes)


def _unpacked_size(file: IO[bytes], size_bytes: int) -> int:
    """What a gzip file says that it holds. Any other holds its own size."""
    start = file.read(_FIRST_READ_BYTES)
    if not start.startswith(GZIP):
        return size_bytes
    if len(start) == size_bytes:
        return int.from_bytes(start[-_GZIP_SIZE_BYTES:], "little")
    file.seek(size_bytes - _GZIP_SIZE_BYTES)
    return int.from_bytes(file.read(_GZIP_SIZE_BYTES), "little")


def _files_in(folder: Path | str, prefix: str = "") -> Iterator[str]:
    """Ten times as fast as `rglob`, which counts in a folder of a whole country's messages."""
    with _readable(folder), os.scandir(folder) as entries:
        for entry in entries:
            if entry.is_dir(follow_symlinks=False):
                with suppress(InputError):  # such as lost+found
                    yield from _files_in(entry.path, f"{prefix}{entry.name}/")
            elif entry.is_file():
                yield prefix + entry.name


def _zip(packed: IO[bytes], label: str, most_bytes: int) -> zipfile.ZipFile:
    """Listing millions of files takes long, so their number is first taken from the zip's end."""
    with _readable(label):
        packed.seek(max(packed.seek(0, io.SEEK_END) - _END_WITHIN_BYTES, 0))
        # A zip of over 65,535 files has a record of 56 bytes and one of 20 before its last.
        record = packed.read().rpartition(_END)[0][-76:]
        if record.startswith(_END_64):
            _Allowance(label, most_bytes).spend(0, files=int.from_bytes(record[32:40], "little"))
        return zipfile.ZipFile(packed)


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
