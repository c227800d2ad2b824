"""Departures that are weighed before their drivers ask, so that no request in a live centre awaits a search.

The search is the same, and its choices are adopted as those for any later conflict are. They are only choices
of who goes first. The guard and the interlocking judge each grant at the moment at which it is made.
"""

from typing import NamedTuple

from dispatching.forecast.hop import Key
from dispatching.forecast.runner import Asks, Runner
from dispatching.search.guided import LOOKS_AGAIN_S, GuidedDay
from dispatching.search.resuming import Situation

AHEAD_S = 20.0
"""How long before a train is expected to ask."""
HOLDS_FOR_S = 2 * LOOKS_AGAIN_S
"""That a train may go. That it is to wait is weighed again as often as ever."""


class Premises(NamedTuple):
    """All that a search rests on, but for the trains' getting on along their ways."""

    network: object
    trains: frozenset[str]
    gone: frozenset[str]
    blocked: frozenset[object]
    restrictions: object

    @classmethod
    def of(cls, day: GuidedDay, situation: Situation) -> "Premises":
        trains = frozenset(each.train.number for each in situation.trains)
        gone, blocked = frozenset(situation.gone), frozenset(situation.blocked)
        return cls(day.network, trains, gone, blocked, situation.restrictions)


class Weighed(NamedTuple):
    premises: Premises
    until_s: float
    gain_s: float


class Forethought:
    def __init__(self) -> None:
        self._weighed: dict[Key, Weighed] = {}

    def __bool__(self) -> bool:
        return bool(self._weighed)

    def note(self, key: Key, premises: Premises, at_s: float, gain_s: float, *, waits: bool) -> None:
        self._weighed = {each: its for each, its in self._weighed.items() if its.until_s > at_s}
        self._weighed[key] = Weighed(premises, at_s + (LOOKS_AGAIN_S if waits else HOLDS_FOR_S), gain_s)

    def forget(self) -> None:
        self._weighed.clear()

    def recall(self, key: Key, premises: Premises, at_s: float) -> Weighed | None:
        weighed = self._weighed.get(key)
        return weighed if weighed and weighed.premises == premises and at_s < weighed.until_s else None

    def to_weigh(self, day: GuidedDay, premises: Premises, now_s: float) -> list[Runner]:
        """The soonest first. One that is about to lapse is weighed again. When a train will set out from its
        first dopravna nobody knows, so that is weighed when it asks."""
        soon = [
            runner
            for runner in day.runners
            if runner.asks is Asks.DEPARTURE
            and not runner.hop.begins
            and runner.asks_s < day.now_s + AHEAD_S
            and not self.recall(runner.hop.key, premises, now_s + AHEAD_S / 2)
        ]
        return sorted(soon, key=lambda runner: runner.asks_s)
