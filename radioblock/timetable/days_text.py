"""Running days as people write them: in English, in Czech, or in the signs of a Czech timetable.

Mon-Fri except holidays        X nejede 24., 31.XII.        6,+ od 1.VII. do 31.VIII.
"""

import datetime
import re
from collections.abc import Iterator
from enum import Enum, auto
from functools import lru_cache

from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.names import fold
from radioblock.timetable.calendar import EVERY_YEAR, WEEK, Day, DayKind, Period, RunningDays

_LONGEST_TEXT = 20_000
_LEAP_YEAR = 2024
_EARLIEST, _LATEST = Day.of(datetime.date.min), Day.of(datetime.date.max)


class _Word(Enum):
    FROM = auto()
    TO = auto()
    ALSO = auto()
    EXCEPT = auto()


_Kinds = frozenset[DayKind]
_Token = _Word | _Kinds | Day | Period
_WEEKDAYS = (
    "1 mo mon monday mondays po pondeli",
    "2 tu tue tues tuesday tuesdays ut utery",
    "3 we wed wednesday wednesdays st streda stredu",
    "4 th thu thur thurs thursday thursdays ct ctvrtek",
    "5 fr fri friday fridays pa patek",
    "6 sa sat saturday saturdays so sobota sobotu soboty sobotach",
    "7 su sun sunday sundays ne nedele nedeli nedelich",
)
_MEANINGS: dict[str, _Word | _Kinds] = {
    **{spellings: frozenset({DayKind(index)}) for index, spellings in enumerate(_WEEKDAYS)},
    "x × ✕ ⚒ workday workdays working pracovni pracovnich prac vsedni": frozenset({DayKind.WORKDAYS}),
    "+ † ✝ ✞": frozenset({DayKind.SUN, DayKind.HOLIDAYS}),
    "holiday holidays svatek svatky svatcich": frozenset({DayKind.HOLIDAYS}),
    "weekday weekdays": WEEK - {DayKind.SAT, DayKind.SUN},
    "weekend weekends vikend vikendy vikendu vikendech": frozenset({DayKind.SAT, DayKind.SUN}),
    "daily everyday denne": WEEK,
    "never nikdy": frozenset(),
    "from od": _Word.FROM,
    "- .. to until till do az": _Word.TO,
    "also i take": _Word.ALSO,
    "except not nejede krome mimo": _Word.EXCEPT,
}
_WORDS = {word: meaning for words, meaning in _MEANINGS.items() for word in words.split()}
_FILLERS = r"[,;/&.()]|and|on|runs|only|but|public|days?|a|ve?|o|jede|jen|pouze|dny|den|dnech|statni"
_MONTHS = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_TOKEN = re.compile(
    r"(?P<iso>\d{4}-\d\d?-\d\d?)(?:[ t]00:00(?::00)?)?"
    r"|(?P<day>\d\d?)\. ?(?:(?P<month>\d\d?|[ivx]{1,4})\.(?: ?(?P<year>\d{4}))?)?"
    r"|[a-z]+|\.\.|\S"
)


@lru_cache(maxsize=1_000)
def parse_days(text: str) -> RunningDays:
    """A period beside kinds of day limits them. A single date, or anything after `also`, adds to them."""
    kinds: dict[bool, _Kinds] = {}
    within, also, except_periods = list[Period](), list[Period](), list[Period]()
    clause = None
    try:
        for token in _joined(_tokens(text)):
            if isinstance(token, _Word):
                clause = token
            elif isinstance(token, frozenset):
                excepted = clause is _Word.EXCEPT
                if within or (excepted and except_periods):
                    raise ValueError  # Each period would need kinds of day of its own.
                kinds[excepted] = kinds.get(excepted, frozenset()) | token
            else:
                period = token if isinstance(token, Period) else Period(token, token)
                if clause is _Word.EXCEPT:
                    except_periods.append(period)
                else:
                    (within if isinstance(token, Period) and not clause else also).append(period)
        if not (kinds or within or also or except_periods):
            raise ValueError
    except ValueError:
        advice = tr("'{text}' is not running days such as Mon-Fri, X, 6, + or 2026-03-11.", text=text[:80])
        raise InputError(advice) from None
    if not kinds and (within or also):
        return RunningDays(also=tuple(sorted(within + also)), except_periods=tuple(except_periods))
    regular = kinds.get(False, frozenset() if also and not within else WEEK)
    if True in kinds and not regular and also:
        regular, within, also = WEEK, also, []
    return RunningDays(
        regular, tuple(within), tuple(also), kinds.get(True, frozenset()), tuple(except_periods)
    )


