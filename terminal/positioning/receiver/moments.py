"""When a receiver has said all that it will of one moment.

It says that in several parts, in an order of its own, and marks no end. To wait for the next moment would
make every fix a second late. So a moment is complete once it has the parts that the last ones mostly had.
"""

from collections import Counter, deque
from dataclasses import dataclass, field, replace

from terminal.positioning.receiver.readings import Reading

LEAST_STATED_M = 3.0
"""Ours: no better is believed of a moving train, whatever its receiver states."""
_REMEMBERED, _USUAL_IN = 3, 2
_STATED_FOR_MOMENTS = 10
"""Some receivers state their error less often than their place."""


@dataclass(slots=True)
class Moment:
    stamp_s: float
    began_s: float
    """When the receiver began to send it, by our clock."""
    reading: Reading
    parts: set[str] = field(default_factory=set)
    is_void: bool = False
    is_given: bool = False


class Moments:
    def __init__(self) -> None:
        self.current: Moment | None = None
        self._earlier: deque[set[str]] = deque(maxlen=_REMEMBERED)
        self._usual: set[str] = set()
        self._stated_m, self._stated_for = 0.0, 0
        self._guessed_late = False
        self._complete: list[Reading] = []

    def open(self, stamp_s: float, began_s: float, now_s: float) -> Moment:
        """The moment with this stamp. Any other is then over."""
        if (before := self.current) and before.stamp_s == stamp_s:
            return before
        if before:
            self.close(now_s)
            self._guessed_late = before.reading.guessed
            self._earlier.append(before.parts)
            counts = Counter(part for parts in self._earlier for part in parts)
            self._usual = {part for part, count in counts.items() if count >= _USUAL_IN}
        self.current = Moment(stamp_s, began_s, Reading(stamp_s))
        return self.current

    def state_error(self, stamp_s: float, sigmas_m: tuple[float, float]) -> None:
        """`sigmas_m` are the standard deviations north and east."""
        if all(0 < each < float("inf") for each in sigmas_m):
            self._stated_m, self._stated_for = max(2 * max(sigmas_m), LEAST_STATED_M), _STATED_FOR_MOMENTS
        if self.current and self.current.stamp_s == stamp_s:
            self.current.parts.add("error")

    def close(self, now_s: float) -> None:
        """Nothing more will come of the current moment."""
        if (moment := self.current) is None or moment.is_given:
            return
        reading = Reading(moment.reading.time_s) if moment.is_void else replace(moment.reading)
        reading.age_s, reading.guessed = now_s - moment.began_s, reading.guessed or self._guessed_late
        if self._stated_for:
            reading.error_m, reading.states_error = self._stated_m, True
            self._stated_for -= 1
        # From here on, a flag that is set has come too late for this moment, and holds for the next.
        moment.is_given, moment.reading.guessed, self._guessed_late = True, False, False
        self._complete.append(reading)

    def take(self, now_s: float) -> list[Reading]:
        """Gives the readings that have become complete."""
        if self.current and self._usual and self._usual <= self.current.parts:
            self.close(now_s)
        complete, self._complete = self._complete, []
        return complete
