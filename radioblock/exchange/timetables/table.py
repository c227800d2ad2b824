"""Our timetable table: one row for each train and place, in running order."""

import csv
import datetime
import io
import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Set
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from radioblock.errors import InputError
from radioblock.exchange.timetables.cells import (
    DOTTED_TIME,
    SHORTENED_TIME,
    parse_train_number,
    split_date,
    with_zeros,
)
from radioblock.exchange.timetables.listing import NO_TIME, REQUIRED, TIMES, Listed, listed_trains
from radioblock.exchange.timetables.printed import printed_trains
from radioblock.exchange.timetables.table_days import TableDays
from radioblock.files.account import Account, BlockingError
from radioblock.files.disk import refuse_other_format, replacing
from radioblock.files.sheet import Sheet, write_sheets
from radioblock.files.table import Row, Table, as_text, parse_yes
from radioblock.language import mark, tr
from radioblock.line.model import Dopravna, Line
from radioblock.movement.vehicles import RAILCAR, Vehicle
from radioblock.names import fold, hint, one_of
from radioblock.timetable.model import MAX_TRAINS, Call, Connection, Timetable, Train, TrainKind, plan_train
from radioblock.units import DAY_S, clock, minutes, parse_option, parse_time

TRAINS = mark("Trains")
KINDS = {kind.value: kind for kind in TrainKind}
_WAIT_MIN, _LONGEST_WAIT_MIN = 5, 120


def read_timetable_table(
    table: Table,
    line: Line,
    vehicles: Mapping[str, Vehicle],
    date: datetime.date | None = None,
    *,
    skip_faulty: bool = False,
) -> list[Train]:
    """The trains of `date`, or of all days.

    People edit tables by hand, and a day without a mistyped train would pass for the real one. So a
    fault in a train that is wanted refuses the table, unless the user has asked to skip such trains.
    """
    listed = _listed(table, line)
    calendar, is_dotted = TableDays(listed, table.notes), _is_dotted(listed, table.notes)
    read: list[tuple[Listed, Train]] = []
    namesakes: dict[str, list[Train]] = defaultdict(list)
    is_on_line = any(_touches(line, each) for each in listed)
    with Account(TRAINS, table.notes) as account:
        for each in listed:
            with account.trying(each.number):
                if is_on_line and not _touches(line, each):
                    raise InputError(tr("None of its places is on the line."))
                with _blocking(unless=skip_faulty):
                    days = calendar.of(each)
                if date and days and not days.includes(date):
                    raise InputError(tr("It does not run on {date}.", date=date))
                with _blocking(unless=skip_faulty):
                    train = replace(_train(each, line, vehicles, is_dotted), days=days)
                if train in namesakes[train.number]:
                    raise InputError(tr("It repeats a train that was read."))
                if any(date or other.days == days for other in namesakes[train.number]):
                    with _blocking(unless=skip_faulty):
                        cause = tr(
                            "Train {train} is listed twice for one day, and not alike.", train=train.number
                        )
                        raise each.rows[0].error(cause)
                namesakes[train.number].append(train)
                read.append((each, train))
    if not read:
        none_runs = date and all(calendar.of(each) for each in listed) and not skip_faulty
        cause = tr("No train runs on {date}.", date=date) if none_runs else account.left_out[0].reason
        raise InputError(f"{table.path}: {cause.removeprefix(f'{table.path}, ')}")
    absent = {each.number for each in listed} - {train.number for _, train in read}
    return [_with_connections(each, train, namesakes, absent, line, table.notes) for each, train in read]


def _listed(table: Table, line: Line) -> list[Listed]:
    is_ours = table.has({"station": REQUIRED["station"], "train": REQUIRED["train"]})
    printed = None if is_ours and table.has(REQUIRED) else printed_trains(table, line)
    is_printed = printed and not (is_ours and any(table.has({each: REQUIRED[each]}) for each in TIMES))
    trains = printed if printed and is_printed else listed_trains(table, line)
    listed = list(itertools.islice(trains, MAX_TRAINS + 1))
    if len(listed) > MAX_TRAINS:
        raise InputError(
            tr("{path}: has more than the limit of {limit} trains.", path=table.path, limit=MAX_TRAINS)
        )
    if not listed:
        raise InputError(tr("{path}: has no trains.", path=table.path))
    if bare := next((train for train in listed if not train.rows), None):
        raise InputError(tr("{path}: train {train} has no places.", path=table.path, train=bare.number))
    return listed


