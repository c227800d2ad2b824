"""All that is on the rails: the bodies that someone drives, and those that nobody does."""

import math
from dataclasses import dataclass

from radioblock.line.model import Direction, Line
from sim.world.body import Body
from sim.world.rails import Rails


@dataclass(slots=True, eq=False)
class Loose:
    """A parted rear, a unit that was left where it stood, or a works vehicle. Its brakes are on."""

    name: str
    body: Body
    parted_from: Body | None = None
    leaks_s: float = math.inf
    """When the air has leaked from its brakes."""
    rolled: bool = False


class Railway:
    def __init__(self, line: Line) -> None:
        self.rails = Rails(line)
        self.driven: list[Body] = []
        self.loose: list[Loose] = []

    @property
    def wake_s(self) -> float:
        wake_s = math.inf
        for each in self.loose:
            moves = each.body.speed_mps or each.body.moved_m
            wake_s = min(wake_s, -math.inf if moves else math.inf if each.body.unbraked else each.leaks_s)
        return wake_s

    def step(self, now_s: float) -> bool:
        """True if a loose body has moved."""
        self.loose = [each for each in self.loose if each.body.on_line]
        for each in self.loose:
            body = each.body
            body.unbraked = now_s >= each.leaks_s
            body.step(0.0, emergency=not body.unbraked)
            each.rolled |= body.unbraked and bool(body.moved_m)
        return any(each.body.moved_m for each in self.loose)

    def bodies(self) -> list[Body]:
        return [body for body in (*self.driven, *(each.body for each in self.loose)) if body.on_line]

    def rear_of(self, body: Body) -> Loose | None:
        return next((each for each in self.loose if each.parted_from is body and each.body.on_line), None)

    def gap_m(self, body: Body, way: Direction, within_m: float) -> float:
        """The gap from that end to the next vehicle, as the points lie. Infinite if there is none so near."""
        end_m = max(way * x_m for x_m in body.extent_x)
        near = [
            other
            for other in self.bodies()
            if other is not body
            and abs(other.run.direction * other.front_m - way * end_m) < within_m + other.length_m
        ]
        piece = body.pieces[-1 if way is Direction.UP else 0] if near else None
        while piece and min(way * piece.low_x, way * piece.high_x) < end_m + within_m:
            gaps_m = [
                min(way * low_x, way * high_x) - end_m
                for other in near
                for part, low_x, high_x in other.covered()
                if part == piece.part and max(way * low_x, way * high_x) > end_m
            ]
            if gaps_m:
                return min(gaps_m) if min(gaps_m) < within_m else math.inf
            piece = self.rails.beyond(piece, way)
        return math.inf
