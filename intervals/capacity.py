"""How many trains an hour the single track can take, when they run in turn in each direction.

Between two neighbouring loops one pair of trains takes both running times and one crossing at each end.
At each end the train that comes off the stretch is as likely to be first as second, so a crossing counts
as the mean of IK1 and IK2. One train in two leaves by hand points that it must throw. So does one in
two enter over self-restoring points, where those at both ends lead to the same track.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from dispatching.plan import Plan
from dispatching.times.running_times import stopping_train
from radioblock.line.model import Direction, Dopravna, places_along
from radioblock.line.spec import Points
from radioblock.movement.vehicles import Vehicle


class Bottleneck(NamedTuple):
    start: Dopravna
    end: Dopravna
    period_s: float

    @property
    def trains_an_hour(self) -> float:
        return 2 * 3600 / self.period_s

    def __str__(self) -> str:
        return f"{self.start.name}–{self.end.name}"


def limiting_stretch(plan: Plan, vehicle: Vehicle) -> Bottleneck:
    return max(_stretches(plan, vehicle), key=lambda stretch: stretch.period_s)


def _stretches(plan: Plan, vehicle: Vehicle) -> Iterator[Bottleneck]:
    for run in plan.line.runs:
        places = places_along(run)
        loops = [
            place
            for place in places
            if isinstance(place, Dopravna)
            and (place in (places[0], places[-1]) or (place.has_loop and place.can_hold(vehicle.length_m)))
        ]
        for start, end in itertools.pairwise(loops):
            period_s = _one_way_s(plan, vehicle, start, end) + _one_way_s(plan, vehicle, end, start)
            yield Bottleneck(start, end, period_s)


def _one_way_s(plan: Plan, vehicle: Vehicle, start: Dopravna, end: Dopravna) -> float:
    parts = plan.running.parts(stopping_train(plan.line.path(start.name, end.name), vehicle))
    running_s = sum(
        part.least_s * (1 if part.own else 1 + plan.practice.supplement_percent / 100) for part in parts
    )
    came_in: Direction = parts[-1].direction.opposite
    # IK1 is for an opposing train that enters second, at the other end.
    ik1, ik2 = plan.intervals(end, came_in.opposite).ik1, plan.intervals(end, came_in).ik2
    if not end.has_loop:
        return running_s + ik2.rounded_s
    points_s = parts[0].points_out_s * (start.throats[parts[0].direction].points is Points.HAND)
    near, far = end.throats[came_in], end.throats[came_in.opposite]
    if near.points is Points.SELF_RESTORING and near.normal == far.normal:
        points_s += parts[-1].points_in_s
    return running_s + (ik1.rounded_s + ik2.rounded_s + points_s) / 2
