"""Why no pattern exists: the wishes that clash, or else the part of the line that is too tight."""

import itertools
import time
from collections.abc import Iterator, Set
from dataclasses import dataclass, replace

from intervals.building.pattern import Drafts, Pattern
from intervals.building.wishes import LONGEST_INTERVAL_MIN, Wish, Wishes
from intervals.solver import solve
from radioblock.line.model import Dopravna, Line, places_along
from radioblock.line.switchbacks import through_runs

_SECONDS = 3.0


@dataclass(frozen=True)
class Bottleneck:
    places: tuple[str, ...]
    """Dopravny that, with the sections between them, cannot take the trains even if all else could."""

    def __str__(self) -> str:
        return "–".join(self.places)


def is_impossible(drafts: Drafts, wishes: Wishes, only: Set[str] | None = None) -> bool:
    """Proved to be."""
    outcome = solve(Pattern(drafts, wishes, only).problem, _SECONDS, any_will_do=True)
    return outcome.solution is None and outcome.is_proved


def clashing(drafts: Drafts, wishes: Wishes) -> tuple[Wish, ...]:
    """Further wishes that cannot all be met at this interval, though they could if any one were dropped.

    There are none if the line cannot take the interval at all. A pair is looked for before a larger set.
    """
    for count in range(min(len(wishes.further), 3)):
        for some in itertools.combinations(wishes.further, count):
            if is_impossible(drafts, replace(wishes, further=some)):
                return some
    for wish in wishes.further:
        if is_impossible(drafts, wishes.without(wish)):
            wishes = wishes.without(wish)
    return wishes.further


def bottleneck(drafts: Drafts, wishes: Wishes) -> Bottleneck | None:
    """None if a pattern exists, or may. A stretch between two loops is named before any larger part."""
    line = drafts.plan.line
    for places in sorted(_between_loops(line), key=lambda each: -_running_s(drafts, wishes, each)):
        if is_impossible(drafts, wishes, set(places)):
            return Bottleneck(places)
    if not is_impossible(drafts, wishes):
        return None
    places = tuple(line.dopravny)
    for name in line.dopravny:
        if is_impossible(drafts, wishes, set(places) - {name}):
            places = tuple(each for each in places if each != name)
    return Bottleneck(places)


def shortest_interval_s(drafts: Drafts, wishes: Wishes) -> int | None:
    """The shortest in whole minutes, from that of `wishes` on, for which a pattern is soon found."""
    until_s = time.monotonic() + _SECONDS
    slowest_s = max(_running_s(drafts, wishes, each) for each in _between_loops(drafts.plan.line))
    for every_s in range(max(wishes.every_s, 60 * int(slowest_s // 60)), 60 * LONGEST_INTERVAL_MIN + 1, 60):
        if solve(
            Pattern(drafts, replace(wishes, every_s=every_s)).problem, _SECONDS, any_will_do=True
        ).solution:
            return every_s
        if time.monotonic() > until_s:
            break
    return None


def _between_loops(line: Line) -> Iterator[tuple[str, ...]]:
    for run in through_runs(line):
        places = [each for each in places_along(run) if isinstance(each, Dopravna)]
        ends = [at for at, place in enumerate(places) if place.has_loop or at in (0, len(places) - 1)]
        for start, end in itertools.pairwise(ends):
            yield tuple(place.name for place in places[start : end + 1])


def _running_s(drafts: Drafts, wishes: Wishes, places: tuple[str, ...]) -> float:
    """How long all the trains of one interval are in the sections between these places."""
    passages = drafts.usage(wishes).passages
    inside = (section for section in passages if {section.down, section.up} <= set(places))
    return sum(passage.to_s - passage.from_s for section in inside for passage in passages[section])
