"""Conversions between SI units and what people read and type."""

import datetime
import math
import re
from typing import Final

from radioblock.errors import InputError, concerning
from radioblock.language import tr

KMH: Final = 1 / 3.6
"""One km/h in m/s: multiply to get SI, divide to show."""
GRAVITY_M_S2: Final = 9.81
DAY_S = 86_400

_TIME = re.compile(r"(\d{1,2})[:.,](\d\d)(?:[:.](\d\d)(?:[.,]0+)?)?(?: ?([ap])m)?", re.IGNORECASE)
_OF_A_DAY = re.compile(r"[01][.,]\d{5,}")
_DAY_ZERO = re.compile(r"(?:1899-12-3[01]|3[01]\. ?12\. ?1899|12/3[01]/1899|0?0\. ?0?1\. ?1900)[ T](.*)")
_DAY_ONE = re.compile(r"(?:1900-01-01|0?1\. ?0?1\. ?1900|0?1/0?1/1900|1 day,)[ T](.*)")
"""How spreadsheets write a time whose cell is formatted as a number or a date."""
_ISO_DATE = re.compile(r"(?P<year>\d{4})-(?P<month>\d\d?)-(?P<day>\d\d?)")
_CZECH_DATE = re.compile(r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?(?P<year>\d{4})")


def parse_number(text: str) -> float:
    """A finite number, with a decimal point or comma."""
    try:
        number = float(text.replace(",", ".").replace("−", "-").replace("_", "?"))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(tr("'{text}' is not a number.", text=text))
    return number


def parse_option(option: str, text: str, lowest: float, highest: float) -> float:
    """The number given to a command's option, or in a cell if `option` is empty."""
    with concerning(option):
        if not lowest <= (number := parse_number(text)) <= highest:
            raise InputError(
                tr("{text} is not from {low:g} to {high:g}.", text=text, low=lowest, high=highest)
            )
    return number


def parse_count(option: str, text: str, lowest: int, highest: int) -> int:
    number = parse_option(option, text, lowest, highest)
    if not number.is_integer():
        with concerning(option):
            raise InputError(tr("{text} is not a whole number.", text=text))
    return int(number)


def parse_time(text: str) -> int:
    """Seconds from midnight. A time may pass 24:00, up to the end of the next day."""
    if _OF_A_DAY.fullmatch(text):
        return round(parse_number(text) * DAY_S)
    dated = _DAY_ZERO.fullmatch(text) or _DAY_ONE.fullmatch(text)
    if match := _TIME.fullmatch(dated[1] if dated else text):
        hours, minutes, seconds = (int(part or 0) for part in match.group(1, 2, 3))
        if match[4] and hours <= 12:
            hours = hours % 12 + (12 if match[4].lower() == "p" else 0)
        hours += 24 * bool(dated and dated.re is _DAY_ONE)
        if hours < 48 and minutes < 60 and seconds < 60:
            return hours * 3600 + minutes * 60 + seconds
    raise InputError(tr("'{text}' is not a time such as 06:05 or 06:05:30, before 48:00.", text=text))


def parse_date(text: str) -> datetime.date:
    match = _ISO_DATE.fullmatch(text.strip()) or _CZECH_DATE.fullmatch(text.strip())
    if not match:
        raise InputError(tr("'{text}' is not a date such as 2026-03-11.", text=text))
    try:
        return datetime.date(int(match["year"]), int(match["month"]), int(match["day"]))
    except ValueError:
        raise InputError(tr("The calendar has no date '{text}'.", text=text)) from None


def clock(time_s: float, *, seconds: bool = False) -> str:
    """A time of day. Seconds are shown when asked for, or when there are any."""
    whole, second = divmod(round(time_s), 60)
    text = f"{whole // 60:02}:{whole % 60:02}"
    return f"{text}:{second:02}" if seconds or second else text


def duration(span_s: float) -> str:
    """Minutes and seconds, as `3:05`."""
    whole, second = divmod(round(span_s), 60)
    return f"{whole}:{second:02}"


def minutes(span_s: float, places: int = 2) -> str:
    """Decimal minutes, without trailing zeros."""
    return f"{round(span_s / 60, places) + 0.0:.10g}"
