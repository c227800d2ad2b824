"""A timetable as it is printed, with places down the side and trains across.

km   Vlak          19100   19102   19101
     jede v        X       6,+
0    Olbramovice   5:30    7.30    6:47        A column whose times fall is read upwards.
10   Štětkovice    5:47    |       6:30        Two rows of one place are its arrival and departure.
"""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from radioblock.errors import InputError
from radioblock.exchange.timetables.cells import DOTTED_TIME, parse_train_number, with_zeros
from radioblock.exchange.timetables.footnotes import Footnotes, days_in, is_days, is_surely_a_key, joined
from radioblock.exchange.timetables.listing import OPTIONAL, REQUIRED, Listed
from radioblock.files.grid import UNSAVED, Grid, Record, row_error, unsaved_formula
from radioblock.files.headers import positions_of
from radioblock.files.table import DASHES, Accounts, Row, Table, column_name, in_sheet
from radioblock.language import tr
from radioblock.line.model import Line
from radioblock.names import fold
from radioblock.timetable.model import MAX_TRAINS
from radioblock.units import DAY_S, parse_time

_TIME = re.compile(r"\d\d?(?:[:.,]\d\d(?::\d\d)?(?: ?[ap]m)?| \d\d)(?!\d)", re.IGNORECASE)
_NO_TIME = re.compile(r"(?:[^\w⚒†✝]|_)*|x", re.IGNORECASE)
_MARKER = re.compile(r"\s+\(?(?:prij|prijezd|odj|odjezd|arr|dep|arrival|departure|an|ab|[oapd])\.?\)?$")
_NUMBER_AND_MORE = re.compile(r"(.*?\d{3,})(?: |(?=[^\d .,/a-zA-Z]))(.+)")
_TRAIN_NUMBER = re.compile(r"(?:[A-Za-z]{1,3} ?)?\d{3,}")
_KM_HEADERS = {"km", "kilometr", "zkm"}
_LABELS = {
    **{name: OPTIONAL[name] for name in ("days", "unit", "vehicle", "kind")},
    "except": ("nejede", "nejede v", "does not run"),
    "notes": ("note", "footnote", "footnotes", "pozn.", "poznámka", "poznámky"),
}
"""Rows that say something of each train."""
_OF_DAYS = ("days", "except", "notes", "signs")
"""Those that may give running days. A row of `signs` has no label."""


@dataclass(slots=True)
class _Block:
    """Each direction may have a table of its own, one under the other."""

    header: list[str]
    about: list[Record] = field(default_factory=list)
    body: list[Record] = field(default_factory=list)


def printed_trains(table: Table, line: Line) -> Iterator[Listed] | None:
    """The trains of a printed timetable, with rows as in our own table. None if it is not laid out so."""
    known = {fold(name): name for name in line.places}

    @lru_cache(maxsize=4_096)
    def place_in(cell: str) -> str | None:
        return known.get(fold(cell[:100])) or known.get(_MARKER.sub("", fold(cell[:100])))

    sides: dict[Grid, int] = {}
    for grid, head in table.heads.items():
        columns = Counter(at for _, cells in head for at, cell in enumerate(cells[:4]) if place_in(cell))
        for side, count in columns.most_common(1):
            if count > 1 and _has_trains(head, side, place_in):
                sides[grid] = side
    return _trains(table, sides, place_in) if sides else None


def _has_trains(head: list[Record], side: int, place_in: Callable[[str], str | None]) -> bool:
    """A list of places has their kilometres, which look like times, but no train number above them."""
    body = [cells[side + 1 :] for _, cells in head if place_in(_cell(cells, side))]
    above = itertools.takewhile(lambda cells: not place_in(_cell(cells, side)), (cells for _, cells in head))
    is_numbered = any(re.search(r"\d", "".join(cells[side + 1 :])) for cells in above)
    return any(
        (_TIME.search(cell) or DOTTED_TIME.fullmatch(cell)) and (is_numbered or ":" in cell)
        for cells in body
        for cell in cells
    )


