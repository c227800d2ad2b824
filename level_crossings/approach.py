"""The fastest train's last seconds before a crossing, where the speed changes in steps."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from level_crossings.design import Step
from radioblock.units import KMH

CHANGE_M_S2 = 1.3


class Piece(NamedTuple):
    """A part of the approach that is run at a steady speed, or at a steady change of it."""

    length_m: float
    near_mps: float
    far_mps: float

    @property
    def time_s(self) -> float:
        return 2 * self.length_m / (self.near_mps + self.far_mps)


def run_in(steps: Sequence[Step], time_s: float, *, accelerating: bool) -> list[Piece]:
    """The pieces from the crossing outwards, as far as the train was `time_s` before it."""
    pieces: list[Piece] = []
    for piece in (_with_gradual_changes if accelerating else _with_instant_changes)(steps):
        if piece.time_s >= time_s:
            gain_m_s2 = (piece.far_mps - piece.near_mps) / piece.time_s
            far_mps = piece.near_mps + gain_m_s2 * time_s
            return [*pieces, Piece((piece.near_mps + far_mps) / 2 * time_s, piece.near_mps, far_mps)]
        pieces.append(piece)
        time_s -= piece.time_s
    return pieces


def _with_instant_changes(steps: Sequence[Step]) -> Iterator[Piece]:
    return (Piece(step.length_m or math.inf, step.kmh * KMH, step.kmh * KMH) for step in steps)


def _with_gradual_changes(steps: Sequence[Step]) -> Iterator[Piece]:
    """It is never faster than a step allows, so it changes speed within the faster of two."""
    limits = [step.kmh * KMH for step in steps]
    lengths_m = [step.length_m or math.inf for step in steps]
    joints = [limits[0], *map(min, limits, limits[1:]), limits[-1]]
    for index in [*range(len(steps)), *reversed(range(len(steps)))]:
        reach = 2 * CHANGE_M_S2 * lengths_m[index]
        joints[index + 1] = min(joints[index + 1], math.sqrt(joints[index] ** 2 + reach))
        joints[index] = min(joints[index], math.sqrt(joints[index + 1] ** 2 + reach))
    for limit, length_m, near, far in zip(limits, lengths_m, joints, joints[1:], strict=False):
        top = min(limit, math.sqrt((near**2 + far**2) / 2 + CHANGE_M_S2 * length_m))
        rise_m, fall_m = ((top**2 - end**2) / (2 * CHANGE_M_S2) for end in (near, far))
        parts = (
            Piece(rise_m, near, top),
            Piece(length_m - rise_m - fall_m, top, top),
            Piece(fall_m, top, far),
        )
        yield from (piece for piece in parts if piece.length_m > 1e-9)
