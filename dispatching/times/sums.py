"""The operating intervals of one dopravna, as sums of the rule book's steps. The arithmetic is exact.

                 first train ───▶●────────────────────────────●───▶
                                 │◀──────────── IK1 ────────▶│
                                 │◀─── IPV ───▶│◀─── IK2 ────▶│
    second train ─────────────────────────────▶●─────────────●───▶

The following-train interval runs from one train's arrival at the dopravna ahead to the next one's
departure from the dopravna behind.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from msgspec.structs import asdict

from dispatching.practice import Practice, Reporting, exact
from radioblock.language import mark
from radioblock.line.model import Direction, Dopravna
from radioblock.line.spec import Points
from radioblock.units import KMH

MINUTES_PER_M_AT_1_KMH = Fraction(6, 100)


@dataclass(frozen=True, slots=True)
class Entry:
    """The way in of the second train of a crossing."""

    walk_m: float
    """From where the first train stops to the outer points."""
    approach_m: float
    """From the board to where the second stops."""
    speed_kmh: float
    hand_points: bool = True
    simultaneous: bool = False
    """Both trains may enter together. Never at hand points, where one crew lets the other train in."""

    @classmethod
    def at(cls, place: Dopravna, end: Direction) -> "Entry":
        throat = place.throats[end]
        hand = throat.points is Points.HAND
        speed_kmh = round(place.speed_mps / KMH, 6)
        return cls(throat.points_m, throat.board_m, speed_kmh, hand, place.simultaneous_entries and not hand)


class Step(NamedTuple):
    number: str
    """The step's number in the rule book's table."""
    words: str
    formula: str
    """With each quantity in braces, so that it can be filled with numbers or with a spreadsheet's cells."""
    minutes: Fraction


class Interval(NamedTuple):
    steps: tuple[Step, ...]
    minutes: Fraction
    rounded: Fraction

    @property
    def seconds(self) -> float:
        return 60 * self.minutes.numerator / self.minutes.denominator

    @property
    def rounded_s(self) -> float:
        return 60 * self.rounded.numerator / self.rounded.denominator


class Intervals:
    def __init__(self, entry: Entry, practice: Practice) -> None:
        self.entry, self.practice = entry, practice
        self.quantities: dict[str, float] = asdict(practice.times) | {
            "walk": entry.walk_m,
            "approach": entry.approach_m,
            "speed": entry.speed_kmh,
            "office_walk": practice.office_walk_m,
        }
        self._value = {name: exact(value) for name, value in self.quantities.items()}
        dispatch = self._plain("9", mark("dispatch and depart"), "dispatch")
        self.arrival = self._sum(*self._arrival())
        """From standing still to the release. It is a part of each of the others."""
        self.ik1 = self._sum(*self._arrival(), *self._letting_in(throws=True), *self._report(), dispatch)
        self.ik2 = self._sum(*self._arrival(), dispatch)
        self.ipv, self.ipv_thrown = self._ipv(throws=False), self._ipv(throws=True)
        self.following = self._sum(*self._arrival(), *self._report(), dispatch)

    def named(self) -> dict[str, Interval]:
        return {name: getattr(self, name) for name in NAMES}

    def working(self, step: Step) -> str:
        numbers = {name: f"{value:.10g}" for name, value in self.quantities.items()}
        return step.formula.format(**numbers).replace("*", " × ").replace("/", " / ").replace("+", " + ")

    def _sum(self, *steps: Step) -> Interval:
        minutes = sum((step.minutes for step in steps), Fraction())
        return Interval(steps, minutes, self.practice.rounded(minutes))

    def _ipv(self, *, throws: bool) -> Interval:
        if self.entry.simultaneous:
            return self._sum()
        return self._sum(*self._arrival(), *self._letting_in(throws=throws))

    def _arrival(self) -> Iterator[Step]:
        if self.practice.by_voice:
            yield self._secure()
        yield from self._report()

    def _report(self) -> Iterator[Step]:
        office = self.practice.reporting is Reporting.OFFICE
        if office:
            yield self._walk("2", mark("walk to the office"), "office_walk")
            yield self._plain("3", mark("unlock it"), "unlock")
        if self.practice.by_voice:
            yield self._plain("4", mark("report"), "report")
        if office:
            yield self._plain("5", mark("lock it"), "lock")

    def _letting_in(self, *, throws: bool) -> Iterator[Step]:
        if self.entry.hand_points:
            if not self.practice.by_voice:
                yield self._secure()
            yield self._walk("6", mark("walk to the outer points"), "walk")
            if throws:
                yield self._plain("7", mark("throw the points"), "throw")
            yield self._plain("8", mark("signal the second train in"), "signal_in")
        if not self.entry.simultaneous:
            value = self._value
            minutes = value["reaction"] + MINUTES_PER_M_AT_1_KMH * value["approach"] / value["speed"]
            yield Step("td", mark("the second train runs in"), "{reaction}+0.06*{approach}/{speed}", minutes)

    def _secure(self) -> Step:
        return self._plain("1", mark("secure the vehicle"), "secure")

    def _plain(self, number: str, words: str, time: str) -> Step:
        return Step(number, words, f"{{{time}}}", self._value[time])

    def _walk(self, number: str, words: str, distance: str) -> Step:
        minutes = self._value["walk_10_m"] * self._value[distance] / 10
        return Step(number, words, f"{{walk_10_m}}*{{{distance}}}/10", minutes)


NAMES = {
    "ik1": (mark("IK1"), mark("from the first train's arrival to the second's departure")),
    "ik2": (mark("IK2"), mark("from the second train's arrival to the first's departure")),
    "ipv": (mark("IPV"), mark("between the arrivals, with the second train on the normal track")),
    "ipv_thrown": (
        mark("IPV, thrown"),
        mark("between the arrivals, with the first train on the normal track"),
    ),
    "following": (mark("Following"), mark("from one train's arrival ahead to the next one's departure")),
}
"""Each interval's key, short name and meaning."""
