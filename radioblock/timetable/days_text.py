"""Running days as people write them: in English, in Czech, or in the signs of a Czech timetable.

Mon-Fri except holidays        X nejede 24., 31.XII.        6,+ od 1.VII. do 31.VIII.
"""

import datetime
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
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
    AND_ALSO = auto()
    """The Czech `i`, which after an exception may add to that."""
    EXCEPT = auto()
    NOT = auto()
    RUNS = auto()
    ONLY = auto()
    BUT = auto()


class DoubtfulDaysError(InputError):
    """The text does speak of running days, and may be meant in more than one way."""


_Kinds = frozenset[DayKind]
_Days = _Kinds | Day | Period
_Token = _Word | _Days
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
    "also": _Word.ALSO,
    "i take": _Word.AND_ALSO,
    "except krome mimo": _Word.EXCEPT,
    "not nejede": _Word.NOT,
    "runs jede": _Word.RUNS,
    "only jen pouze": _Word.ONLY,
    "but ale": _Word.BUT,
}
_WORDS = {word: meaning for words, meaning in _MEANINGS.items() for word in words.split()}
_FILLERS = r"[,;/&.()]|and|on|public|days?|a|ve?|o|dny|den|dnech|statni"
_MONTHS = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_TOKEN = re.compile(
    r"(?P<iso>\d{4}-\d\d?-\d\d?)(?:[ t]00:00(?::00)?)?"
    r"|(?P<day>\d\d?)\. ?(?:(?P<month>\d\d?|[ivx]{1,4})\.(?: ?(?P<year>\d{4}))?)?"
    r"|[a-z]+|\.\.|\S"
)


@lru_cache(maxsize=1_000)
def parse_days(text: str) -> RunningDays:
    """A period beside kinds of day limits them. A single date, or anything after `also`, adds to them.

    A date on which the train is said to run wins over an excepted kind of day.
    """
    reading = _Reading(text[:80])
    try:
        reading.refuse_seasonal_exception(tokens := _tokens(text))
        for words, days in _clauses(tokens):
            reading.take(words, days)
        return reading.running_days()
    except DoubtfulDaysError:
        raise
    except ValueError:
        advice = tr("'{text}' is not running days such as Mon-Fri, X, 6, + or 2026-03-11.", text=text[:80])
        raise InputError(advice) from None


