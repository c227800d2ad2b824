"""Writes a plan's public timetable or driver's timetable, as PDF or XLSX by the name of the file."""

import datetime
from collections.abc import Collection
from pathlib import Path

from dispatching.plan import Plan
from intervals.handouts.document import Document
from intervals.handouts.driver import driver_timetable
from intervals.handouts.public import public_timetable
from radioblock.errors import InputError
from radioblock.files.disk import need_suffix, replacing
from radioblock.language import tr
from radioblock.names import hint
from radioblock.timetable.model import Train

SUFFIXES = (".pdf", ".xlsx")


def write_public_timetable(
    plan: Plan, path: Path, notes: list[str], date: datetime.date | None = None, numbers: Collection[str] = ()
) -> None:
    """The plan holds the trains of `date`, or else those of all days. `numbers` choose among them."""
    need_suffix(path, SUFFIXES)
    trains = _chosen(plan, numbers)
    if not (public := [train for train in trains if train.has_passengers]):
        raise InputError(tr("None of these trains carries passengers. Print the driver's timetable."))
    if others := dict.fromkeys(train.number for train in trains if not train.has_passengers):
        notes.append(tr("Left out, as they carry no passengers: {trains}.", trains=", ".join(others)))
    _write(public_timetable(plan.line, public, date), path, notes)


def write_driver_timetable(
    plan: Plan, path: Path, notes: list[str], date: datetime.date | None = None, numbers: Collection[str] = ()
) -> None:
    """The plan holds the trains of `date`, or else those of all days. `numbers` choose the blocks."""
    need_suffix(path, SUFFIXES)
    _write(driver_timetable(plan, _chosen(plan, numbers), date, datetime.date.today(), notes), path, notes)


def _chosen(plan: Plan, numbers: Collection[str]) -> list[Train]:
    known = {train.number for train in plan.timetable}
    for number in numbers:
        if number not in known:
            raise InputError(
                tr("The timetable has no train {train}.", train=number) + hint(number, sorted(known))
            )
    return [train for train in plan.timetable if not numbers or train.number in numbers]


def _write(document: Document, path: Path, notes: list[str]) -> None:
    """Each format's library is slow to import."""
    if path.suffix.lower() == ".pdf":
        from intervals.handouts.pdf import as_pdf

        content = as_pdf(document)
    else:
        from intervals.handouts.workbook import as_workbook

        content = as_workbook(document)
    with replacing(path, notes) as draft:
        draft.write_bytes(content)
