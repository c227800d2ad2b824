"""Whether the train is still inside its permission, as far as its positions can tell.

What is found here stays found when the position is lost, and no key clears it. Only a position that puts the
train inside again does, or a new login, by which the dispatcher places the train where it really is.

    finding          set when                                          cleared by a stand
    OVERRUN          its front is surely past the end                  inside, by a proven position
    WRONG_PLACE      it is behind its way or on another branch, or     wholly inside, by a proven position
                     its driver has overruled GNSS
    MAY_OVERRUN      braking as it does, the train will pass the end   short of the end
    ROLLED           it moved by itself, and a part may be outside     wholly inside
    POINTS_NOT_SET   it met facing points without their key            short of them, by a proven position
"""

from collections.abc import Iterable
from typing import Final

from radioblock.movement.permission import Work
from radioblock.movement.position import Position
from radioblock.radio.messages import Alarm
from terminal.supervision.speed import STANDSTILL_MPS
from terminal.supervision.way import Way

_MEASURED_OVER_S: Final = 2.0
_LEAST_DECELERATION_M_S2: Final = 0.01


class Straying:
    def __init__(self) -> None:
        self.findings: frozenset[Alarm] = frozenset()
        self._braking: tuple[float, float] | None = None
        """The time, and the speed, from which its deceleration is measured."""
        self._approached: set[Work] = set()
        """Points that it has been short of, without their key."""

    def is_short_of(self, works: Iterable[Work]) -> None:
        self._approached.update(works)

    def watch(self, way: Way, position: Position, speed_mps: float, *, is_proven: bool, rolls: bool) -> None:
        """`rolls` says that the train moves though nobody has driven it that way."""
        least_m, most_m = way.ahead(position)
        if self.findings and speed_mps < STANDSTILL_MPS and not way.is_elsewhere(position):
            settled = {
                Alarm.OVERRUN: is_proven and not way.may_be_overrun(position),
                Alarm.WRONG_PLACE: is_proven and (way.contains(position) or not way.permission.direction),
                Alarm.MAY_OVERRUN: not way.may_be_overrun(position),
                Alarm.ROLLED: way.contains(position),
                Alarm.POINTS_NOT_SET: is_proven and way.facing is not None and most_m < way.facing_m,
            }
            self.findings = frozenset(each for each in self.findings if not settled[each])
        if way.is_overrun(position):
            self.findings |= {Alarm.OVERRUN}
        elif way.is_elsewhere(position):
            self.findings |= {Alarm.WRONG_PLACE}
        if rolls and not way.contains(position):
            self.findings |= {Alarm.ROLLED}
        if way.facing and least_m <= way.facing_m:
            self._approached.add(way.facing)
        elif way.facing in self._approached:
            self.findings |= {Alarm.POINTS_NOT_SET}

    def may_have_rolled(self) -> None:
        self.findings |= {Alarm.ROLLED}

    def overruled(self) -> None:
        """The driver has said twice that the train is where GNSS says that it is not."""
        self.findings |= {Alarm.WRONG_PLACE}

    def watch_braking(
        self, way: Way, position: Position, speed_mps: float, safe_m_s2: float, acted_s: float, now_s: float
    ) -> None:
        """While the terminal brakes. `safe_m_s2` is what its curves count on, from the time `acted_s`."""
        if now_s < acted_s:
            self._braking = None
        elif self._braking is None or self._braking[0] < acted_s:
            self._braking = (now_s, speed_mps)
        deceleration_m_s2 = safe_m_s2
        if self._braking and (braked_s := now_s - self._braking[0]) >= _MEASURED_OVER_S:
            deceleration_m_s2 = min(deceleration_m_s2, (self._braking[1] - speed_mps) / braked_s)
        stopping_m = speed_mps**2 / (2 * max(deceleration_m_s2, _LEAST_DECELERATION_M_S2))
        passes = speed_mps >= STANDSTILL_MPS and way.ahead(position)[1] + stopping_m > way.end_m
        if passes and Alarm.OVERRUN not in self.findings:
            self.findings |= {Alarm.MAY_OVERRUN}
