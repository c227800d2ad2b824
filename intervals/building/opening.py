"""The least that must be built before a timetable is possible."""

import heapq
import itertools
import time
from collections.abc import Iterator
from typing import NamedTuple

from dispatching.plan import Plan
from intervals.building.obstacles import Bottleneck, bottleneck
from intervals.building.pattern import Drafts
from intervals.building.wishes import Wishes
from intervals.upgrades import Upgrade, Work, effort, possible, upgraded
from radioblock.errors import InputError

SECONDS = 12.0


class Opening(NamedTuple):
    upgrades: tuple[Upgrade, ...]
    is_least: bool


def least_upgrades(plan: Plan, wishes: Wishes, seconds: float = SECONDS) -> Opening | None:
    """A set that leaves no bottleneck, if one is found in the time: that of least effort, or else any."""
    plan, began_s = plan.with_trains(()), time.monotonic()
    upgrades = possible(plan)
    if (least := _by_effort(plan, wishes, upgrades, began_s + seconds / 2)) is not None:
        return Opening(least, is_least=True)
    enough = _one_bottleneck_at_a_time(plan, wishes, upgrades, began_s + seconds)
    return Opening(enough, is_least=False) if enough else None


def _by_effort(
    plan: Plan, wishes: Wishes, upgrades: list[Upgrade], until_s: float
) -> tuple[Upgrade, ...] | None:
    """Whatever opens the line must open each of its bottlenecks. So a set grows only by what bears on one."""
    order, seen = itertools.count(), set[frozenset[Upgrade]]()
    waiting: list[tuple[float, int, tuple[Upgrade, ...]]] = [(0.0, next(order), ())]
    while waiting and time.monotonic() < until_s:
        *_, chosen = heapq.heappop(waiting)
        if (drafts := _after(plan, chosen)) is None:
            continue
        if (tight := bottleneck(drafts, wishes)) is None:
            return chosen
        for upgrade in _bearing_on(tight, plan, upgrades):
            more = (*(each for each in chosen if not upgrade.replaces(each)), upgrade)
            if frozenset(more) not in seen:
                seen.add(frozenset(more))
                heapq.heappush(waiting, (effort(plan.line, more), next(order), more))
    return None


def _one_bottleneck_at_a_time(
    plan: Plan, wishes: Wishes, upgrades: list[Upgrade], until_s: float
) -> tuple[Upgrade, ...]:
    """Each gets a loop, or else the least of the other works."""
    chosen: tuple[Upgrade, ...] = ()
    drafts: Drafts | None = Drafts(plan)
    while drafts and time.monotonic() < until_s:
        if (tight := bottleneck(drafts, wishes)) is None:
            return chosen
        left = (each for each in _bearing_on(tight, plan, upgrades) if not any(map(each.replaces, chosen)))
        ranked = sorted(left, key=lambda each: (each.work is not Work.LOOP, effort(plan.line, [each])))
        drafts = None
        for upgrade in ranked:
            if drafts := _after(plan, (*chosen, upgrade)):
                chosen += (upgrade,)
                break
    return ()


def _after(plan: Plan, upgrades: tuple[Upgrade, ...]) -> Drafts | None:
    try:
        return Drafts(upgraded(plan, upgrades))
    except InputError:  # two new loops with no room between them
        return None


def _bearing_on(tight: Bottleneck, plan: Plan, upgrades: list[Upgrade]) -> Iterator[Upgrade]:
    """The loops come from the middle outwards, as one in the middle leaves the most to spare."""
    line = plan.line
    ways = (line.path(*pair) for pair in itertools.combinations_with_replacement(tight.places, 2))
    inside = {place.name: place.x_m for way in ways for place in way}
    middle_m = (min(inside.values()) + max(inside.values())) / 2
    yield from (each for each in upgrades if each.work in (Work.RADIOBLOCK, Work.SPEED))
    yield from sorted(
        (each for each in upgrades if each.place in inside),
        key=lambda each: abs(inside[each.place or ""] - middle_m),
    )
