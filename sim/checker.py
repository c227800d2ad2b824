"""The judge of a simulated day. It knows true positions and what each cab shows, and nothing else."""

import copy
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

from radioblock.line.model import Direction, Line
from sim.body import Body


@dataclass(frozen=True, slots=True)
class Collision:
    time_s: float
    trains: tuple[str, str]
    where: str
    speeds_mps: tuple[float, float]


@dataclass(frozen=True, slots=True)
class Conflict:
    time_s: float
    trains: tuple[str, str]
    resource: str


@dataclass(frozen=True, slots=True)
class Derailment:
    time_s: float
    train: str
    where: str
    speed_mps: float


class Checker:
    def __init__(self, line: Line) -> None:
        self._line = line
        self.collisions: list[Collision] = []
        self.derailments: list[Derailment] = []
        self.conflicts: list[Conflict] = []
        self._shown: dict[Hashable, tuple[str, frozenset[Hashable]]] = {}

    def shown(
        self,
        cab: Hashable,
        train: str,
        resources: Sequence[Hashable],
        now_s: float,
        *,
        on_sight: bool = False,
    ) -> None:
        """A cab now tells its driver that these resources are his, or that the last of them is not clear."""
        _, before = self._shown.pop(cab, ("", frozenset()))
        for other, theirs in self._shown.values():
            if shared := [
                each
                for each in resources[: len(resources) - on_sight]
                if each in theirs and each not in before
            ]:
                self.conflicts.append(Conflict(now_s, (other, train), str(shared[0])))
        if resources:
            self._shown[cab] = (train, frozenset(resources))

    def positions(self, trains: Sequence[tuple[str, Body]], now_s: float) -> None:
        """Two trains collide when they overlap on one section, throat or track, or did within the step."""
        spans = sorted((*_swept(body), index) for index, (_, body) in enumerate(trains))
        for first, (_, high_x, index) in enumerate(spans):
            for low_x, _, other_index in spans[first + 1 :]:
                if low_x >= high_x:
                    break
                (name, body), (other_name, other) = trains[index], trains[other_index]
                if where := self._contact(body, other):
                    speeds = (body.speed_mps, other.speed_mps)
                    self.collisions.append(Collision(now_s, (name, other_name), where, speeds))

    def is_ahead(self, body: Body, other: Body, within_m: float) -> bool:
        """The other train is in this one's way, so near."""
        view = copy.copy(body)
        view.front_m, view.length_m, view.moved_m = body.front_m + within_m, within_m, 0.0
        return within_m > 0 and self._contact(view, other) is not None

    def _contact(self, one: Body, other: Body) -> str | None:
        theirs = {piece: (low_x, high_x) for piece, low_x, high_x in self._pieces(other)}
        for piece, low_x, high_x in self._pieces(one):
            if piece in theirs and low_x < theirs[piece][1] and theirs[piece][0] < high_x:
                return piece[0]
        return None

    def _pieces(self, body: Body) -> Iterator[tuple[tuple[str, str], float, float]]:
        """Each piece of track under the train, with the part of it that the train covers."""
        up, down = Direction.UP, Direction.DOWN
        pieces = []
        for section in body.run.sections:
            ends = (
                self._line.dopravny[section.down].board_x(up),
                self._line.dopravny[section.up].board_x(down),
            )
            pieces.append(((str(section), "section"), *ends))
        for place in body.run.dopravny:
            track = body.track_at(place)
            pieces.append(((place.name, "down"), place.board_x(down), place.fouling_x(track, down)))
            pieces.append(
                ((place.name, f"track {track}"), place.fouling_x(track, down), place.fouling_x(track, up))
            )
            pieces.append(((place.name, "up"), place.fouling_x(track, up), place.board_x(up)))
        low_x, high_x = _swept(body)
        for piece, from_x, to_x in pieces:
            if low_x < to_x and from_x < high_x:
                yield piece, max(low_x, from_x), min(high_x, to_x)


def _swept(body: Body) -> tuple[float, float]:
    low_x, high_x = body.extent_x
    return (
        (low_x - body.moved_m, high_x)
        if body.run.direction is Direction.UP
        else (low_x, high_x + body.moved_m)
    )
