"""A crossing at hand points.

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

SHORT_OF_THE_POINTS_M = 10.0
"""Ours: how far from hand points a train stops to have them thrown."""
KEY_OUT_KMH = 30.0
"""Ours: the speed of a train whose crew is working points."""