@dataclass(slots=True)
class _Reading:
    """What the clauses of a text have said so far."""

    shown: str
    kinds: _Kinds | None = None
    within: list[Period] = field(default_factory=list)
    also: list[Period] = field(default_factory=list)
    except_kinds: _Kinds = frozenset()
    except_periods: list[Period] = field(default_factory=list)
    after_all: list[Period] = field(default_factory=list)
    """When it is said to run after an exception."""
    last_exception: _Word | None = None
    is_adding: bool = False

    def refuse_seasonal_exception(self, tokens: list[_Token]) -> None:
        """`not Sat from 1.VII. to 31.VIII.` excepts some Saturdays, not all of them and the summer too."""
        is_excepting = False
        for token, following in itertools.pairwise(tokens):
            if token in (_Word.NOT, _Word.EXCEPT, _Word.RUNS):
                is_excepting = token is not _Word.RUNS
            elif is_excepting and isinstance(token, frozenset) and following is _Word.FROM:
                words = tr(
                    "'{text}' excepts a kind of day in a period only. List those dates instead.",
                    text=self.shown,
                )
                raise DoubtfulDaysError(words)

    def take(self, words: list[_Word], days: list[_Days]) -> None:
        if words[-1:] == [_Word.BUT]:
            raise self._doubt()  # `daily but Sat` takes away, and `not Sat but 14.III.` adds.
        if _Word.NOT in words or _Word.EXCEPT in words:
            self._take_exception(_Word.NOT if _Word.NOT in words else _Word.EXCEPT, days)
        elif self.last_exception:
            self._take_after_exception(words, days)
        else:
            self.is_adding |= _Word.ALSO in words or _Word.AND_ALSO in words
            self._take_running(days)

    def _take_running(self, days: list[_Days]) -> None:
        for each in days:
            if not isinstance(each, frozenset):
                limits = isinstance(each, Period) and not self.is_adding
                (self.within if limits else self.also).append(_as_period(each))
            elif self.within:
                raise ValueError  # Each period would need kinds of day of its own.
            else:
                self.kinds = (self.kinds or frozenset()) | each

    def _take_exception(self, word: _Word, days: list[_Days]) -> None:
        if (self.last_exception, word) == (_Word.NOT, _Word.EXCEPT):
            raise self._doubt()  # It may be an exception from the exception.
        self.last_exception, periods = word, list[Period]()
        for each in days:
            if not isinstance(each, frozenset):
                periods.append(_as_period(each))
            elif periods:
                raise ValueError  # These kinds of day may be meant for those periods alone.
            else:
                self.except_kinds |= each
        self.except_periods += periods

    def _take_after_exception(self, words: list[_Word], days: list[_Days]) -> None:
        if _Word.ONLY in words or not (_Word.RUNS in words or _Word.ALSO in words):
            raise self._doubt()
        adds = _Word.ALSO in words or _Word.AND_ALSO in words
        for each in days:
            # Kinds of day, or a bare period, may be all that it runs on, or may undo the exception.
            if isinstance(each, frozenset) or (isinstance(each, Period) and not adds):
                raise self._doubt()
            self.after_all.append(_as_period(each))

    def running_days(self) -> RunningDays:
        self._refuse_contradiction()
        kinds, within, also = self.kinds, self.within, self.also + self.after_all
        if kinds is None:
            if (within or self.also) and not (within and self.except_kinds):
                return RunningDays(
                    also=tuple(sorted(within + also)), except_periods=tuple(self.except_periods)
                )
            if not (self.except_kinds or self.except_periods):
                raise ValueError
            if self.after_all and not self.except_kinds:
                raise self._doubt()  # Those dates would add nothing, so they may be its only ones.
            kinds = WEEK
        return RunningDays(kinds, tuple(within), tuple(also), self.except_kinds, tuple(self.except_periods))

    def _refuse_contradiction(self) -> None:
        for period in dict.fromkeys(self.after_all):
            if any(_overlap(period, each) for each in self.except_periods):
                raise DoubtfulDaysError(
                    tr(
                        "'{text}' says that it both runs and does not run on {days}. Except only the others.",
                        text=self.shown,
                        days=period,
                    )
                )

    def _doubt(self) -> DoubtfulDaysError:
        return DoubtfulDaysError(
            tr(
                "'{text}' may be meant in two ways. Write all the days on which it runs before the "
                "exceptions, as in 'X also 14.III. except 24.XII., 31.XII.'",
                text=self.shown,
            )
        )


def _clauses(tokens: list[_Token]) -> Iterator[tuple[list[_Word], list[_Days]]]:
    """Each run of days, with the words before it."""
    words, days = list[_Word](), list[_Days]()
    for token in _joined(tokens):
        if not isinstance(token, _Word):
            days.append(token)
        elif days:
            yield words, days
            words, days = [token], []
        else:
            words.append(token)
    if days:
        yield words, days


def _as_period(days: Day | Period) -> Period:
    return days if isinstance(days, Period) else Period(days, days)


def _overlap(one: Period, other: Period) -> bool:
    if one.first.year and other.first.year:
        return one.first <= other.last and other.first <= one.last
    if any(each.last >= each.first._replace(year=each.first.year + 1) for each in (one, other)):
        return True
    # One of them holds in every year, so the years do not matter.
    one, other = (Period(*(day._replace(year=EVERY_YEAR) for day in each)) for each in (one, other))
    return any(
        period.includes(datetime.date(_LEAP_YEAR, day.month, day.day))
        for period, day in ((one, other.first), (other, one.first))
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
