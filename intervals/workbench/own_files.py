"""The files that the workbench was given. It writes no others, and none that has changed meanwhile."""

import hashlib
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from msgspec import structs

from dispatching.plan import Plan
from intervals.workbench.version import Version
from radioblock.errors import InputError
from radioblock.exchange.timetables.table import TRAINS, write_timetable_table
from radioblock.files.account import Notes
from radioblock.files.disk import need_suffix, read_bytes, refuse_to_overwrite, replacing
from radioblock.language import tr
from radioblock.line.file import BUNDLED, as_toml, load_line
from radioblock.line.model import Line
from radioblock.line.sources import least_format
from radioblock.line.spec import LineSpec
from radioblock.timetable.workings import impossible_workings

_TABLES = (".csv", ".xlsx")


@dataclass
class OwnFiles:
    line: Path
    is_line_writable: bool
    source: Path | None
    """The timetable to open. It may be yet to be written."""
    target: Path | None
    """The table to save to."""
    digests: dict[str, str | None] = field(default_factory=dict)
    """What each file held when it was last read or written."""
    _written: set[Path] = field(default_factory=set)

    @classmethod
    def given(
        cls, path: Path, line: Line, timetable: Path | None, output: Path | None, *others: Path | None
    ) -> Self:
        """What comes with the program is never written, and nor is CZPTT or GTFS."""
        source = timetable or (path.parent / line.spec.timetable if line.spec.timetable else None)
        if output and not timetable and output.exists():
            source = output
        if output:
            need_suffix(output, _TABLES)
            refuse_to_overwrite(output, path, *others)
        is_own_table = source and source.suffix.lower() in _TABLES and not _is_bundled(source)
        return cls(path, not _is_bundled(path), source, output or (source if is_own_table else None))

    def opened(self, like: Version, notes: list[str]) -> Version:
        """What the files hold now, with the date and the practice of `like`."""
        digests = {str(path): _digest(path) for path in (self.line, self.target) if path}
        version = Version(Plan(load_line(self.line), (), like.plan.practice), like.date)
        source = self.target if self.target in self._written else self.source
        if source and (source.exists() or source != self.target):
            version = version.opening(source, like.date, read := Notes())
            notes += read
            if source == self.target and any(each.kind != TRAINS for each in read.left_out):
                notes.append(tr("Saving writes only what was read, and keeps the earlier file beside it."))
        self.digests = digests
        return version

    def save(self, version: Version, saved: Version, notes: list[str]) -> Version:
        """Writes what has a file, and gives what the files then hold. A first save keeps the old file."""
        line = version.plan.line
        writes_line = self.is_line_writable and line.spec != saved.plan.line.spec
        paths = [*[self.line] * writes_line, *filter(None, [self.target])]
        if not paths:
            raise InputError(tr("No file was given to save to. Export the work, or start with -o FILE."))
        if self.target and not version.table:
            raise InputError(tr("A timetable without trains is not saved."))
        self._refuse_changed(paths)
        with ExitStack() as drafts:
            # The line's draft is written first, so that neither file is replaced unless both can be.
            if writes_line:
                draft = drafts.enter_context(
                    replacing(self.line.resolve(), self._first_time(self.line, notes))
                )
                draft.write_text(line_as_toml(line.spec), encoding="utf-8")
            if self.target:
                write_timetable_table(
                    version.table, self.target.resolve(), self._first_time(self.target, notes)
                )
        self._written.update(paths)
        self.digests |= {str(path): _digest(path) for path in paths}
        notes += [tr("{path}: written.", path=path.name) for path in paths]
        for cause in impossible_workings(version.plan.timetable).values() if self.target else ():
            notes.append(cause + " " + tr("Its trains are saved without a unit."))
        if line.spec != saved.plan.line.spec and not writes_line:
            notes.append(
                tr(
                    "Your changes to the bundled line are NOT saved. "
                    "Export the line file, and use it with these trains."
                )
            )
        trains = version if self.target else saved
        return replace(
            trains,
            plan=Plan(line if writes_line else saved.plan.line, trains.plan.timetable, version.plan.practice),
        )

    def _refuse_changed(self, paths: list[Path]) -> None:
        for path in (path for path in paths if _digest(path) != self.digests.get(str(path))):
            words = tr(
                "{path} has changed since it was opened, so nothing is saved. "
                "Export your work, or press r to open the files again.",
                path=path.name,
            )
            raise InputError(words)

    def _first_time(self, path: Path, notes: list[str]) -> list[str] | None:
        return None if path in self._written else notes


def line_as_toml(spec: LineSpec) -> str:
    return as_toml(structs.replace(spec, format=least_format(spec)))


def _is_bundled(path: Path) -> bool:
    return path.resolve().parent == BUNDLED.resolve()


def _digest(path: Path) -> str | None:
    return hashlib.sha256(read_bytes(path)).hexdigest() if path.exists() else None
