"""Running days as a timetable prints them: the signs of a Czech timetable, and numbered notes for dates."""

import datetime
import itertools
from collections.abc import Iterable, Iterator, Set
from functools import cached_property
from typing import NamedTuple

from radioblock.language import Language, mark, spoken, tr
from radioblock.timetable.calendar import WEEK, Day, DayKind, Period, RunningDays

_WORKDAYS, _SUNDAYS_AND_HOLIDAYS, _WEEKDAYS = "⚒", "†", "①②③④⑤⑥⑦"
_MEANINGS = {
    _WORKDAYS: mark("Workdays: Monday to Friday, unless a public holiday"),
    _SUNDAYS_AND_HOLIDAYS: mark("Sundays and public holidays"),
}
_LONGEST_VALIDITY_DAYS = 1_100
_OPEN_START, _OPEN_END = Day.of(datetime.date.min), Day.of(datetime.date.max)


class Validity(NamedTuple):
    first: datetime.date
    last: datetime.date

    def dates(self) -> list[datetime.date]:
        return [self.first + datetime.timedelta(days) for days in range((self.last - self.first).days + 1)]

    def __str__(self) -> str:
        return tr("Valid from {first} to {last}", first=date_text(self.first), last=date_text(self.last))


def validity_of(calendars: Iterable[RunningDays | None]) -> Validity | None:
    """From the first date to the last, if all the calendars are bounded by dates within a few years."""
    ends: list[Day] = []
    for days in set(calendars):
        if days is None or (days.kinds and not days.within):
            return None
        ends += (day for period in (*days.within, *days.also) for day in period)
    if not ends or not all(day.year for day in ends):
        return None
    first, last = datetime.date(*min(ends)), datetime.date(*max(ends))
    return Validity(first, last) if (last - first).days <= _LONGEST_VALIDITY_DAYS else None


class Signs:
    """The signs of one document. It numbers the notes, and remembers what its legend must explain."""

    def __init__(self, validity: Validity | None) -> None:
        self._validity = validity
        self._plainest: dict[RunningDays, RunningDays] = {}
        self._notes: dict[str, int] = {}
        self._used: set[str] = set()

    def short(self, days: RunningDays | None) -> str:
        """Signs where they say all, and otherwise with the number of a note. Nothing for every day."""
        text, days = self.in_full(days), days and self._plain(days)
        if not days or (days.kinds and not _has_dates(days) and set(text) <= {*_MEANINGS, *_WEEKDAYS, *" –"}):
            return text
        number = self._notes.setdefault(text, len(self._notes) + 1)
        signs = (each for each in _kinds(days.kinds) if not each[0].isalpha())
        return " ".join((*signs, f"[{number}]"))

    def in_full(self, days: RunningDays | None) -> str:
        """Text that `parse_days` reads back. Nothing for every day."""
        text = "" if days is None or self._plain(days).is_daily else _in_words(self._plain(days))
        self._used.update(text)
        return text

    def legend(self) -> list[str]:
        lines = [f"{sign}  {tr(meaning)}" for sign, meaning in _MEANINGS.items() if sign in self._used]
        if self._used & set(_WEEKDAYS):
            lines.append(f"{_WEEKDAYS[0]}–{_WEEKDAYS[-1]}  " + tr("Days of the week, Monday to Sunday"))
        return lines

    def footnotes(self) -> list[str]:
        return [f"[{number}]  " + tr("Runs: {days}", days=text) for text, number in self._notes.items()]

    def _plain(self, days: RunningDays) -> RunningDays:
        """A feed lists dates. They become the weekly pattern that needs the fewest exceptions."""
        if not self._validity or days.kinds:
            return days
        if days not in self._plainest:
            dates = self._validity.dates()
            runs = {date for date in dates if days.includes(date)}
            self._plainest[days] = min(self._ways_to_say(runs, dates), key=_length) if runs else days
        return self._plainest[days]

    def _ways_to_say(self, runs: set[datetime.date], dates: list[datetime.date]) -> Iterator[RunningDays]:
        first, last = min(runs), max(runs)
        season = {date for date in dates if first <= date <= last}
        spells = [(is_run, list(group)) for is_run, group in itertools.groupby(dates, runs.__contains__)]
        for pattern, regular in self._patterns:
            yield _with_exceptions(pattern, regular, spells)
            if pattern.kinds and not pattern.except_kinds:
                seasonal = RunningDays(pattern.kinds, (Period(Day.of(first), Day.of(last)),))
                yield _with_exceptions(seasonal, regular & season, spells)

    @cached_property
    def _patterns(self) -> list[tuple[RunningDays, set[datetime.date]]]:
        """Each weekly pattern, with its dates."""
        assert self._validity
        dates, holidays = self._validity.dates(), frozenset({DayKind.HOLIDAYS})
        of_kind = {kind: set(filter(RunningDays(frozenset({kind})).includes, dates)) for kind in DayKind}
        patterns = []
        for count in range(len(WEEK) + 2):
            for kinds in map(frozenset, itertools.combinations(DayKind, count)):
                if DayKind.WORKDAYS in kinds and min(kinds) < DayKind.SAT:
                    continue
                regular = set[datetime.date]().union(*(of_kind[kind] for kind in kinds))
                patterns.append((RunningDays(kinds), regular))
                if kinds and kinds <= WEEK:
                    patterns.append(
                        (RunningDays(kinds, except_kinds=holidays), regular - of_kind[DayKind.HOLIDAYS])
                    )
        return patterns


