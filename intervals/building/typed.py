"""Wishes, and one more train, from the words that a planner types."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from dispatching.plan import Plan
from intervals.building.adding import WINDOW_S
from intervals.building.drafts import draft
from intervals.building.wishes import (
    LONGEST_INTERVAL_MIN,
    SHORTEST_INTERVAL_MIN,
    STOP_S,
    Buffer,
    Ends,
    Event,
    Extra,
    Hours,
    Minute,
    MostUnits,
    Symmetry,
    Wish,
    Wishes,
)
from intervals.solver.problem import STEP_S
from radioblock.errors import InputError, concerning
from radioblock.exchange.timetables.cells import parse_train_number
from radioblock.language import tr
from radioblock.line.model import Dopravna, Line
from radioblock.names import hint
from radioblock.timetable.model import MAX_TRAINS, Train, check_number
from radioblock.units import DAY_S, parse_count, parse_option, parse_time

MOST_OF_A_KIND = 8
"""Of runs, peaks, short workings, and each kind of fixed minute."""
_LATEST_END_S = 30 * 3600
_RANGE = re.compile(r"\s*[-–]\s*")


@dataclass(frozen=True)
class TypedWishes:
    every: str = "120"
    hours: str = "5:00-21:00"
    vehicle: str = "railcar"
    stop: str = "0.5"
    transfer: str = "4-15"
    buffer: str | None = None
    symmetry: str | None = None
    units: str | None = None
    peak: Sequence[str] = ()
    short: Sequence[str] = ()
    connect: Sequence[str] = ()
    arrive: Sequence[str] = ()
    leave: Sequence[str] = ()
    run: Sequence[str] = ()

    def read(self, plan: Plan) -> Wishes:
        with concerning("--hours"):
            hours = _hours(self.hours)
        with concerning("--vehicle"):
            vehicle = plan.practice.vehicle(self.vehicle).name
        with concerning("--transfer"):
            least, most = (60 * parse_option("", each, 0, 120) for each in _range(self.transfer))
            if least > most:
                raise InputError(tr("Give the least minutes and then the most, as in 4-15."))
        with concerning("--run"):
            runs = tuple(dict.fromkeys(_ends(plan.line, text) for text in _not_too_many(self.run)))
        return Wishes(
            60 * parse_count("--every", self.every, SHORTEST_INTERVAL_MIN, LONGEST_INTERVAL_MIN),
            hours,
            vehicle,
            round(60 * parse_option("--stop", self.stop, 0, 10)),
            (least, most),
            runs,
            tuple(dict.fromkeys(self._further(plan.line))),
        )

    def _further(self, line: Line) -> Iterator[Wish]:
        for option in ("peak", "short", *Event):
            with concerning(f"--{option}"):
                yield from [_wish(line, option, text) for text in _not_too_many(getattr(self, option))]
        if self.buffer and (buffer_min := parse_option("--buffer", self.buffer, 0, 60)):
            yield Buffer(60 * buffer_min)
        if self.symmetry:
            yield Symmetry(
                STEP_S * round(60 * parse_option("--symmetry", self.symmetry.lstrip(":"), 0, 59.5) / STEP_S)
            )
        if self.units:
            yield MostUnits(parse_count("--units", self.units, 1, 1_000))


@dataclass(frozen=True)
class TypedTrain:
    number: str
    start: str
    end: str
    after: str
    before: str | None = None
    vehicle: str | None = None
    halts: bool | None = None
    """By default it stops at them, unless it is hauled."""

    def read(self, plan: Plan) -> tuple[Train, float, float]:
        """The train on an empty line, and the first and last time at which it may leave."""
        with concerning("--train"):
            line, number = plan.line, new_number(plan, self.number)
        with concerning("--vehicle"):
            vehicle = plan.practice.vehicle(self.vehicle or plan.practice.vehicle_of.get(number, "railcar"))
        with concerning("--from, --to"):
            ends = _two_dopravny(line, self.start, self.end)
        with concerning("--after"):
            after_s = parse_time(self.after)
        with concerning("--before"):
            before_s = parse_time(self.before) if self.before else after_s + WINDOW_S
            before_s += DAY_S * (before_s + DAY_S / 2 <= after_s)  # 23:45, and then 1:00
            if before_s < after_s:
                raise InputError(tr("It is earlier than --after."))
        halts = not vehicle.hauled if self.halts is None else self.halts
        train = draft(plan.running, number, line.path(*ends), vehicle, stop_s=STOP_S, halts=halts)
        if after_s + train.last.due_s >= 2 * DAY_S:
            raise InputError("--after: " + tr("A train runs from 00:00, and until before 48:00."))
        return train, after_s, min(before_s, after_s + DAY_S)


def new_number(plan: Plan, typed: str) -> str:
    number = parse_train_number(typed.strip())
    if not number or any(each.number == number for each in plan.timetable):
        raise InputError(tr("Give a number that no other train has."))
    if len(plan.timetable) >= MAX_TRAINS:
        raise InputError(tr("The timetable is at its limit of {limit} trains.", limit=MAX_TRAINS))
    check_number(number)
    return number


def pinned_trains(plan: Plan, texts: Sequence[str]) -> frozenset[str]:
    numbers = {train.number for train in plan.timetable}
    typed = (each.strip() for text in texts for each in ([text] if text in numbers else text.split(",")))
    pinned = frozenset(filter(None, typed))
    for number in sorted(pinned - numbers):
        raise InputError(
            "--pin: " + tr("The timetable has no train {train}.", train=number) + hint(number, numbers)
        )
    return pinned


def _not_too_many(texts: Sequence[str]) -> Sequence[str]:
    if len(texts) > MOST_OF_A_KIND:
        raise InputError(tr("It may be given {limit} times at most.", limit=MOST_OF_A_KIND))
    return texts


def _wish(line: Line, option: str, text: str) -> Wish:
    if option == "short":
        return Extra(_ends(line, text))
    if option == "peak":
        hours, _, places = text.partition(",")
        return Extra(_ends(line, places) if places else None, _hours(hours))
    name, equals, times = text.rpartition("=")
    if not equals:
        raise InputError(tr("Write the place and the minute, as in 'Volary=58' or 'Volary=7:58'."))
    first, last = (_minute(each) for each in _range(times))
    if first[1] != last[1]:
        raise InputError(tr("Give both times with an hour, or neither."))
    over_s = (DAY_S if first[1] else 3600) * (last[0] < first[0])
    name, _, towards = (name, "", "") if name in line.places else name.partition(">")
    place, onward = _two_dopravny(line, name, towards) if towards else (_dopravna(line, name), None)
    return Minute(Event(option), place, first[0], last[0] + over_s, first[1], onward)


def _minute(text: str) -> tuple[int, bool]:
    """The time, and whether it has an hour."""
    if ":" in text.strip(" :"):
        return parse_time(text.strip()), True
    return round(60 * parse_option("", text.strip(" :"), 0, 59.5)), False


def _range(text: str) -> tuple[str, str]:
    first, *rest = _RANGE.split(text.strip(), maxsplit=1)
    return first, rest[0] if rest else first


def _hours(text: str) -> Hours:
    from_s, to_s = (parse_time(f"{each}:00" if each.isdigit() else each) for each in _range(text))
    to_s += DAY_S * (to_s < from_s)
    if not from_s + 60 <= to_s <= min(from_s + DAY_S, _LATEST_END_S):
        raise InputError(tr("Give up to 24 hours that end by 6:00 of the next day, as in 5:00-21:00."))
    return STEP_S * (from_s // STEP_S), STEP_S * (to_s // STEP_S)


def _ends(line: Line, text: str) -> Ends:
    """One place alone means from the line's first. A name may itself have a comma in it."""
    cuts = [(text[:at], text[at + 1 :]) for at, letter in enumerate(text) if letter == ","]
    errors = []
    for start, end in [*cuts, (next(iter(line.dopravny)), text)]:
        try:
            return _two_dopravny(line, start, end)
        except InputError as error:
            errors.append(error)
    raise errors[0]


def _two_dopravny(line: Line, start: str, end: str) -> Ends:
    ends = _dopravna(line, start), _dopravna(line, end)
    if ends[0] == ends[1]:
        raise InputError(tr("It leads from {name} to the same place.", name=ends[0]))
    return ends


def _dopravna(line: Line, typed: str) -> str:
    if not isinstance(place := line.find(typed.strip()), Dopravna):
        raise InputError(tr("{name} is only a halt.", name=place.name))
    return place.name
