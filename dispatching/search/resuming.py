"""A day that is under way: from where the trains are now, to the state that the forecast goes on from."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field

from d3_rules.asking import ASKS_BEFORE_S, ON_DUTY_BEFORE_S
from d3_rules.times import RULE_BOOK
from dispatching.forecast.delays import no_delay_s
from dispatching.forecast.hop import Hop
from dispatching.forecast.network import Network
from dispatching.forecast.runner import Asks, Duty, Runner
from dispatching.search.guided import GuidedDay
from radioblock.line.model import Span
from radioblock.movement.permission import Resource, Track
from radioblock.timetable.model import Train
from radioblock.timetable.workings import Working

GIVEN_UP_AFTER_S = 3_600.0
"""Ours: a train that is this late and has not logged in is no longer expected."""
_CAB_AHEAD_M = 100.0
"""A position this far beyond a dopravna's kilometre means that the train has left."""


@dataclass(frozen=True, slots=True)
class Whereabouts:
    """A train that is logged in. Its dopravny are counted from 0."""

    train: Train
    reached: int
    permitted: int
    tracks: Mapping[int, str]
    """The track that it holds in each dopravna. It has none where its permission ends at the board."""
    permitted_s: float = -math.inf
    """When it was permitted to leave the dopravna that it last reached."""
    x_m: float | None = None
    asks: bool = False
    logged_in_s: float = -math.inf
    position_age_s: float = 0.0
    """How old `x_m` is, for a train that is moving."""


@dataclass(frozen=True, slots=True)
class Situation:
    now_s: float
    trains: Sequence[Whereabouts] = ()
    gone: Set[str] = frozenset()
    """The trains that have run, or are cancelled."""
    blocked: Mapping[Resource, float] = field(default_factory=dict)
    """What is closed or otherwise taken, and until when."""
    arrived_s: Mapping[tuple[str, str], float] = field(default_factory=dict)
    """The arrivals so far, by train and dopravna."""
    restrictions: tuple[Span, ...] = ()


def resume(network: Network, situation: Situation) -> GuidedDay:
    now_s, here = situation.now_s, {each.train.number: each for each in situation.trains}
    day = GuidedDay(network, no_delay_s)
    day.now_s, day.restrictions = now_s, situation.restrictions
    day.arrives_s = {
        network.hop_into[key].key: at_s
        for key, at_s in situation.arrived_s.items()
        if key in network.hop_into
    }
    workings = list(_workings(network, situation, here))
    expected = {train.number for working in workings for train in working.trains}
    under_way = []
    for working in workings:
        first, duty = working.trains[0], network.duty(working)
        if first.number in here:
            under_way.append((duty, here[first.number]))
        elif working.unit_from in expected:
            day.call(duty, after=working.unit_from)
        elif now_s < first.first.leaves_s + GIVEN_UP_AFTER_S:
            day.call(duty, from_s=now_s + ON_DUTY_BEFORE_S)
    # A train at a board takes a track that the others have left over.
    for duty, whereabouts in sorted(under_way, key=lambda each: each[1].permitted not in each[1].tracks):
        _place(day, duty, whereabouts)
    for resource, until_s in situation.blocked.items():
        number = network.number(resource)
        day.free_s[number] = max(day.free_s[number], until_s)
    return day


def _workings(network: Network, situation: Situation, here: Mapping[str, Whereabouts]) -> Iterator[Working]:
    """What is left of each working. A logged-in train has a unit of its own, whatever was planned."""
    placed = set()
    for duty in network.duties:
        chain: list[Train] = []
        unit_from = duty.working.unit_from
        for train in duty.working.trains:
            if train.number in here or train.number in situation.gone:
                if chain:
                    yield Working(tuple(chain), unit_from)
                chain, unit_from = [], None
            if train.number in here and here[train.number].train is not train:
                continue
            if train.number in here or train.number not in situation.gone:
                chain.append(train)
                placed.add(train.number)
        if chain:
            yield Working(tuple(chain), unit_from)
    yield from (Working((each.train,), None) for number, each in here.items() if number not in placed)


def _place(day: GuidedDay, duty: Duty, where: Whereabouts) -> None:
    network, now_s = day.network, day.now_s
    own = [hop for hop in duty.hops if hop.train.number == where.train.number]
    at = sum(hop.last <= where.reached for hop in own)
    runner = Runner(duty, Asks.DEPARTURE, now_s, now_s, at=min(at, len(own) - 1))
    day.runners.append(runner)
    day.expect(duty)
    day.granted[where.train.number] = own[at].first if at < len(own) else own[-1].last

    def track(index: int, place_name: str) -> int | None:
        return network.number(Track(place_name, where.tracks[index])) if index in where.tracks else None

    if at == len(own):
        day.stand(runner, track(where.reached, own[-1].end.name), arrived=True)
        day.go_on(runner, now_s)
        return
    hop = own[at]
    runner.ready_s = max(hop.leaves_s, now_s)
    if hop.begins and not where.asks:
        runner.ready_s = max(runner.ready_s, now_s + ASKS_BEFORE_S, where.logged_in_s + ON_DUTY_BEFORE_S)
        runner.ready_known_s = now_s if now_s < where.logged_in_s + ON_DUTY_BEFORE_S else math.inf
    runner.asks_s = max(runner.ready_s - day.lead_s, now_s)
    day.stand(runner, track(hop.first, hop.start.name), arrived=False)
    for hop in itertools.takewhile(lambda hop: hop.first < where.permitted, own[at:]):
        held = track(hop.last, hop.end.name)
        target = min(hop.tracks, key=lambda each: max(day.free_s[each], now_s)) if held is None else held
        left_s = _left_s(day, hop, where, runner.track) if hop is own[at] else runner.ready_s
        day.depart(runner, target, left_s)
        runner.arrives_s = max(runner.arrives_s, now_s)
        if held is None:
            break
        day.enter(runner)


def _left_s(day: GuidedDay, hop: Hop, where: Whereabouts, from_track: int) -> float:
    """When the train would have left, had it run without a hitch to where it is."""
    now_s = day.now_s
    if where.x_m is None:
        return max(where.permitted_s + RULE_BOOK.dispatch_s, -math.inf if hop.flying else hop.leaves_s)
    if hop.direction * (where.x_m - hop.start.x_m) < _CAB_AHEAD_M and hop.first in where.tracks:
        return now_s if hop.flying else max(now_s, hop.leaves_s)
    left_s = elapsed_s = 0.0
    for part, stay in zip(hop.parts, hop.stays(0.0, day.restrictions, punctual=False), strict=True):
        share = (where.x_m - part.start.place.x_m) / (part.end.place.x_m - part.start.place.x_m)
        done = min(max(share, 0.0), 1.0)
        elapsed_s, left_s = left_s + done * part.least_s + part.slowed_s(day.restrictions, done), stay.to_s
        if share < 1:
            break
    points_s = hop.parts[0].points_out_s if from_track in hop.thrown_out else 0.0
    return now_s - elapsed_s - points_s - where.position_age_s
