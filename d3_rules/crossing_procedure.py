"""A crossing at hand points, and the time that its steps take.

     1  The first train stops short of the outer points,      ┐
     2  its crew throws them,                                 │ only if its track is
     3  it enters,                                            │ not the normal one
     4  and the points go back to normal.                     ┘
     5  It stops at the platform,  6  and its driver reports.
     7  One of its crew walks to the far throat,  8  sets the points,  9  and signals the second in.
    10  The second train stops, and  11  its driver reports and asks to go on.  12  So does the first.
    13  Both leave. One from the other track has the points thrown, and stops beyond them while they go back.

At self-restoring points only 5, 6 and 10 to 13 remain, and both trains may enter together.
"""

from d3_rules import times


def throwing_s(walk_m: float) -> float:
    """A stop to throw points that are this far from the cab: steps 1 and 2, and each half of 13."""
    return times.SECURE_VEHICLE_S + walk_m * times.WALK_S_PER_M + times.THROW_POINTS_S


def signalling_in_s(walk_m: float, *, throws: bool) -> float:
    """Steps 7 to 9, from the first driver's report."""
    return walk_m * times.WALK_S_PER_M + times.THROW_POINTS_S * throws + times.SIGNAL_IN_S
