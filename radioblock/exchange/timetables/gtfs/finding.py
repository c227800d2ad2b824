"""The feeds in a folder or zip. A download may hold several, each in a folder or a zip of its own."""

from collections import defaultdict
from collections.abc import Iterator

from radioblock.exchange.timetables.gtfs.feed import Feed
from radioblock.files.account import Account
from radioblock.files.archive import Archive
from radioblock.language import tr

_SIGNS = {"stop_times.txt", "trips.txt", "stops.txt"}
_READ = _SIGNS | {"agency.txt", "routes.txt", "calendar.txt", "calendar_dates.txt", "frequencies.txt"}


def feeds_in(archive: Archive, files: Account | None = None) -> Iterator[Feed]:
    """A feed can be read until the next one is asked for."""
    folders: dict[str, dict[str, str]] = defaultdict(dict)
    for name in archive.names:
        folder, _, base = name.replace("\\", "/").rpartition("/")
        if base.lower() in _READ:
            folders[folder].setdefault(base.lower(), name)
    feeds = [tables for tables in folders.values() if tables.keys() >= _SIGNS]
    if not feeds and any(tables.keys() & _SIGNS for tables in folders.values()):
        # One feed that is spread over folders, or that lacks a table and is then refused by name.
        feeds = [{table: found for table in _READ if (found := archive.find(table))}]
    read = {name for tables in feeds for name in tables.values()}
    yield from (Feed(archive, tables) for tables in feeds)
    for name in archive.names:
        if name not in read and _may_hold_a_feed(name) and archive.is_zip(name):
            with archive.inner(name) as inner:
                yield from feeds_in(inner, files)
        elif files and name in read:
            files.use(name)
        elif files:
            files.leave_out(name, tr("They are none of the GTFS tables that trains are read from."))


def holds_gtfs(archive: Archive) -> bool:
    return any(True for _ in feeds_in(archive))


def _may_hold_a_feed(name: str) -> bool:
    """CZPTT has thousands of messages that are packed one by one."""
    return name.lower().endswith(".zip") and not name.lower().endswith(".xml.zip")
