"""Sorts the rows of our timetable table into trains, before their times and places are looked into."""

import datetime
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

from radioblock.exchange.timetables.cells import parse_train_number, split_date
from radioblock.files.table import DASHES, Row, Table
from radioblock.language import tr
from radioblock.line.model import Line
from radioblock.names import hint
from radioblock.timetable.days_text import parse_days

REQUIRED = {
    "train": (
        "vlak",
        "číslo vlaku",
        "č. vlaku",
        "č. vl.",
        "vlak č.",
        "vlak číslo",
        "train number",
        "train no.",
    ),
    "station": ("stanice", "place", "místo", "dopravna", "název stanice", "dopravní bod", "žst", "zastávka"),
    "arrival": ("příjezd", "příj.", "př.", "čas příjezdu", "arr.", "arrives", "arrival time"),
    "departure": ("odjezd", "odj.", "čas odjezdu", "dep.", "departs", "departure time"),
}
OPTIONAL = {
    "track": ("kolej", "kol.", "číslo koleje"),
    "stop": ("zastavuje",),
    "report": ("ohlášení",),
    "vehicle": ("vozidlo",),
    "kind": ("druh vlaku",),
    "variant": ("variantní kolej",),
    "waits_for": ("čeká na",),
    "wait_min": ("čekací doba",),
    "days": (
        *("running days", "runs", "runs on", "days of operation", "calendar"),
        *("jede", "jede v", "jede ve dnech", "dny", "dny jízdy", "dny provozu", "kalendář", "omezení jízdy"),
    ),
    "unit": ("working", "oběh", "turnus"),
}
TIMES = ("arrival", "departure")
NO_TIME = DASHES | {"|", "x", "X", "..."}
_LIKE_A_TIME = re.compile(r"\d[:.,]\d|^\d+$")
_LIKE_A_NUMBER = re.compile(r"(\w{1,3} ?)?\d[\d ./]*")


@dataclass(slots=True)
class Listed:
    """The rows of one train. A number may be listed once for each of several running days."""

    number: str
    rows: list[Row] = field(default_factory=list)
    days: Row | None = None
    """The row that gives its running days."""
    sets_out: datetime.date | None = None
    """The date before its first time, if there is one."""


def listed_trains(table: Table, line: Line) -> Iterator[Listed]:
    """Each train as soon as it is met, so that they can be counted. It has all its rows at the end."""
    latest: dict[tuple[str, str], Listed] = {}
    by_days: dict[tuple[str, str, str], Listed] = {}
    train: Listed | None = None
    for row in table.rows(REQUIRED, OPTIONAL, why_not=partial(_why_not_a_call, line)):
        if row["train"] or not (train and _goes_on(train, row)):
            number = row.required("train", parse_train_number)
            train = by_days.get((row.sheet, number, row["days"])) or latest.get((row.sheet, number))
        else:
            number = train.number
        date = row.optional("arrival" if row["arrival"][3:] else "departure", _date_in)
        if not train or _is_another(train, row, date):
            yield (train := Listed(number, sets_out=date))
        latest[row.sheet, number] = train
        is_heading = not any(cell for column, cell in row.cells.items() if column not in ("train", "days"))
        if train.rows or not is_heading:
            train.rows.append(row)
        if row["days"] and row["days"] not in DASHES:
            train.days = by_days.setdefault((row.sheet, number, row["days"]), train).days or row


def _date_in(cell: str) -> datetime.date | None:
    return split_date(cell)[0]


def _has_ended(train: Listed) -> bool:
    return bool(train.rows) and train.rows[-1]["departure"] in NO_TIME | {""}


def _goes_on(train: Listed, row: Row) -> bool:
    """A row without a number belongs to the train above, unless it looks like the start of another."""
    if not train.rows:
        return True
    begins = _has_ended(train) and row["arrival"] in NO_TIME | {""}
    return train.rows[-1].sheet == row.sheet and not begins


def _is_another(train: Listed, row: Row, date: datetime.date | None) -> bool:
    if train.days and row["days"] not in (train.days["days"], "", *DASHES):
        return row.required("days", parse_days) != train.days.required("days", parse_days)
    return date != train.sets_out and bool(date and train.sets_out) and _has_ended(train)


def _why_not_a_call(line: Line, row: Row) -> str | None:
    if _LIKE_A_TIME.search(row["arrival"]) or _LIKE_A_TIME.search(row["departure"]):
        return None
    if row["arrival"] in NO_TIME and row["departure"] in NO_TIME:
        return tr("The train has no time there.")
    if _LIKE_A_NUMBER.fullmatch(row["train"]) or hint(row["station"], line.places):
        return None
    has_more = any(cell for column, cell in row.cells.items() if column not in REQUIRED)
    return None if has_more and not (row["train"] or row["station"]) else tr("It is a remark.")
