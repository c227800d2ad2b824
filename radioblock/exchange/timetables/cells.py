"""Train numbers and times as they stand in the cells of a planner's table."""

import datetime
import re

from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.units import DAY_S, clock, parse_date, parse_number, parse_time

SHORTENED_TIME = re.compile(r"(\d\d?)(?:[.,](\d))?")
"""A spreadsheet takes 6.10 and 6.00 for numbers, and drops their zeros."""
DOTTED_TIME = re.compile(r"\d\d?[.,]\d\d?")
_DATED = re.compile(r"(2\d{3}-\d\d?-\d\d?|\d\d?\. ?\d\d?\. ?2\d{3})(?:,? |T)(.+)")


def parse_train_number(cell: str) -> str:
    """A spreadsheet may have written 19101 as 19 101, 19,101 or 19101.0."""
    if cell.isdigit():
        return cell
    if re.fullmatch(r"[1-9]\d{0,2}[ ,.']\d{3}", cell):
        return re.sub(r"\D", "", cell)
    return re.sub(r"^(\d+)[.,]00?$", r"\1", cell)


def split_date(cell: str) -> tuple[datetime.date | None, str]:
    """The date that stands before a time, if one does, and the time."""
    match = _DATED.fullmatch(cell)
    return (parse_date(match[1]), match[2]) if match else (None, cell)


def with_zeros(cell: str) -> str:
    """A time with the zeros put back that a spreadsheet has dropped. Any other cell stays as it is."""
    if not (match := SHORTENED_TIME.fullmatch(cell)) or int(match[2] or 0) > 5:
        return cell
    time = f"{match[1]}:{match[2] or 0}0"
    if (days := parse_number(cell)) < 2:
        text = tr(
            "'{text}' may be {time}, or {other} as a share of a day. Write it with a colon.",
            text=cell,
            time=clock(parse_time(time)),
            other=clock(days * DAY_S),
        )
        raise InputError(text)
    return time