@contextmanager
def _blocking(*, unless: bool) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error if unless else BlockingError(str(error)) from None


def _touches(line: Line, train: Listed) -> bool:
    """A name that is near to one of the line's is a slip, and no place of another line."""
    names = [row["station"] for row in train.rows]
    return any(not name or name in line.places or hint(name, line.places) for name in names)


def _is_dotted(listed: list[Listed], notes: list[str]) -> bool:
    """Whether times are written as 6.05, so that a spreadsheet may have shortened some."""
    cells = dict.fromkeys(row[column] for train in listed for row in train.rows for column in TIMES)
    is_dotted = any(map(DOTTED_TIME.fullmatch, cells))
    if is_dotted and any(map(SHORTENED_TIME.fullmatch, cells)):
        notes.append(tr("Numbers such as 6.1 were read as times such as 6:10, and not as decimal hours."))
    return is_dotted


def _with_connections(
    listed: Listed,
    train: Train,
    trains: Mapping[str, list[Train]],
    absent: Set[str],
    line: Line,
    notes: list[str],
) -> Train:
    """The train, without its connections from trains that were left out."""
    for row in (row for row in map(Row.without_dashes, listed.rows) if row["waits_for"]):
        number, place = parse_train_number(row["waits_for"]), line.find(row["station"])
        comes = any(call.place is place for feeder in trains.get(number, ()) for call in feeder.calls[1:])
        if number in absent:
            notes.append(
                tr(
                    "Train {train} does not wait for {other}, which is left out.",
                    train=train.number,
                    other=number,
                )
            )
            calls = (
                replace(call, connection=None)
                if call.connection and call.connection.train == number
                else call
                for call in train.calls
            )
            train = replace(train, calls=tuple(calls))
        elif not (comes and number != train.number and isinstance(place, Dopravna)):
            raise row.error(tr("waits_for must name another train that arrives at this dopravna."))
    return train


def write_timetable_table(timetable: Timetable, path: Path, notes: list[str] | None) -> None:
    """With `notes`, a different file that was there is kept."""
    refuse_other_format(path, ".csv", ".xlsx")
    if path.suffix.lower() == ".xlsx":
        write_sheets(path, [Sheet(tr("Timetable"), *_columns_and_rows(timetable))], notes)
        return
    with replacing(path, notes) as draft:
        draft.write_bytes(timetable_as_csv(timetable).encode())


def timetable_as_csv(timetable: Timetable) -> str:
    (columns, rows), text = _columns_and_rows(timetable), io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(as_text, row) for row in (columns, *rows))
    return text.getvalue()


def _columns_and_rows(timetable: Timetable) -> tuple[list[str], list[list[str]]]:
    """The columns after `track` are written only where a train needs them."""
    columns = [*REQUIRED, "track"]
    columns += ["stop"] * any(not call.stops for train in timetable for call in train.calls)
    columns += ["report"] * any(not call.reports for train in timetable for call in train.calls)
    columns += ["vehicle"] * any(train.vehicle is not RAILCAR for train in timetable)
    columns += ["kind"] * any(train.stated_kind for train in timetable)
    columns += ["variant"] * any(call.variant for train in timetable for call in train.calls)
    columns += ["waits_for", "wait_min"] * any(call.connection for train in timetable for call in train.calls)
    columns += ["days"] * any(train.days for train in timetable)
    columns += ["unit"] * any(train.unit for train in timetable)
    written = (_cells(train, call) for train in timetable for call in train.calls)
    return columns, [[cells[column] for column in columns] for cells in written]


