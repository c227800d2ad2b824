"""When each of today's trains reached and left each dopravna, as far as its releases tell."""

from dataclasses import dataclass, field

from centre import orders
from centre.orders import Change
from radioblock.movement.permission import STEPS_PER_HOP, Permission, Track


@dataclass(slots=True)
class Passage:
    place: str
    arrived_s: float
    left_s: float | None = None


@dataclass(slots=True)
class Journey:
    passages: list[Passage] = field(default_factory=list)
    permitted_s: dict[int, float] = field(default_factory=dict)
    """When it was permitted to leave each dopravna, by the step of its track there."""


class Passages:
    def __init__(self) -> None:
        self.journeys: dict[str, Journey] = {}

    def observe(self, change: Change, before: Permission | None, time_s: float) -> None:
        after = change.permission
        if after is None:
            return
        if isinstance(change.order, orders.Locate):  # its steps begin anew, and its journey goes on
            self.journeys.setdefault(after.train, Journey()).permitted_s.clear()
            return
        if before is None or before.login != after.login:
            self.journeys[after.train] = Journey([Passage(after.end_place, time_s)])
            return
        journey = self.journeys.setdefault(after.train, Journey())
        if isinstance(change.order, orders.Grant | orders.OnSight):
            steps = range(before.last_step, after.last_step)
            journey.permitted_s |= {step: time_s for step in steps if step % STEPS_PER_HOP == 0}
        if after.first_step == before.first_step:
            return
        if journey.passages and journey.passages[-1].left_s is None:
            last = journey.passages[-1]
            # By voice only the arrival is reported, so the train is taken to have left when it could.
            arrives = isinstance(after.route[0], Track) and before.first_step % STEPS_PER_HOP == 0
            last.left_s = (
                max(journey.permitted_s.get(before.first_step, time_s), last.arrived_s) if arrives else time_s
            )
        if isinstance(after.route[0], Track):
            journey.passages.append(Passage(after.route[0].place, time_s))
