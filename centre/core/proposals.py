"""The ways to meet a driver's request, best first, each with what the interlocking says to it."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, field

from centre.interlocking import Interlocking
from centre.orders import Change, Entry, Grant, LogIn, Order, Shunt
from d3_rules.daybook import Daybook
from radioblock.line.model import Direction, Dopravna, Section
from radioblock.movement import refusals
from radioblock.movement.permission import Permission, Track
from radioblock.movement.refusals import Refusal
from radioblock.radio.messages import AskLogin, AskShunt, ForTheDispatcher


@dataclass(frozen=True, slots=True)
class Proposal:
    order: LogIn | Grant | Shunt
    obstacles: tuple[Refusal, ...]


@dataclass(slots=True)
class Waiting:
    caller: str
    train: str
    vehicle: str | None
    request: ForTheDispatcher
    since_s: float
    proposals: list[Proposal] = field(default_factory=list)

    @property
    def obstacles(self) -> tuple[Refusal, ...]:
        return self.proposals[0].obstacles


class Proposer:
    def __init__(
        self, interlocking: Interlocking, daybook: Daybook, decide: Callable[[Order], Change | list[Refusal]]
    ) -> None:
        self._interlocking, self._daybook, self._decide = interlocking, daybook, decide
        self._line = interlocking.line

    def propose(self, waiting: Waiting) -> list[Proposal]:
        """Never empty. Those with the fewest obstacles come first, and among equals the planned track."""
        request = waiting.request
        if isinstance(request, AskLogin):
            proposals = self._logins(request, waiting.vehicle)
        elif isinstance(request, AskShunt):
            proposals = [self._try(Shunt(waiting.train))]
        else:
            held = self._interlocking.permissions[waiting.train]
            proposals = self.grants(held, request.to)
            if request.board:
                proposals = [self.up_to_the_board(held, request.to)]
        return sorted(proposals, key=lambda proposal: len(proposal.obstacles))

    def grant(self, held: Permission, to: str, track: str | None) -> Grant:
        """To a chosen track or board, by free tracks in the dopravny between."""
        order = self.grants(held, to)[0].order
        assert isinstance(order, Grant)
        return Grant(held.train, (*order.entries[:-1], Entry(to, track)))

    def up_to_the_board(self, held: Permission, to: str) -> Proposal:
        return self._try(self.grant(held, to, None))

    def grants(self, held: Permission, to: str) -> list[Proposal]:
        """One for each track at `to`, and one up to its board if it is another train's turn to enter."""
        line = self._line
        hops = line.hops(held.end_place, to) if to in line.dopravny else []
        if isinstance(held.end, Section) and held.direction:
            turns_back = to == held.end.end(held.direction.opposite)
            hops = hops if turns_back else [(held.end, held.direction), *hops]
        if not hops:
            return [self._try(Grant(held.train, (Entry(to, None),)))]
        *through, (place, direction) = [(line.dopravny[section.end(way)], way) for section, way in hops]
        entries = tuple(Entry(each.name, self._free_track(held.train, each, way)) for each, way in through)
        tracks = self._tracks(held.train, place, direction)
        proposals = [self._try(Grant(held.train, (*entries, Entry(to, track)))) for track in tracks]
        at_the_board = isinstance(held.end, Section) and not through
        if not at_the_board and any(_only_awaits_its_turn(proposal) for proposal in proposals):
            proposals.append(self._try(Grant(held.train, (*entries, Entry(to, None)))))
        return proposals

    def _logins(self, request: AskLogin, vehicle: str | None) -> list[Proposal]:
        place = self._line.dopravny.get(request.place)
        tracks = [request.track or "?"]
        if place and not request.track:
            train = self._daybook.trains.get(request.train)
            tracks = self._tracks(request.train, place, train.first_direction if train else Direction.UP)
        data = (request.length_m, request.brake_percent, vehicle, request.track is None)
        return [self._try(LogIn(request.train, request.place, track, *data)) for track in tracks]

    def _tracks(self, number: str, place: Dopravna, direction: Direction) -> list[str]:
        """Of a train's calls there, the one that it comes to in `direction`. Before its login, the first."""
        train = self._daybook.trains.get(number)
        if train and train.first.place is place and number not in self._interlocking.permissions:
            return self._daybook.track_plan.tracks(train, train.first, direction)
        for before, call in itertools.pairwise(train.calls if train else ()):
            if train and call.place is place and direction * (place.x_m - before.place.x_m) > 0:
                return self._daybook.track_plan.tracks(train, call, direction)
        return place.tracks_by_preference(direction)

    def _free_track(self, number: str, place: Dopravna, direction: Direction) -> str:
        tracks = self._tracks(number, place, direction)
        return min(tracks, key=lambda name: any(self._interlocking.in_the_way([Track(place.name, name)])))

    def _try(self, order: LogIn | Grant | Shunt) -> Proposal:
        decision = self._decide(order)
        return Proposal(order, () if isinstance(decision, Change) else tuple(decision))


def _only_awaits_its_turn(proposal: Proposal) -> bool:
    kinds = {type(obstacle) for obstacle in proposal.obstacles} - {refusals.NotAccepted, refusals.NoMainKeys}
    return kinds in ({refusals.SimultaneousEntry}, {refusals.OutOfTurn})
