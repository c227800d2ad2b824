"""A driver's reports of arrival: made, forgotten, and made late."""

from radioblock.line.model import Dopravna
from sim.people.hands import Duty, Hands


class Arrivals:
    def __init__(self, hands: Hands) -> None:
        self._hands = hands
        self.reported: tuple[Dopravna, float] | None = None
        """Where the train stands, and when its arrival there was reported."""
        self._forgotten: tuple[Dopravna, float] | None = None
        """Where he has not keyed his arrival, and when he will be reminded."""

    def key(self, place: Dopravna) -> Duty:
        hands = self._hands
        yield from hands.pause(hands.cab.reporting_s)
        while not hands.cab.report_arrival(place, hands.now_s):
            yield hands.now_s
        self.reported, self._forgotten = (place, hands.now_s), None

    def key_if_forgotten(self) -> Duty:
        if self._forgotten:
            yield from self.key(self._forgotten[0])

    def count_as_reported(self, place: Dopravna) -> None:
        self.reported = place, self._hands.now_s

    def forget(self, place: Dopravna, for_s: float) -> None:
        self._forgotten = place, self._hands.now_s + for_s

    def remember(self) -> None:
        if self._forgotten:
            self.reported, self._forgotten = (self._forgotten[0], self._hands.now_s), None

    def clear(self) -> None:
        self.reported = self._forgotten = None

    def keep_reported(self) -> None:
        """He reports late, or again if a restart has lost the release."""
        body, cab, now_s = self._hands.body, self._hands.cab, self._hands.now_s
        if body.speed_mps:
            self.reported, self._forgotten = None, self._forgotten if body.track else None
        elif self._forgotten and now_s >= self._forgotten[1]:
            self.remember()
        if self.reported and (held := cab.permission) and held.step_at(self.reported[0].name):
            cab.report_arrival(self.reported[0], now_s)