def _cells(train: Train, call: Call) -> dict[str, str]:
    return {
        "train": train.number,
        "station": call.place.name,
        "arrival": "" if call.arrival_s is None else clock(call.arrival_s),
        "departure": "" if call.departure_s is None else clock(call.departure_s),
        "track": call.track or "",
        "kind": (train.stated_kind or "") * (call is train.first),
        "variant": call.variant or "",
        "waits_for": call.connection.train if call.connection else "",
        "wait_min": minutes(call.connection.wait_s) if call.connection else "",
        "days": str(train.days) if train.days and call is train.first else "",
        "unit": (train.unit or "") * (call is train.first),
        "stop": "" if call.stops else "no",
        "report": "" if call.reports else "no",
        "vehicle": train.vehicle.name * (call is train.first and train.vehicle is not RAILCAR),
    }


def _train(listed: Listed, line: Line, known: Mapping[str, Vehicle], is_dotted: bool) -> Train:
    number, rows = listed.number, [row.without_dashes() for row in listed.rows]
    parse = partial(_parse_time, listed.sets_out, is_dotted)
    calls: list[Call] = []
    for row in rows:
        place = row.required("station", line.find)
        arrival_s = _time(row, "arrival", parse, calls[-1].leaves_s if calls else 0)
        departure_s = _time(row, "departure", parse, arrival_s or (calls[-1].leaves_s if calls else 0))
        if arrival_s is None and departure_s is None:
            raise row.error(tr("It has neither an arrival nor a departure."))
        stops = row.optional("stop", parse_yes) is not False
        calls.append(with_own_columns(Call(place, arrival_s, departure_s, row["track"] or None, stops), row))
    units = {parse_train_number(row["unit"]) for row in rows if row["unit"]}
    if len(units) > 1:
        raise rows[0].error(tr("Train {train} has more than one unit.", train=number))
    vehicles = {row.required("vehicle", partial(one_of, known)) for row in rows if row["vehicle"]}
    if len(vehicles) > 1:
        raise rows[0].error(tr("Train {train} has more than one vehicle.", train=number))
    # Other words are passed over: a table may use this header for something else.
    kind = next(
        (row.required("kind", partial(one_of, KINDS)) for row in rows if fold(row["kind"]) in KINDS), None
    )
    try:
        train = plan_train(line, number, calls, vehicles.pop() if vehicles else RAILCAR, kind)
    except InputError as error:
        raise rows[0].error(str(error)) from None
    return replace(train, unit=units.pop() if units else None)


def with_own_columns(call: Call, row: Row) -> Call:
    """Adds the duty to report, the variant track and the connection, which our GTFS has columns for too."""
    reports = row.optional("report", parse_yes) is not False
    return replace(call, reports=reports, variant=row["variant"] or None, connection=_connection(row))


def _connection(row: Row) -> Connection | None:
    if not row["waits_for"]:
        return None
    wait_min = row.optional("wait_min", lambda text: parse_option(tr("Minutes"), text, 0, _LONGEST_WAIT_MIN))
    return Connection(
        parse_train_number(row["waits_for"]), 60 * (_WAIT_MIN if wait_min is None else wait_min)
    )


def _parse_time(sets_out: datetime.date | None, is_dotted: bool, cell: str) -> int | None:
    if cell in NO_TIME:
        return None
    date, time = split_date(cell)
    time_s = parse_time(with_zeros(time) if is_dotted else time)
    time_s += DAY_S * (date - sets_out).days if date and sets_out else 0
    if time_s >= 2 * DAY_S:
        raise InputError(tr("'{text}' is not a time such as 06:05 or 06:05:30, before 48:00.", text=cell))
    return time_s


def _time(row: Row, column: str, parse: Callable[[str], int | None], not_before_s: float) -> int | None:
    time_s = row.optional(column, parse)
    if time_s is None or time_s >= not_before_s:
        return time_s
    if 0 <= time_s + DAY_S - not_before_s <= 3 * 3600 and time_s < DAY_S:
        return time_s + DAY_S  # 23:58, then 00:03
    before = clock(not_before_s)
    raise row.error(
        tr("{column} {time} is earlier than {before}.", column=column, time=row[column], before=before)
    )
