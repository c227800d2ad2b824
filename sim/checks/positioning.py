"""What the terminals believed, against where their trains truly were."""

from collections import Counter
from dataclasses import dataclass, field

from radioblock.line.model import Direction, Line, Section
from radioblock.movement.permission import Resource, Track
from radioblock.movement.position import Position
from sim.world.body import Body


@dataclass(slots=True)
class Positioning:
    seconds: int = 0
    """The seconds in which a terminal was given a fix, or missed one."""
    wrong: int = 0
    """Positions that were acted on, and did not hold the true one."""
    half_widths_m: Counter[int] = field(default_factory=Counter)
    early_releases: int = 0
    """Releases made too early in the cab, whatever the centre made of them."""

    @property
    def trusted(self) -> int:
        return self.half_widths_m.total()

    def observe(self, position: Position | None, antenna_x: float) -> bool:
        """False if the position does not hold the true one."""
        self.seconds += 1
        if not position:
            return True
        self.half_widths_m[round((position.high_m - position.low_m) / 2)] += 1
        holds = position.low_m <= antenna_x <= position.high_m
        self.wrong += not holds
        return holds

    def released_up_to(self, line: Line, first: Resource, body: Body) -> None:
        """The train now holds nothing behind `first`."""
        direction: Direction = body.run.direction
        if isinstance(first, Track):
            edge_x = line.dopravny[first.place].fouling_x(first.name, direction.opposite)
        elif isinstance(first, Section):
            edge_x = line.dopravny[first.end(direction.opposite)].board_x(direction)
        else:
            return
        self.early_releases += body.front_m - body.length_m < direction * edge_x
