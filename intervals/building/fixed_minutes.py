"""The wishes that tie a pattern to the clock, and its extra trains to the regular ones."""

import math
from collections.abc import Iterator

from intervals.building.paths import Path, Stay
from intervals.building.wishes import Event, Hours, Minute, Wishes
from intervals.solver.problem import ORIGIN, STEP_S, Moment, Problem, Ways, between, gap
from radioblock.errors import InputError
from radioblock.language import tr

_HOUR_S = 3600


def keep_minute(problem: Problem, wishes: Wishes, minute: Minute, regular: list[Path]) -> None:
    if not minute.has_hour and wishes.every_s % _HOUR_S and _HOUR_S % wishes.every_s:
        raise InputError(f"{minute}: " + tr("At this interval the minutes change, so give an hour too."))
    every_s = wishes.every_s if minute.has_hour else math.gcd(wishes.every_s, _HOUR_S)
    stays = [stay for path in regular for stay in path.stays if stay.visit.place.name == minute.place]
    if minute.towards:
        stays = [each for each in stays if any(on.place.name == minute.towards for on in each.visit.later())]
    if not (windows := list(_windows(minute, *wishes.transfer_s, stays))):
        raise InputError(f"{minute}: " + tr("No regular train does that."))
    for moment, from_s, to_s in windows:
        shifts_s = problem.shifts_s(ORIGIN, moment, from_s, to_s, every_s)
        problem.require(*(between(ORIGIN, moment.after(each), from_s, to_s) for each in reversed(shifts_s)))


def keep_peak(problem: Problem, every_s: int, hours: Hours, paths: list[Path]) -> None:
    """One of these trains sets out in the peak, however short that is."""
    from_s, to_s = hours[0], hours[1] - STEP_S
    ways: Ways = [
        between(ORIGIN, path.leaves.after(shift_s), from_s, to_s)
        for path in paths
        for shift_s in problem.shifts_s(ORIGIN, path.leaves, from_s, to_s, every_s)
    ]
    problem.require(*ways)


def keep_symmetry(problem: Problem, every_s: int, symmetry_s: int, leaves: Moment, arrives: Moment) -> None:
    """A train leaves as long after that minute of some hour as its opposite arrives before it."""
    hours = range(every_s // math.gcd(every_s, _HOUR_S))
    sums_s = sorted({2 * (symmetry_s + hour * _HOUR_S) % every_s for hour in hours})
    ways: Ways = [
        between(ORIGIN, leaves, time_s, time_s) + between(ORIGIN, arrives.after(shift_s), mirror_s, mirror_s)
        for time_s in range(int(problem.earliest_s(leaves)), int(problem.latest_s(leaves)) + 1, STEP_S)
        for mirror_s in (sum_s - time_s for sum_s in sums_s)
        for shift_s in problem.shifts_s(ORIGIN, arrives, mirror_s, mirror_s, every_s)
    ]
    problem.require(*ways)


def keep_spacing(problem: Problem, every_s: int, extra: Path, paths: list[Path]) -> None:
    """Of the trains that leave its first place the same way, an extra keeps at least half the even gap from
    each, and the whole of it where that costs nothing.
    """
    start = extra.stays[0]
    alike = [stay for path in paths for stay in path.stays if _leave_alike(stay, start)]
    even_s = every_s / len(alike)
    least_s, most_s = even_s / 2, every_s - even_s / 2
    for stay in (each for each in alike if each is not start):
        last = problem.moment_near(start.leaves, -most_s, -least_s)
        shifts_s = problem.shifts_s(stay.leaves, start.leaves, least_s, most_s, every_s)
        problem.require(*(between(stay.leaves, last.after(each), 0, 0) for each in shifts_s))
        problem.preferences += [gap(last, start.leaves, even_s), gap(start.leaves, last, even_s - every_s)]


def _windows(
    minute: Minute, least_s: float, most_s: float, stays: list[Stay]
) -> Iterator[tuple[Moment, float, float]]:
    from_s, to_s = minute.from_s, minute.to_s
    arrivals = [stay.arrives for stay in stays if stay.before]
    departures = [stay.leaves for stay in stays if stay.after]
    if minute.event is Event.CONNECTS:
        yield from ((each, from_s - most_s, from_s - least_s) for each in arrivals)
        yield from ((each, to_s + least_s, to_s + most_s) for each in departures)
    else:
        yield from (
            (each, from_s, to_s) for each in (arrivals if minute.event is Event.ARRIVES else departures)
        )


def _leave_alike(one: Stay, other: Stay) -> bool:
    goes, also = one.visit.goes, other.visit.goes
    return bool(goes and also and goes.section == also.section and one.visit.place is other.visit.place)