def _with_exceptions(
    pattern: RunningDays, regular: Set[datetime.date], spells: list[tuple[bool, list[datetime.date]]]
) -> RunningDays:
    """`spells` are the unbroken runs of dates on which the train runs, or does not."""
    exceptions: dict[bool, list[Period]] = {True: [], False: []}
    for runs, dates in spells:
        if odd := [date for date in dates if (date in regular) != runs]:
            exceptions[runs].append(Period(Day.of(odd[0]), Day.of(odd[-1])))
    also, never = tuple(exceptions[True]), tuple(exceptions[False])
    return RunningDays(pattern.kinds, pattern.within, also, pattern.except_kinds, never)


def _length(days: RunningDays) -> int:
    """How much there is to read. A date counts as two signs."""
    periods = (*days.within, *days.also, *days.except_periods)
    return 2 * sum(len(set(period)) for period in periods) + len(_kinds(days.kinds)) + len(days.except_kinds)


def _has_dates(days: RunningDays) -> bool:
    return bool(days.within or days.also or days.except_periods)


def _kinds(kinds: Set[DayKind]) -> list[str]:
    if kinds >= WEEK:
        return [tr("daily")]
    pair = {DayKind.SUN, DayKind.HOLIDAYS}
    signs, weekdays = (
        [_WORKDAYS] * (DayKind.WORKDAYS in kinds),
        (kinds - pair if pair <= kinds else kinds) & WEEK,
    )
    for _, group in itertools.groupby(enumerate(sorted(weekdays)), key=lambda each: each[1] - each[0]):
        run = [_WEEKDAYS[day] for _, day in group]
        signs += [f"{run[0]}–{run[-1]}"] if len(run) > 2 else run
    if DayKind.HOLIDAYS in kinds:
        signs.append(_SUNDAYS_AND_HOLIDAYS if pair <= kinds else tr("holidays"))
    return signs


def _in_words(days: RunningDays) -> str:
    regular = " ".join(filter(None, (*_kinds(days.kinds), ", ".join(map(_period, days.within)))))
    also = ", ".join(map(_period, days.also))
    text = tr("{days}, also {dates}", days=regular, dates=also) if regular and also else regular or also
    exceptions = ", ".join([*_kinds(days.except_kinds), *map(_period, days.except_periods)])
    if text and exceptions:
        return tr("{days}, except {dates}", days=text, dates=exceptions)
    return text or tr("never")


def _period(period: Period) -> str:
    first, last = map(_day, period)
    if period.last == _OPEN_END:
        return tr("from {first}", first=first)
    if period.first == _OPEN_START:
        return tr("until {last}", last=last)
    return first if first == last else f"{first} – {last}"


def _day(day: Day) -> str:
    return f"{day.day}.{day.month}.{day.year}" if day.year and spoken() is Language.CS else str(day)


def date_text(date: datetime.date) -> str:
    return _day(Day.of(date))
