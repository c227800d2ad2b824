"""The messages in a file, folder or zip. The national set's updates are packed once more, one by one."""

from collections.abc import Iterator
from pathlib import Path

from radioblock.errors import InputError
from radioblock.exchange.timetables.gathering import Advance
from radioblock.files.archive import MAX_UNPACKED_BYTES, ZIP, Archive, gunzipped, is_archive, opened
from radioblock.files.disk import MAX_FILE_BYTES, read_bytes, too_large
from radioblock.language import tr

MAX_MESSAGE_BYTES = 8_000_000
MAX_NESTING = 2


def messages_in(path: Path, advance: Advance) -> Iterator[tuple[str, bytes]]:
    """Each message with the place that it was found in, read one at a time."""
    if not is_archive(path):
        yield str(path), gunzipped(read_bytes(path, MAX_MESSAGE_BYTES), MAX_MESSAGE_BYTES, path)
        return
    left_bytes = MAX_UNPACKED_BYTES
    with opened(path) as archive:
        for where, content in _unpacked(archive, advance, MAX_NESTING - (not path.is_dir())):
            if (left_bytes := left_bytes - len(content)) < 0:
                raise too_large(path, MAX_UNPACKED_BYTES)
            yield where, content


def _unpacked(archive: Archive, advance: Advance, deeper: int) -> Iterator[tuple[str, bytes]]:
    names = [name for name in archive.names if name.lower().endswith((".xml", ".zip", ".gz"))]
    for count, name in enumerate(names, start=1):
        where = archive.where(name)
        content = archive.read(name, MAX_MESSAGE_BYTES if name.lower().endswith(".xml") else MAX_FILE_BYTES)
        if not content.startswith(ZIP):
            yield where, gunzipped(content, MAX_MESSAGE_BYTES, where)
        elif deeper:
            with opened(Path(where), content) as inner:
                yield from _unpacked(inner, lambda _: None, deeper - 1)
        else:
            raise InputError(
                tr(
                    "{path}: is a zip past the limit of {limit} inside each other.",
                    path=where,
                    limit=MAX_NESTING,
                )
            )
        advance(count / len(names))