def _trains(table: Table, sides: dict[Grid, int], place_in: Callable[[str], str | None]) -> Iterator[Listed]:
    reasons = {grid: None if grid in sides else tr("It has no trains of this line.") for grid in table.grids}
    with table.accounts() as accounts:
        for grid in table.chosen(reasons, accounts):
            footnotes = _footnotes(table, grid, sides[grid], place_in)
            yield from _Page(table, grid, sides[grid], place_in, accounts, footnotes).trains()
            for footnote in footnotes.all:
                for name in (in_sheet(grid.name, number) for number in footnote.rows):
                    if footnote.is_used:
                        accounts.rows.use(name)
                    else:
                        accounts.rows.leave_out(name, tr("It is a remark."))


def _footnotes(table: Table, grid: Grid, side: int, place_in: Callable[[str], str | None]) -> Footnotes:
    """Finding them takes a pass over the whole sheet, which is broken off if it has far too many trains."""

    def records() -> Iterator[Record]:
        trains: set[str] = set()
        for number, cells in grid.records():
            if not place_in(_cell(cells, side)):
                trains.update(filter(_TRAIN_NUMBER.fullmatch, cells[side + 1 :]))
            if len(trains) > 3 * MAX_TRAINS:  # Units and vehicles may have such numbers too.
                raise InputError(
                    tr(
                        "{path}: has more than the limit of {limit} trains.",
                        path=table.path,
                        limit=MAX_TRAINS,
                    )
                )
            if UNSAVED in cells[side:]:
                raise row_error(table.path, number, unsaved_formula(), grid.name)
            if any(cells):
                yield number, cells

    return Footnotes(records(), side, lambda cells: place_in(_cell(cells, side)))


