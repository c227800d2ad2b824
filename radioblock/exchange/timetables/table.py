"""Our timetable table: one row for each train and place, in running order."""

import csv
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from radioblock.errors import InputError
from radioblock.exchange.timetables.printed import printed_rows
from radioblock.files.disk import replacing
from radioblock.files.sheet import Sheet, write_sheets
from radioblock.files.table import Row, Table, as_text, parse_yes
from radioblock.language import tr
from radioblock.line.model import Dopravna, Line
from radioblock.movement.vehicles import RAILCAR, Vehicle
from radioblock.names import fold, one_of
from radioblock.timetable.model import Call, Connection, Timetable, Train, TrainKind, plan_train
from radioblock.units import DAY_S, clock, minutes, parse_option, parse_time

_REQUIRED = {
    "train": ("vlak",),
    "station": ("stanice", "place", "místo", "dopravna"),
    "arrival": ("příjezd",),
    "departure": ("odjezd",),
}
_OPTIONAL = {
    "track": ("kolej",),
    "stop": ("zastavuje",),
    "report": ("ohlášení",),
    "vehicle": ("vozidlo",),
    "kind": ("druh vlaku",),
    "variant": ("variantní kolej",),
    "waits_for": ("čeká na",),
    "wait_min": ("čekací doba",),
}
KINDS = {kind.value: kind for kind in TrainKind}
_WAIT_MIN, _LONGEST_WAIT_MIN = 5, 120


def read_timetable_table(table: Table, line: Line, vehicles: Mapping[str, Vehicle]) -> list[Train]:
    rows: dict[str, list[Row]] = defaultdict(list)
    is_ours = table.has({"station": _REQUIRED["station"], "train": _REQUIRED["train"]})
    printed = None if is_ours else printed_rows(table, line)
    for row in printed or table.rows(_REQUIRED, _OPTIONAL):
        rows[row.required("train", _number)].append(row)
    if not rows:
        raise InputError(tr("{path}: has no trains.", path=table.path))
    trains = {number: _train(number, its_rows, line, vehicles) for number, its_rows in rows.items()}
    for row in (row for its_rows in rows.values() for row in its_rows if row["waits_for"]):
        feeder, place = trains.get(_number(row["waits_for"])), line.find(row["station"])
        comes = (
            feeder
            and feeder.number != _number(row["train"])
            and any(call.place is place for call in feeder.calls[1:])
        )
        if not (comes and isinstance(place, Dopravna)):
            raise row.error(tr("waits_for must name another train that arrives at this dopravna."))
    return list(trains.values())


def write_timetable_table(timetable: Timetable, path: Path, notes: list[str]) -> None:
    """The columns after `track` are written only where a train needs them."""
    columns = [*_REQUIRED, "track"]
    columns += ["stop"] * any(not call.stops for train in timetable for call in train.calls)
    columns += ["report"] * any(not call.reports for train in timetable for call in train.calls)
    columns += ["vehicle"] * any(train.vehicle is not RAILCAR for train in timetable)
    columns += ["kind"] * any(train.stated_kind for train in timetable)
    columns += ["variant"] * any(call.variant for train in timetable for call in train.calls)
    columns += ["waits_for", "wait_min"] * any(call.connection for train in timetable for call in train.calls)
    rows = [
        [_cells(train, call)[column] for column in columns] for train in timetable for call in train.calls
    ]
    if path.suffix.lower() == ".xlsx":
        write_sheets(path, [Sheet(tr("Timetable"), columns, rows)], notes)
        return
    with replacing(path, notes) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(map(as_text, row) for row in (columns, *rows))


def _number(cell: str) -> str:
    """A spreadsheet may have written 19101 as 19 101, 19,101 or 19101.0."""
    if re.fullmatch(r"[1-9]\d{0,2}[ ,.']\d{3}", cell):
        return re.sub(r"\D", "", cell)
    return re.sub(r"^(\d+)[.,]00?$", r"\1", cell)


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
        "stop": "" if call.stops else "no",
        "report": "" if call.reports else "no",
        "vehicle": train.vehicle.name * (call is train.first and train.vehicle is not RAILCAR),
    }


def _train(number: str, rows: list[Row], line: Line, known: Mapping[str, Vehicle]) -> Train:
    calls: list[Call] = []
    for row in rows:
        place = row.required("station", line.find)
        arrival_s = _time(row, "arrival", calls[-1].leaves_s if calls else 0)
        departure_s = _time(row, "departure", arrival_s or (calls[-1].leaves_s if calls else 0))
        if arrival_s is None and departure_s is None:
            raise row.error(tr("It has neither an arrival nor a departure."))
        stops = row.optional("stop", parse_yes) is not False
        calls.append(with_own_columns(Call(place, arrival_s, departure_s, row["track"] or None, stops), row))
    vehicles = {row.required("vehicle", partial(one_of, known)) for row in rows if row["vehicle"]}
    if len(vehicles) > 1:
        raise rows[0].error(tr("Train {train} has more than one vehicle.", train=number))
    # Other words are passed over: a table may use this header for something else.
    kind = next(
        (row.required("kind", partial(one_of, KINDS)) for row in rows if fold(row["kind"]) in KINDS), None
    )
    try:
        return plan_train(line, number, calls, vehicles.pop() if vehicles else RAILCAR, kind)
    except InputError as error:
        raise rows[0].error(str(error)) from None


def with_own_columns(call: Call, row: Row) -> Call:
    """Adds the duty to report, the variant track and the connection, which our GTFS has columns for too."""
    reports = row.optional("report", parse_yes) is not False
    return replace(call, reports=reports, variant=row["variant"] or None, connection=_connection(row))


def _connection(row: Row) -> Connection | None:
    if not row["waits_for"]:
        return None
    wait_min = row.optional("wait_min", lambda text: parse_option(tr("Minutes"), text, 0, _LONGEST_WAIT_MIN))
    return Connection(_number(row["waits_for"]), 60 * (_WAIT_MIN if wait_min is None else wait_min))


def _time(row: Row, column: str, not_before_s: float) -> int | None:
    time_s = row.optional(column, parse_time)
    if time_s is None or time_s >= not_before_s:
        return time_s
    if 0 <= time_s + DAY_S - not_before_s <= 3 * 3600 and time_s < DAY_S:
        return time_s + DAY_S  # 23:58, then 00:03
    before = clock(not_before_s)
    raise row.error(
        tr("{column} {time} is earlier than {before}.", column=column, time=row[column], before=before)
    )
