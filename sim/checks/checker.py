"""The judge of a simulated day. It knows true positions and what each cab shows, and nothing else."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Final

from radioblock.line.model import Section
from sim.world.body import Body

_BUFFER_HOLDS_MPS: Final = 2.0
_SLACK_M: Final = 0.01
"""Buffers that only just touch have not collided."""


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


@dataclass(frozen=True, slots=True)
class _Shown:
    train: str
    resources: Sequence[Hashable]
    clear: Sequence[Hashable]
    stopped: bool


class Checker:
    def __init__(self) -> None:
        self.collisions: list[Collision] = []
        self.derailments: list[Derailment] = []
        self.conflicts: list[Conflict] = []
        self._shown: dict[Hashable, _Shown] = {}

    def shown(
        self,
        cab: Hashable,
        train: str,
        resources: Sequence[Hashable],
        now_s: float,
        *,
        on_sight: Sequence[Hashable] = (),
        stopped: bool = False,
    ) -> None:
        """A cab now tells its driver that these resources are his. Those `on_sight` may not be clear, and
        while he is `stopped` he may use none."""
        before = self._shown.pop(cab, _Shown(train, (), (), stopped=True))
        clear = () if stopped else [each for each in resources if each not in on_sight]
        for other in self._shown.values():
            entered = () if other.stopped else other.resources
            if shared := [
                each
                for each in clear
                if (each in other.clear and each not in before.clear)
                or (each in entered and each not in before.resources)
            ]:
                self.conflicts.append(Conflict(now_s, (other.train, train), str(shared[0])))
        if resources:
            self._shown[cab] = _Shown(train, resources, clear, stopped)

    def positions(self, trains: Sequence[tuple[str, Body]], now_s: float) -> None:
        """Two trains collide when they overlap on one section, throat or track, or did within the step."""
        if len(trains) == 1 and not trains[0][1].struck_mps:
            return
        spans = [(*_swept(body), index) for index, (_, body) in enumerate(trains)]
        spans.sort()
        for first, (_, high_x, index) in enumerate(spans):
            name, body = trains[index]
            if body.struck_mps > _BUFFER_HOLDS_MPS:
                place = next(each.place.name for each in body.pieces if each.place)
                self.derailments.append(Derailment(now_s, name, place, body.struck_mps))
            for low_x, _, other_index in spans[first + 1 :]:
                if low_x >= high_x:
                    break
                other_name, other = trains[other_index]
                if where := _contact(body, other):
                    speeds = (body.speed_mps, other.speed_mps)
                    self.collisions.append(Collision(now_s, (name, other_name), where, speeds))


def _contact(one: Body, other: Body) -> str | None:
    shared = [
        part
        for part, low_x, high_x in one.covered()
        for theirs, their_low_x, their_high_x in other.covered()
        if part == theirs and low_x < their_high_x - _SLACK_M and their_low_x < high_x - _SLACK_M
    ]
    apart_m = sum(one.extent_x) / 2 - sum(other.extent_x) / 2
    before_m = apart_m - one.run.direction * one.moved_m + other.run.direction * other.moved_m
    if not shared and apart_m * before_m < 0:  # they have changed places: through each other, or side by side
        # Where their middles were level, both were on the same part if they touched.
        share = apart_m / (apart_m - before_m)
        met_x = sum(one.extent_x) / 2 - share * one.run.direction * one.moved_m
        ours, theirs_there = (
            [each.part for each in (*body.pieces, *body.left) if each.low_x <= met_x <= each.high_x]
            for body in (one, other)
        )
        shared = [part for part in ours if part in theirs_there]
    return next((str(part) if isinstance(part, Section) else part.place for part in shared), None)


def _swept(body: Body) -> tuple[float, float]:
    (low_x, high_x), up_m = body.extent_x, body.run.direction * body.moved_m
    return (low_x - up_m, high_x) if up_m > 0 else (low_x, high_x - up_m)