def _tokens(text: str) -> list[_Token]:
    if len(text) > _LONGEST_TEXT:
        raise ValueError
    plain = fold(re.sub("[-‐‑–—−]", "~", text)).replace("~", "-")
    plain = re.sub(r"every day|kazdy den", "daily", plain).replace("does not run", "not")
    if re.fullmatch("[01]{7}", plain):
        return [frozenset(DayKind(index) for index, bit in enumerate(plain) if bit == "1")]
    if any(
        list(digits) != sorted(set(digits))
        for digits in re.findall(r"(?<![\d.-])\d+(?![\d.-])", _undated(plain))
    ):
        raise ValueError  # 135 is three weekdays, but 21 is the number of a footnote.
    tokens: list[_Token] = []
    later: Day | None = None
    # In `24., 31.XII.` a day takes its month from the date after it, so the text is read from its end.
    for match in reversed(list(_TOKEN.finditer(plain))):
        if match["iso"] or match["day"]:
            tokens.append(later := _day(match, later))
        elif match[0] in _WORDS:
            tokens.append(_WORDS[match[0]])
        elif not re.fullmatch(_FILLERS, match[0]):
            raise ValueError
    return tokens[::-1]


def _undated(plain: str) -> str:
    return _TOKEN.sub(lambda match: " " if match["iso"] or match["day"] else match[0], plain)


def _day(match: re.Match[str], later: Day | None) -> Day:
    if match["iso"]:
        day = Day(*map(int, match["iso"].split("-")))
    elif month := match["month"]:
        number = int(month) if month.isdigit() else _MONTHS.index(month) + 1
        day = Day(int(match["year"] or EVERY_YEAR), number, int(match["day"]))
    elif later:
        day = later._replace(day=int(match["day"]))
    else:
        raise ValueError
    datetime.date(day.year or _LEAP_YEAR, day.month, day.day)
    return day


def _joined(tokens: list[_Token]) -> Iterator[_Token]:
    """The tokens with each range made into one, so that no `from` or `to` is left."""
    at = 0
    while at < len(tokens):
        match tokens[at : at + 3]:
            case [Day() as first, _Word.TO, Day() as last]:
                yield _period(first, last)
                at += 2
            case [frozenset() as start, _Word.TO, frozenset() as end]:
                yield _weekdays(start, end)
                at += 2
            case [_Word.FROM, _, _Word.TO]:
                pass
            case [_Word.FROM, Day() as first, *_] if first.year:
                yield Period(first, _LATEST)
                at += 1
            case [_Word.TO, Day() as last, *_] if last.year:
                yield Period(_EARLIEST, last)
                at += 1
            case [_Word.FROM | _Word.TO, *_]:
                raise ValueError
            case _:
                yield tokens[at]
        at += 1


def _period(first: Day, last: Day) -> Period:
    if last.year and not first.year:
        first = first._replace(year=last.year - (first[1:] > last[1:]))
        datetime.date(*first)
    if first.year and first > last:
        raise ValueError
    return Period(first, last)


def _weekdays(start: _Kinds, end: _Kinds) -> _Kinds:
    (first,), (last,) = start, end
    if not {first, last} <= WEEK:
        raise ValueError
    return frozenset(DayKind((first + step) % 7) for step in range((last - first) % 7 + 1))
