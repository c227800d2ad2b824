"""The messages in a file, folder or zip. The national set's updates are packed once more, one by one."""

from collections.abc import Iterator
from pathlib import Path

from radioblock.exchange.timetables.gathering import Advance
from radioblock.files.account import Account
from radioblock.files.archive import Archive, gunzipped, is_archive, opened
from radioblock.files.disk import read_bytes
from radioblock.language import tr

MAX_MESSAGE_BYTES = 8_000_000
_SUFFIXES = (".xml", ".zip", ".gz")


def messages_in(path: Path, files: Account, advance: Advance) -> Iterator[tuple[str, bytes]]:
    """Each message with the place that it was found in, read one at a time."""
    if not is_archive(path):
        yield str(path), gunzipped(read_bytes(path, MAX_MESSAGE_BYTES), MAX_MESSAGE_BYTES, path)
        return
    with opened(path) as archive:
        yield from _unpacked(archive, files, advance)


def _unpacked(archive: Archive, files: Account, advance: Advance) -> Iterator[tuple[str, bytes]]:
    archive.reckon_with(
        (name for name in archive.names if name.lower().endswith(_SUFFIXES)), MAX_MESSAGE_BYTES
    )
    for count, name in enumerate(archive.names, start=1):
        if not name.lower().endswith(_SUFFIXES):
            files.leave_out(name, tr("Their names do not end in .xml, .zip or .gz."))
        elif not name.lower().endswith(".xml") and archive.is_zip(name):
            with archive.inner(name) as inner:
                yield from _unpacked(inner, files, lambda _: None)
        else:
            yield archive.where(name), archive.unpacked(name, MAX_MESSAGE_BYTES)
        advance(count / len(archive.names))
