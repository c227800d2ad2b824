"""A timetable as it is printed, with places down the side and trains across.

km   Vlak          19100   19102   19101
0    Olbramovice   5:30    7.30    6:47        A column whose times fall is read upwards.
10   Štětkovice    5:47    |       6:30        Two rows of one place are its arrival and departure.
"""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterator

from radioblock.files.table import Row, Table
from radioblock.language import tr
from radioblock.line.model import Line
from radioblock.names import fold
from radioblock.units import DAY_S, parse_time

_TIME = re.compile(r"\d\d?(?:[:.,]\d\d(?::\d\d)?(?: ?[ap]m)?| \d\d)(?!\d)", re.IGNORECASE)
_NO_TIME = re.compile(r"[\W_]*|x", re.IGNORECASE)
_MARKER = re.compile(r"\s+\(?(?:prij|prijezd|odj|odjezd|arr|dep|arrival|departure|an|ab|[oapd])\.?\)?$")
_KM_HEADERS = {"km", "kilometr", "zkm"}
_Line = tuple[int, list[str]]


def printed_rows(table: Table, line: Line) -> list[Row] | None:
    """A printed timetable as the rows of our own table. None if the table is not laid out so."""
    known = {fold(name): name for name in line.places}

    def place_in(cell: str) -> str | None:
        return known.get(fold(cell[:100])) or known.get(_MARKER.sub("", fold(cell[:100])))

    best: tuple[int, int, list[_Line]] = (0, 0, [])
    for grid in table.grids():
        columns = Counter(
            at for _, cells in grid[:200] for at, cell in enumerate(cells[:4]) if place_in(cell)
        )
        best = max([best, *((count, at, grid) for at, count in columns.items())], key=lambda each: each[0])
    count, side, grid = best
    rows: list[Row] = []
    for header, body in _blocks(grid, side, lambda cell: place_in(cell) is not None) if count > 1 else ():
        for at, number in enumerate(header):
            cells = [
                (row, place_in(cells[side]) or cells[side], cells[at])
                for row, cells in body
                if at < len(cells)
            ]
            may_be_a_train = at > side and fold(number) not in _KM_HEADERS
            if may_be_a_train and any(_TIME.search(cell) for *_, cell in cells):
                if not number or any(row["train"] == number for row in rows):
                    raise Row(table.path, body[0][0] - 1, {}).error(
                        tr("Column {column} needs a train number of its own.", column=at + 1)
                    )
                rows += _column(table, number, cells)
    return rows or None


def _blocks(
    grid: list[_Line], side: int, is_place: Callable[[str], bool]
) -> Iterator[tuple[list[str], list[_Line]]]:
    """Each direction may have a table of its own, one under the other."""

    def is_body(line: _Line) -> bool:
        name, others = "".join(line[1][side : side + 1]), line[1][side + 1 :]
        return is_place(name) or any(_TIME.search(cell) for cell in others)

    header: list[str] = []
    for in_body, group in itertools.groupby((line for line in grid if any(line[1][side:])), key=is_body):
        lines = [(number, cells + [""] * (side + 1 - len(cells))) for number, cells in group]
        if in_body:
            width = max(len(cells) for _, cells in lines)
            yield header + [""] * (width - len(header)), lines
        else:
            header = max(
                (cells for _, cells in lines),
                key=lambda cells: sum(bool(re.search(r"\d", each)) for each in cells[side + 1 :]),
            )


def _column(table: Table, number: str, cells: list[tuple[int, str, str]]) -> Iterator[Row]:
    timed: list[tuple[int, str, str]] = []
    for row, place, cell in cells:
        if not _NO_TIME.fullmatch(_TIME.sub("", cell).strip()):
            raise Row(table.path, row, {}).error(
                tr("'{text}' is not a time such as 06:05 or 06:05:30, before 48:00.", text=cell)
            )
        timed += [(row, place, re.sub(r"(?<=\d) (?=\d)", ":", time)) for time in _TIME.findall(cell)]
    times_s = [Row(table.path, row, {"time": time}).required("time", parse_time) for row, _, time in timed]
    forwards_s, backwards_s = (
        sum((b - a) * way % DAY_S for a, b in itertools.pairwise(times_s)) for way in (1, -1)
    )
    in_running_order = timed if forwards_s <= backwards_s else timed[::-1]
    visits = [list(group) for _, group in itertools.groupby(in_running_order, key=lambda each: each[1])]
    for index, visit in enumerate(visits):
        times = sorted(
            (time for *_, time in visit),
            key=lambda time: (parse_time(time) - parse_time(visit[0][2]) + DAY_S / 2) % DAY_S,
        )
        arrives, departs = index > 0 or len(times) > 1, index < len(visits) - 1 or len(times) > 1
        call = {
            "train": number,
            "station": visit[0][1],
            "arrival": times[0] * arrives,
            "departure": times[-1] * departs,
        }
        yield Row(table.path, visit[0][0], call)
