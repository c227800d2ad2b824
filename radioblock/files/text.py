"""Text files in the encodings that people save them in."""

import codecs
import itertools
import re
import unicodedata
from contextlib import suppress
from pathlib import Path

from radioblock.errors import InputError
from radioblock.files.disk import MAX_FILE_BYTES, read_bytes
from radioblock.language import tr

_DIFFERENT_IN_ISO = b"\xa9\xae\xb9\xbb\xbe"
_ONLY_IN_CP1250 = bytes(range(0x80, 0xA0)) + b"\xb3\xea"
_SAMPLE_BYTES = 1_000_000
_IN_A_WORD = re.compile(rb"[\xb9\xbe]|[\xa9\xae][A-Za-z\xe0-\xff]|[A-Z][\xa9\xae]|\xbb[a-z]")


def read_text(path: Path, limit_bytes: int = MAX_FILE_BYTES) -> str:
    return text_of(path, read_bytes(path, limit_bytes))


def text_of(path: Path, content: bytes) -> str:
    _refuse_damaged_utf8(path, content)
    text = _decode(content)
    if text is None or "\0" in text:
        raise InputError(tr("{path}: is not a text file.", path=path))
    return unicodedata.normalize("NFC", text.removeprefix("\ufeff"))


def _refuse_damaged_utf8(path: Path, content: bytes) -> None:
    """UTF-8 with a bad byte would pass for cp1250, and every accented letter would be misread."""
    with suppress(UnicodeDecodeError):
        content.decode("utf-8")
        return
    text = content.decode("utf-8", errors="surrogateescape")
    damage = [match.start() for match in itertools.islice(re.finditer("[\udc80-\udcff]", text), 1_000)]
    sound = itertools.islice(re.finditer("[\xa0-\u017f]", text), len(damage) + 1)
    if damage and b"\0" not in content and len(list(sound)) > len(damage):
        line = text.count("\n", 0, damage[0]) + 1
        cause = tr("A byte is not UTF-8, as the rest is.")
        raise InputError(tr("{path}, row {row}: {cause}", path=path, row=line, cause=cause))


def _decode(content: bytes) -> str | None:
    for encoding in _likely_encodings(content):
        try:
            return content.decode(encoding)
        except UnicodeDecodeError:
            continue
    import charset_normalizer

    guess = charset_normalizer.from_bytes(content).best()
    return str(guess) if guess else None


def _likely_encodings(content: bytes) -> tuple[str, ...]:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return ("utf-32",)
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return ("utf-16",)
    start = content[:200]
    if start.count(0) * 3 > len(start):
        return ("utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be",)
    with suppress(UnicodeDecodeError):
        content.decode("utf-8")
        return ("utf-8",)
    return ("iso-8859-2" if _is_iso(content) else "cp1250",)


def _is_iso(content: bytes) -> bool:
    """Of the Czech letters, only š, ž and ť differ from cp1250. Beside a Polish ł or ę, B9 is its ą."""
    places = [at for byte in _DIFFERENT_IN_ISO if (at := content.find(byte)) >= 0]
    if not places or any(byte in content for byte in _ONLY_IN_CP1250):
        return False
    return bool(_IN_A_WORD.search(content, max(min(places) - 1, 0), min(places) + _SAMPLE_BYTES))
