"""B is at 3000 m. Its fouling points are at 2900 and 3100."""

import pytest

from radioblock.line.model import Direction, Section
from radioblock.movement.vehicles import RAILCAR
from radioblock.timetable.runs import runs_of
from sim.checks.checker import Checker
from sim.world.body import Body
from sim.world.rails import Rails, TrackPart
from tests.sketches import branched, train

LINE = branched()


def body(start, end, front_x, track="1", moved_m=0.0):
    placed = Body(Rails(LINE), RAILCAR, runs_of(LINE, train(LINE, "1", f"{start} 6:00", f"{end} 6:30"))[0])
    way = placed.run.direction
    placed.rails.points["B", way.opposite].throw(track)
    placed.rails.points["B", Direction.UP].branch = Section("B", "D" if "D" in (start, end) else "C")
    placed.put(TrackPart(start, "1"), way * front_x)
    placed.moved_m = moved_m
    return placed


@pytest.mark.parametrize(
    ("one", "other", "where"),
    [
        (body("A", "C", 1500), body("C", "A", 1499), "A–B"),
        (body("A", "C", 1500), body("C", "A", 1501), None),
        (body("A", "C", 1500), body("A", "C", 1476), "A–B"),
        (body("A", "C", 1540, moved_m=45), body("C", "A", 1480, moved_m=25), "A–B"),  # through each other
        (body("A", "C", 3010, "1"), body("C", "A", 2990, "2"), None),
        (body("A", "C", 3010, "1"), body("C", "A", 2990, "1"), "B"),
        (body("A", "C", 3105, "1"), body("C", "A", 3090, "2"), "B"),  # foul of the points
        (body("A", "C", 3099, "1"), body("C", "A", 3090, "2"), None),
        (body("A", "C", 4500), body("D", "A", 4490), None),  # on different branches
    ],
)
def test_trains_collide_where_they_share_rails(one, other, where):
    checker = Checker()
    checker.positions([("1", one), ("2", other)], 0)

    assert [collision.where for collision in checker.collisions] == ([where] if where else [])


def test_two_cabs_that_show_one_resource_are_a_conflict():
    checker = Checker()
    checker.shown("cab 1", "1", ["a", "b"], 0)
    checker.shown("cab 1", "1", ["b"], 1)
    checker.shown("cab 2", "2", ["a"], 2)
    assert checker.conflicts == []

    checker.shown("cab 2", "2", ["a", "b"], 3)
    assert [(each.trains, each.resource) for each in checker.conflicts] == [(("1", "2"), "b")]
