"""An edition of a line: the line with its course, packed, numbered, and signed by the centre."""

import hashlib
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Self

import msgspec
from msgspec.structs import replace

from radioblock.errors import InputError, concerning
from radioblock.files.disk import read_bytes
from radioblock.files.durable import replacing_durably
from radioblock.language import tr
from radioblock.line.build import build_line
from radioblock.line.file import as_toml, load_line
from radioblock.line.geojson import course_as_geojson
from radioblock.line.model import Line
from radioblock.line.sources import least_format
from radioblock.line.spec import LineSpec, Polyline
from radioblock.radio.keys import Signer, Verifier

FORMAT = 1
MAX_PACKED_BYTES = 1_000_000
_MAX_UNPACKED_BYTES = 16_000_000
_COURSES = "course-" + "[0-9a-f]" * 32 + ".geojson"


class Heading(msgspec.Struct, frozen=True):
    format: int
    number: Annotated[int, msgspec.Meta(ge=1, le=2**31)]
    fingerprint: bytes
    digest: bytes
    """SHA-256 of the packed line."""
    signature: bytes = b""

    def signed_by(self, key: Signer) -> Self:
        return replace(self, signature=key.sign(self._statement()))

    def is_signed_by(self, key: Verifier) -> bool:
        return key.signed(self._statement(), self.signature)

    def _statement(self) -> bytes:
        facts = (self.format, self.number, self.fingerprint, self.digest)
        return b"edition\0" + msgspec.msgpack.encode(facts)


class Edition(msgspec.Struct, frozen=True):
    heading: Heading
    content: bytes

    @classmethod
    def of(cls, number: int, fingerprint: bytes, content: bytes, key: Signer) -> Self:
        heading = Heading(FORMAT, number, fingerprint, hashlib.sha256(content).digest())
        return cls(heading.signed_by(key), content)

    @classmethod
    def read(cls, path: Path) -> Self:
        data = read_bytes(path, 2 * MAX_PACKED_BYTES)
        with concerning(path):
            try:
                return msgspec.msgpack.decode(data, type=cls)
            except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
                raise _damaged() from None

    def write(self, path: Path) -> None:
        with replacing_durably(path) as draft:
            draft.write_bytes(msgspec.msgpack.encode(self))

    def check(self, *keys: Verifier) -> None:
        """Raises unless it is whole, and one of `keys` has signed it."""
        if not any(map(self.heading.is_signed_by, keys)):
            raise InputError(tr("The edition is not signed by a key that the centre has in force."))
        if self.heading.format != FORMAT:
            raise InputError(tr("The edition needs a newer release of this program."))
        if hashlib.sha256(self.content).digest() != self.heading.digest:
            raise _damaged()

    def line(self, *keys: Verifier) -> Line:
        self.check(*keys)
        return unpacked(self.content, self.heading.fingerprint)


def packed(line: Line) -> bytes:
    spec = replace(line.spec, format=least_format(line.spec), course=None, timetable=None)
    plain = msgspec.msgpack.encode((spec, line.drawn))
    if len(plain) > _MAX_UNPACKED_BYTES or len(content := zlib.compress(plain)) > MAX_PACKED_BYTES:
        limit = MAX_PACKED_BYTES / 1e6
        raise InputError(tr("An edition holds up to {mb:g} MB, packed. Thin out the course.", mb=limit))
    return content


def unpacked(content: bytes, fingerprint: bytes) -> Line:
    from radioblock.line.fitting import course_of

    try:
        plain = zlib.decompressobj().decompress(content, _MAX_UNPACKED_BYTES)
        line = build_line(*msgspec.msgpack.decode(plain, type=tuple[LineSpec, tuple[Polyline, ...]]))
    except (zlib.error, msgspec.DecodeError, UnicodeDecodeError, RecursionError):
        raise _damaged() from None
    if line.fingerprint != fingerprint:
        raise _damaged()
    course_of(line)
    return line


def install(line: Line, path: Path) -> None:
    """Replaces a line file. Each course has a name of its own, so one renaming changes both."""
    course = path.with_name(f"course-{line.fingerprint.hex()}.geojson") if line.drawn else None
    if course:
        with replacing_durably(course) as draft:
            draft.write_bytes(course_as_geojson(line.drawn))
    spec = replace(line.spec, format=least_format(line.spec), course=course and course.name, timetable=None)
    with replacing_durably(path) as draft:
        draft.write_text(as_toml(spec), "utf-8")
        if load_line(draft, is_enrolled=True, for_times=True).fingerprint != line.fingerprint:
            raise _damaged()
    for earlier in set(path.parent.glob(_COURSES)) - {course}:
        with suppress(OSError):
            earlier.unlink()


def _damaged() -> InputError:
    return InputError(tr("The edition is damaged."))
