"""`make`, `add` and `mend` against trying every half minute, with the check as the judge.

A pattern must also run in the forecast, on its planned tracks and with no train waiting for another.

A ══════ B ══════ C       stations at the ends, and a loop between
"""

import itertools
import math
import random

import pytest

from dispatching.forecast.day import Day
from dispatching.forecast.network import Network
from dispatching.plan import Plan
from dispatching.practice import Practice, Reporting
from intervals.building.adding import slots
from intervals.building.making import Made, make
from intervals.building.mending import mend
from intervals.building.pattern import Drafts
from intervals.building.typed import TypedTrain
from intervals.building.wishes import Wishes
from intervals.check import check
from radioblock.line.spec import Kind, Points
from radioblock.timetable.model import Call, Train
from tests.sketches import dopravna, line_of

HALF = 30
EIGHT = 8 * 3600


def small_plan(points, first_min, second_min, reporting=Reporting.RADIO):
    ends = {"kind": Kind.STATION, "points": Points.SIGNALLER}
    line = line_of(dopravna("A", 0, **ends), dopravna("B", 2, points=points), dopravna("C", 4, **ends))
    times = {("A", "B"): first_min, ("B", "C"): second_min}
    own = {(*pair[::order], None): each for pair, each in times.items() for order in (1, -1)}
    return Plan(line, (), Practice(own_times_min=own, reporting=reporting))


def runs_s(plan, way):
    return [60 * plan.practice.own_times_min[(*pair, None)] for pair in itertools.pairwise(way)]


def timed(plan, number, way, times_s, track):
    start, middle, end = (plan.line.places[name] for name in way)
    leaves_s, comes_s, goes_s, arrives_s = times_s
    return Train(
        number,
        (Call(start, None, leaves_s), Call(middle, comes_s, goes_s, track), Call(end, arrives_s, None)),
    )


def unhurried(plan, number, way, leaves_s, stop_s, track):
    first_s, second_s = runs_s(plan, way)
    return timed(plan, number, way, list(itertools.accumulate([leaves_s, first_s, stop_s, second_s])), track)


def is_clean(plan, *trains):
    return not check(plan.with_trains(trains))


def runs_to_time(plan, *trains):
    day = Day(network := Network(plan.with_trains(trains)), lambda train: 0).run_all()
    tracks = ((hop.parts[-1].end.track, network.track_name(each.track)) for hop, each in day.passed.items())
    return all(planned in (None, taken) for planned, taken in tracks) and all(
        each.seconds < HALF for each in day.waits
    )


