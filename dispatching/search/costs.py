"""What a dispatcher wants to avoid, in seconds of a passenger train's delay. The figures are ours."""

from collections.abc import Mapping

from dispatching.forecast.day import Passed
from dispatching.forecast.hop import Hop
from radioblock.timetable.model import TrainKind

WEIGHTS = {TrainKind.EXPRESS: 2.0, TrainKind.PASSENGER: 1.0, TrainKind.FREIGHT: 0.25, TrainKind.EMPTY: 0.25}
MOVED_CROSSING_S = 30.0
OTHER_TRACK_S = 15.0
"""A change of track for a train with passengers, who have been told the planned one."""
CUT_OFF_S = 120.0
"""Running in between the way in and a train that passengers are walking to."""
NO_PLATFORM_S = 900.0
STRANDED_S = 1e6


def delay_cost_s(hop: Hop, arrived_s: float) -> float:
    """The delay at the end of a train's last hop, weighted by its kind."""
    return WEIGHTS[hop.train.kind] * (arrived_s - hop.due_s) if arrived_s > hop.due_s else 0.0


def weighted_delay_s(passed: Mapping[Hop, Passed]) -> float:
    """Of all trains, at their last places."""
    return sum([delay_cost_s(hop, run.arrived_s) for hop, run in passed.items() if hop.ends])