@dataclass(frozen=True, slots=True)
class _Page:
    table: Table
    grid: Grid
    side: int
    """The column of the places."""
    place_in: Callable[[str], str | None]
    accounts: Accounts
    footnotes: Footnotes

    def trains(self) -> Iterator[Listed]:
        seen: set[tuple[str, str]] = set()
        for block in self._blocks():
            about = list(self._about(block))
            for at in range(max(len(cells) for _, cells in block.body)):
                heading, name = (
                    _cell(block.header, at),
                    in_sheet(self.grid.name, column_name(block.header, at)),
                )
                cells = list(self._cells(block, at))
                is_km = fold(heading) in _KM_HEADERS or at < self.side
                if at > self.side and not is_km and any(_TIME.search(cell) for *_, cell in cells):
                    train = self._train(heading, at, cells, about)
                    key = train.number, train.days["days"] if train.days else ""
                    if not heading or key in seen:
                        cause = tr("Column {column} needs a train number of its own.", column=at + 1)
                        raise self._row(block.body[0][0] - 1).error(cause)
                    seen.add(key)
                    self.accounts.columns.use(name)
                    yield train
                elif at == self.side:
                    self.accounts.columns.use(name)
                elif cells or heading:
                    self.accounts.columns.leave_out(name, tr("It holds no train's times."))

    def _cells(self, block: _Block, at: int) -> Iterator[tuple[int, str, str]]:
        """The row, the place and the text of each cell that is filled."""
        filled = [(number, cells) for number, cells in block.body if _cell(cells, at)]
        is_a_train = at > self.side and re.search(r"\d", _cell(block.header, at))
        is_dotted = is_a_train and any(DOTTED_TIME.fullmatch(cells[at]) for _, cells in filled)
        for number, cells in filled:
            cell = self._row(number, time=cells[at]).required("time", with_zeros) if is_dotted else cells[at]
            yield number, self.place_in(_cell(cells, self.side)) or _cell(cells, self.side), cell

    def _blocks(self) -> Iterator[_Block]:
        block = _Block([])
        for in_body, group in itertools.groupby(self._records(), key=self._is_body):
            if in_body:
                block.body += group
                continue
            records = list(group)
            headers = [each for each in records if self._may_be_header(each[1], is_first=not block.body)]
            if not headers:
                block.about += records
                continue
            header = max(headers, key=self._likeness_to_header)
            self.accounts.rows.use(in_sheet(self.grid.name, header[0]))
            # A table that has no running days at its top may have them right under its last place.
            is_open = block.body and not any(self._label(cells) for _, cells in block.about)
            under = [
                each for at, each in enumerate(records) if is_open and each[0] == block.body[-1][0] + at + 1
            ]
            block.about += (under := [each for each in under if each < header])
            yield from self._closed(block)
            block = _Block(header[1], [each for each in records[len(under) :] if each is not header])
        yield from self._closed(block)

    def _closed(self, block: _Block) -> Iterator[_Block]:
        for number, _ in block.body:
            self.accounts.rows.use(in_sheet(self.grid.name, number))
        if block.body:
            yield block
        else:
            for number, _ in block.about:
                self.accounts.rows.leave_out(in_sheet(self.grid.name, number), tr("It is a remark."))

    def _records(self) -> Iterator[Record]:
        footnotes = {number for each in self.footnotes.all for number in each.rows}
        return (record for record in self.grid.records() if any(record[1]) and record[0] not in footnotes)

    def _is_body(self, record: Record) -> bool:
        cells = record[1]
        if self.place_in(_cell(cells, self.side)):
            return True
        return (
            not self._label(cells)
            and any(
                _TIME.search(cell)
                and not re.search(r"\d{3}", cell)  # 19100 10 is a train and its footnote
                and not re.search(r"\w{3}|\.$", _TIME.sub("", cell))
                and not is_days(cell)
                for cell in cells[self.side + 1 :]
            )
        )

    def _label(self, cells: list[str]) -> str | None:
        return next(iter(positions_of(cells[: self.side + 1], _LABELS)), None)

    def _may_be_header(self, cells: list[str], *, is_first: bool) -> bool:
        if self._label(cells) or not any(across := cells[self.side + 1 :]):
            return False
        if not is_first and self._shows_keys(cells):
            return False
        return (
            is_first
            or self._is_named_header(cells)
            or not self._shows_days(cells)
            or not any(map(is_days, across))
        )

    def _is_named_header(self, cells: list[str]) -> bool:
        return bool(positions_of(cells[: self.side + 1], {"train": REQUIRED["train"]}))

    def _likeness_to_header(self, record: Record) -> tuple[bool, int, int]:
        numbers = [cell for cell in record[1][self.side + 1 :] if re.search(r"\d", cell)]
        is_named = bool(numbers) and self._is_named_header(record[1])
        return is_named, sum(cell[-3:].isdigit() and len(cell) > 2 for cell in numbers), len(numbers)

    def _shows_days(self, cells: list[str]) -> bool:
        """Without a label, a row of nothing but 1 to 5 is more likely to give tracks or classes."""
        if any(map(is_days, cells[: self.side + 1])):
            return False  # It is a legend, which has a sign on the left and its meaning on the right.
        signs = {cell for cell in cells[self.side + 1 :] if is_days(cell)}
        is_named = any(cells[: self.side + 1])
        return any(not cell.isdecimal() or (cell in ("6", "7") and not is_named) for cell in signs)

    def _shows_keys(self, cells: list[str]) -> bool:
        """A row without a label that holds only short signs, which are not just tracks or classes."""
        signs = {sign for cell in cells[self.side + 1 :] for sign in re.findall(r"[^\s,;]+", cell)} - DASHES
        if any(cells[: self.side + 1]) or not all(
            len(each.strip("[]()")) < 3 or is_days(each) for each in signs
        ):
            return False
        return any(each in self.footnotes or is_surely_a_key(each) for each in signs)

    def _about(self, block: _Block) -> Iterator[tuple[str, Record]]:
        for number, cells in block.about:
            unnamed = "signs" if self._shows_days(cells) or self._shows_keys(cells) else None
            if label := self._label(cells) or unnamed:
                self.accounts.rows.use(in_sheet(self.grid.name, number))
                yield label, (number, cells)
            else:
                self.accounts.rows.leave_out(in_sheet(self.grid.name, number), tr("It is a remark."))

    def _train(
        self, heading: str, at: int, cells: list[tuple[int, str, str]], about: list[tuple[str, Record]]
    ) -> Listed:
        calls = list(self._calls(cells))
        said = [(label, number, _cell(across, at)) for label, (number, across) in about]
        said = [each for each in said if each[2] and each[2] not in DASHES]
        calls[0].cells.update({label: cell for label, _, cell in said if label not in _OF_DAYS})
        days_row = next((number for label, number, _ in reversed(said) if label in _OF_DAYS), cells[0][0])
        try:
            number, days = self._number_and_days(heading, said, self._keys_at_times(cells, calls[0].number))
        except InputError as error:
            cause = tr("Train {train}: {cause}", train=heading, cause=error)
            raise self._row(days_row).error(cause) from None
        return Listed(number, calls, self._row(days_row, days=days) if days else None)

    def _number_and_days(
        self, heading: str, said: list[tuple[str, int, str]], keys: list[str]
    ) -> tuple[str, str]:
        """`said` is what the rows about the trains say of this one, and `keys` stand at its times."""
        heading, signs, more = self._split_heading(heading)
        number = parse_train_number(heading)
        keys = [*keys, *more, *(each for each in re.findall(r"\d{3,}", number) if each in self.footnotes)]
        exceptions, texts = list[str](), list[str | None]()
        for label, _, cell in said:
            if label == "except":
                if self.footnotes.split(cell, is_labelled=True)[1]:
                    raise InputError(tr("A footnote under 'does not run' may be meant either way."))
                exceptions.append(f"except {cell}")
            elif label in _OF_DAYS:
                rest, found = self.footnotes.split(cell, is_labelled=label == "days")
                if label == "days":
                    texts += [self.footnotes.days_of(key, is_labelled=True) for key in found]
                else:
                    keys += found
                if label != "notes" or is_days(rest):
                    signs = f"{signs} {rest}".strip()
                elif rest:
                    texts.append(self._remark(number, days_in(rest, rest[:20]), rest))
        texts += [self._remark(number, self.footnotes.days_of(key), key) for key in keys]
        return number, joined([signs, *filter(None, texts), *exceptions])

    def _remark(self, train: str, days: str | None, key: str) -> str | None:
        if days is None:
            self.table.notes.append(
                tr(
                    "Train {train}: its note '{key}' gives no running days, and is left out.",
                    train=train,
                    key=key[:80],
                )
            )
        return days

    def _split_heading(self, heading: str) -> tuple[str, str, list[str]]:
        """The train's number, the days that follow it, and the keys of footnotes that do."""
        if (lettered := re.fullmatch(r"(.*\d{3})([a-zA-Z]\)?)", heading)) and lettered[2] in self.footnotes:
            return lettered[1], "", [lettered[2]]
        if not (signed := _NUMBER_AND_MORE.fullmatch(heading[:200])):
            return heading, "", []
        rest, keys = self.footnotes.split(signed[2])
        if is_days(rest) or not rest:
            return signed[1], rest, keys
        return f"{signed[1]} {rest}" if keys else heading, "", keys

    def _keys_at_times(self, cells: list[tuple[int, str, str]], first_row: int) -> list[str]:
        """A sign at a train's first time holds for the train. At another it may be about one stop."""
        signs = [(row, _TIME.sub("", cell).strip()) for row, _, cell in cells if _TIME.search(cell)]
        keyed = [(row, sign) for row, sign in signs if sign in self.footnotes and sign != "x"]
        keys = [sign for row, sign in keyed if row == first_row]
        for _, sign in keyed:
            if sign not in keys and self.footnotes.days_of(sign):
                raise InputError(
                    tr("Footnote {key} stands at a later time, so it may hold for part of the run.", key=sign)
                )
        return keys

    def _calls(self, cells: list[tuple[int, str, str]]) -> Iterator[Row]:
        timed: list[tuple[int, str, str]] = []
        for row, place, cell in cells:
            if not _NO_TIME.fullmatch(_TIME.sub("", cell).strip()):
                raise self._row(row).error(
                    tr("'{text}' is not a time such as 06:05 or 06:05:30, before 48:00.", text=cell)
                )
            timed += [(row, place, re.sub(r"(?<=\d) (?=\d)", ":", time)) for time in _TIME.findall(cell)]
        times_s = [self._row(row, time=time).required("time", parse_time) for row, _, time in timed]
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
            row, place, _ = visit[0]
            yield self._row(row, station=place, arrival=times[0] * arrives, departure=times[-1] * departs)

    def _row(self, number: int, **cells: str) -> Row:
        return Row(self.table.path, number, cells, self.grid.name)


def _cell(cells: list[str], at: int) -> str:
    return cells[at] if at < len(cells) else ""