def best_pattern(plan, every_s):
    """Travel time and units, by trying ever longer stops at B, with each offset and use of its tracks."""
    for waiting in range(2 * every_s // HALF - 1):
        units = []
        for up, offset, tracks in itertools.product(range(waiting + 1), range(every_s // HALF), ("12", "21")):
            ways = (("ABC", 0, up, tracks[0]), ("CBA", offset, waiting - up, tracks[1]))
            trains = [
                unhurried(
                    plan, f"{way}{copy}", way, EIGHT + copy * every_s + HALF * at, HALF * (1 + waits), track
                )
                for copy in range(3)
                for way, at, waits, track in ways
            ]
            if is_clean(plan, *trains) and runs_to_time(plan, *trains):
                turns = itertools.permutations(trains[:2])
                units.append(
                    sum(math.ceil((a.last.due_s + 180 - b.first.leaves_s) / every_s) for a, b in turns)
                )
        if units:
            return 2 * sum(runs_s(plan, "ABC")) + HALF * (2 + waiting), min(units)
    return None


@pytest.mark.parametrize(
    ("points", "first_min", "second_min", "every_min", "reporting"),
    [
        (Points.SELF_RESTORING, 3, 4, 20, Reporting.RADIO),
        (Points.SELF_RESTORING, 3, 4, 10, Reporting.RADIO),
        (Points.SELF_RESTORING, 4.5, 2, 10, Reporting.TERMINAL),
        (Points.HAND, 3, 4, 14, Reporting.RADIO),
        pytest.param(Points.HAND, 2, 4, 10, Reporting.RADIO, marks=pytest.mark.long),
        pytest.param(Points.HAND, 4, 4, 12, Reporting.TERMINAL, marks=pytest.mark.long),
        pytest.param(Points.HAND, 4, 4, 10, Reporting.RADIO, marks=pytest.mark.long),
    ],
)
def test_make_finds_the_least_travel_and_then_the_fewest_units(
    points, first_min, second_min, every_min, reporting
):
    plan = small_plan(points, first_min, second_min, reporting)

    made = make(Drafts(plan), Wishes(60 * every_min, (EIGHT, EIGHT + 6 * 60 * every_min)))

    found = (made.travel_s, made.units) if isinstance(made, Made) else None
    assert found == best_pattern(plan, 60 * every_min)


def random_trains(plan, chance, count, within):
    ways = [chance.choice(("ABC", "CBA")) for _ in range(count)]
    return [
        unhurried(
            plan,
            str(at),
            way,
            EIGHT + HALF * chance.randrange(within),
            HALF * chance.randint(1, 9),
            chance.choice("12"),
        )
        for at, way in enumerate(ways)
    ]


def best_path(plan, way):
    """The soonest arrival, with the latest departure for it. A run may be up to a minute slower."""
    first_s, second_s = runs_s(plan, way)
    for arrives_s in itertools.count(EIGHT + first_s + HALF + second_s, HALF):
        latest_s = arrives_s - second_s - HALF - first_s
        for leaves_s in range(int(latest_s), EIGHT - 1, -HALF):
            slower = itertools.product(range(min(11, int(latest_s - leaves_s) // HALF + 1)), range(2), "12")
            for first, second, track in slower:
                times_s = (
                    leaves_s,
                    leaves_s + first_s + HALF * first,
                    arrives_s - second_s - HALF * second,
                    arrives_s,
                )
                if times_s[2] - times_s[1] >= HALF and is_clean(
                    plan, *plan.timetable, timed(plan, "9", way, times_s, track)
                ):
                    return leaves_s, arrives_s
    raise AssertionError


@pytest.mark.parametrize("seed", [2, *(pytest.param(each, marks=pytest.mark.long) for each in range(3, 13))])
def test_add_finds_the_soonest_arrival_and_then_the_quickest_journey(seed):
    chance = random.Random(seed)
    plan = small_plan(chance.choice([Points.HAND, Points.SELF_RESTORING]), 2, 3)
    plan = plan.with_trains(
        next(tuple(each) for _ in range(999) if is_clean(plan, *(each := random_trains(plan, chance, 2, 16))))
    )
    way = chance.choice(("ABC", "CBA"))

    best = next(slots(plan, *TypedTrain("9", way[0], way[2], "8:00").read(plan))).train

    assert (best.first.leaves_s, best.last.due_s) == best_path(plan, way)
    assert is_clean(plan, *plan.timetable, best)


def retimed(plan, train, most):
    """Each way to move its four times by `most` half minutes in all, with that amount."""
    way, middle = [call.place.name for call in train.calls], train.calls[1]
    was_s = (train.first.leaves_s, middle.due_s, middle.leaves_s, train.last.due_s)
    for moves in itertools.product(range(-most, most + 1), repeat=4):
        if sum(map(abs, moves)) <= most and moves[0] <= moves[1] and moves[2] <= moves[3]:
            times_s = [time_s + HALF * move for time_s, move in zip(was_s, moves, strict=True)]
            for track in "12" * (times_s[2] - times_s[1] >= HALF):
                yield sum(map(abs, moves)), timed(plan, train.number, way, times_s, track)


@pytest.mark.parametrize(
    "seed", [1, 2, *(pytest.param(each, marks=pytest.mark.long) for each in range(3, 11))]
)
def test_no_timetable_without_findings_is_nearer_than_the_mended_one(seed):
    pytest.importorskip("ortools")
    chance = random.Random(seed)
    plan = small_plan(chance.choice([Points.HAND, Points.SELF_RESTORING]), 2, 3)
    days = (plan.with_trains(tuple(random_trains(plan, chance, 2, 16))) for _ in range(999))
    day, mended = next((day, mended) for day in days if 3 * HALF <= (mended := mend(day)).moved_s <= 7 * HALF)
    less = int(mended.moved_s) // HALF - 1

    one, other = (list(retimed(plan, train, less)) for train in day.timetable)

    assert is_clean(plan, *mended.timetable)
    assert mended.moved_s == sum(
        abs(was.due_s - now.due_s) + abs(was.leaves_s - now.leaves_s) * (at == 1)
        for old, new in zip(day.timetable, mended.timetable, strict=True)
        for at, (was, now) in enumerate(zip(old.calls, new.calls, strict=True))
    )
    assert not any(
        is_clean(plan, a, b) for (cost, a), (more, b) in itertools.product(one, other) if cost + more <= less
    )
