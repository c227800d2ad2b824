"""Work that is not saved yet is kept in the user's state folder, after every change."""

import datetime
import hashlib
import itertools
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Literal

import msgspec

from dispatching.plan import Plan
from dispatching.practice import Reporting
from intervals.days import as_listed
from intervals.workbench.own_files import OwnFiles
from intervals.workbench.version import Version
from radioblock.errors import InputError
from radioblock.exchange.timetables.table import read_timetable_table, timetable_as_csv
from radioblock.files.disk import alone_with, read_bytes, replacing
from radioblock.files.table import Table
from radioblock.language import tr
from radioblock.line.build import build_line
from radioblock.line.spec import LineSpec
from radioblock.timetable.model import Timetable, Train


class _Kept(msgspec.Struct):
    line: LineSpec
    reporting: Reporting
    date: datetime.date | None
    table: str
    other_days: str


class _File(msgspec.Struct):
    format: Literal[1]
    digests: dict[str, str | None]
    """Of the user's files, as they were when this work began."""
    work: _Kept
    variant: _Kept | None


class Recovery:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._tables: dict[int, tuple[Train, str]] = {}
        """Each train as a table of its own, so that a change rewrites only what it has changed."""

    def keep(self, files: OwnFiles, work: Version, variant: Version | None) -> None:
        known, self._tables = self._tables, {}

        def table(trains: Timetable) -> str:
            for train in trains:
                self._tables[id(train)] = known.get(id(train)) or (
                    train,
                    timetable_as_csv(as_listed((train,))),
                )
            return "".join(self._tables[id(train)][1] for train in trains)

        def kept(version: Version) -> _Kept:
            plan = version.plan
            tables = table(plan.timetable), table(version.other_days)
            return _Kept(plan.line.spec, plan.practice.reporting, version.date, *tables)

        with replacing(self.path) as draft:
            draft.write_bytes(
                msgspec.json.encode(_File(1, files.digests, kept(work), kept(variant) if variant else None))
            )

    def forget(self) -> None:
        self.path.unlink(missing_ok=True)

    def brought_back(
        self, files: OwnFiles, opened: Version, notes: list[str]
    ) -> tuple[Version, Version | None] | None:
        """The work and its variant. The files then count as they were when that work began."""
        if not self.path.exists():
            return None
        try:
            kept = msgspec.json.decode(read_bytes(self.path), type=_File)
            work = self._version(kept.work, opened)
            variant = self._version(kept.variant, opened) if kept.variant else None
        except (InputError, msgspec.MsgspecError) as error:
            aside = self.path.rename(self.path.with_suffix(f".{datetime.datetime.now():%Y%m%d%H%M%S}"))
            notes.append(
                tr("Unsaved work could not be read, and is kept as {path}. {cause}", path=aside, cause=error)
            )
            return None
        files.digests = kept.digests
        notes.append(tr("Work that was not saved has been brought back. Undo returns to the files."))
        return work, variant

    def _version(self, kept: _Kept, opened: Version) -> Version:
        line, practice = opened.plan.line, replace(opened.plan.practice, reporting=kept.reporting)
        line = line if kept.line == line.spec else build_line(kept.line, line.drawn)
        today, others = (
            tuple(read_timetable_table(Table(self.path, text), line, practice.vehicles)) if text else ()
            for text in (kept.table, kept.other_days)
        )
        return Version(Plan(line, today, practice), kept.date, others)


@contextmanager
def recovery_for(files: OwnFiles, date: datetime.date | None) -> Iterator[Recovery]:
    """The same files find the same work again. A second workbench on them at once keeps its own."""
    folder = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state", "radioblock", "plan")
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    given = [*(str(path and path.resolve()) for path in (files.line, files.source, files.target)), str(date)]
    name = hashlib.sha256(msgspec.json.encode([os.fsencode(each) for each in given])).hexdigest()[:16]
    with ExitStack() as held:
        for number in itertools.count(1):
            (lock := folder / f"{name}-{number}.lock").touch()
            with suppress(InputError):
                held.enter_context(alone_with(lock, ""))
                break
        yield Recovery(lock.with_suffix(".json"))
