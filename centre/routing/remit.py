"""Which trains routing deals with, and how far it may go for each."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from centre.advice import Setting
from centre.core.centre import Centre
from centre.core.proposals import Waiting
from centre.orders import LogIn
from d3_rules.entries import ExpectSplitting
from radioblock.movement.permission import Track
from radioblock.radio.messages import AskLogin, AskPermission
from radioblock.timetable.workings import Working


@dataclass(frozen=True, slots=True)
class StandIn:
    """In the simulator it is the dispatcher too: it telephones drivers, and knows every unit's work."""

    workings: list[Working]
    leaves: Callable[[Waiting], bool]
    """The requests that someone else will deal with."""
    awaits_requests: bool = False


class Remit:
    def __init__(self, centre: Centre, stand_in: StandIn | None) -> None:
        self._centre, self._stand_in = centre, stand_in

    def setting(self, train: str) -> Setting:
        """Only a person can speak to a driver, so without one a train by voice gets advice at most."""
        centre, waiting = self._centre, self._centre.request_of(train)
        held = centre.interlocking.permissions.get(train)
        order = waiting.proposals[0].order if waiting else None
        place = held.end_place if held else order.place if isinstance(order, LogIn) else ""
        setting = centre.routing.of(train, place)
        vehicle = held.vehicle if held else waiting and waiting.vehicle
        by_voice = vehicle not in centre.linked and not self._stand_in
        return Setting.ADVISE if setting is Setting.AUTOMATIC and by_voice else setting

    def asking(self) -> Iterator[tuple[str, Waiting | None]]:
        """The requests, oldest first. A train that runs through needs its permission even if nobody asks."""
        centre, stand_in = self._centre, self._stand_in
        for waiting in centre.waiting.values():
            left = self._is_to_join(waiting) or (stand_in and stand_in.leaves(waiting))
            if self.setting(waiting.train) is not Setting.OFF and not left:
                yield waiting.train, waiting
        for held in () if stand_in and stand_in.awaits_requests else centre.interlocking.permissions.values():
            train = centre.daybook.trains.get(held.train)
            passes = train and any(
                call.place.name == held.end_place and not call.stops for call in train.calls[1:-1]
            )
            runs = isinstance(held.end, Track) and not held.at_rest and held.vehicle in centre.linked
            is_unasked = passes and runs and not centre.request_of(held.train)
            if is_unasked and self.setting(held.train) is Setting.AUTOMATIC:
                yield held.train, None

    def _is_to_join(self, waiting: Waiting) -> bool:
        """No free track meets this request: the dispatcher splits the train off, or sends it on sight."""
        daybook, request = self._centre.daybook, waiting.request
        joining, train = daybook.joinings.get(waiting.train), daybook.trains.get(waiting.train)
        if isinstance(joining, ExpectSplitting):
            return isinstance(request, AskLogin)
        host = self._centre.interlocking.permissions.get(joining.other) if joining else None
        if not (joining and train and isinstance(request, AskPermission)) or (host and host.failed):
            return False
        awaited = host is not None or joining.other not in self._centre.paperwork.passages.journeys
        return awaited and request.to == train.last.place.name
