"""How one train ran."""

from dataclasses import dataclass, field

from dispatching.traces import Stay, Trace
from radioblock.line.model import Place
from radioblock.timetable.model import Train
from sim.scenario.lapses import Lapse
from sim.world.body import STEP_S


@dataclass(slots=True)
class Visit:
    place: Place
    arrived_s: float
    track: str | None
    left_s: float | None = None


@dataclass(slots=True)
class Log:
    train: Train
    arrived_s: float | None = None
    visits: list[Visit] = field(default_factory=list)
    emergency_brakes: int = 0
    lapses: list[Lapse] = field(default_factory=list)
    hauled_by: str | None = None
    """Its unit broke down, and this train took it away."""

    @property
    def departed_s(self) -> float | None:
        return self.visits[0].left_s if self.visits else None

    @property
    def calls(self) -> list[tuple[str, float]]:
        """When it reached each place after its first."""
        return [(visit.place.name, visit.arrived_s) for visit in self.visits[1:]]

    @property
    def delay_s(self) -> float | None:
        return None if self.arrived_s is None else max(self.arrived_s - self.train.last.due_s, 0.0)

    def moves(self, now_s: float) -> None:
        last = self.visits[-1]
        if last.left_s is None:
            last.left_s = max(now_s - STEP_S, last.arrived_s)

    def trace(self) -> Trace:
        stays = (
            Stay(each.place, each.arrived_s, each.left_s or each.arrived_s, each.track)
            for each in self.visits
        )
        return Trace(self.train, tuple(stays))
