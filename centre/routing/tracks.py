"""The ways to meet a request, in the order in which routing tries them."""

from centre.core.centre import Centre
from centre.core.proposals import Proposal, Waiting
from centre.orders import Grant, LogIn
from dispatching.forecast.hop import Hop
from dispatching.search.guided import LATE_S, GuidedDay
from radioblock.movement.permission import Permission
from radioblock.movement.refusals import TrackHeld
from radioblock.radio.messages import AskPermission


def for_a_login(centre: Centre, waiting: Waiting, now_s: float) -> list[Proposal]:
    """A late train does not start from a track that it would need hand points to leave."""
    train = centre.daybook.trains.get(waiting.train)
    if train is None or centre.time_of_day_s(now_s) < train.first.leaves_s - LATE_S:
        return waiting.proposals

    def is_slow(proposal: Proposal) -> bool:
        order = proposal.order
        if not (isinstance(order, LogIn) and (place := centre.line.dopravny.get(order.place))):
            return False
        lacks_a_platform = train.has_passengers and order.track not in place.platforms
        return place.needs_working(order.track, train.first_direction, entering=False) or lacks_a_platform

    return sorted(waiting.proposals, key=is_slow)


def for_a_departure(
    centre: Centre, held: Permission, hop: Hop, day: GuidedDay, waiting: Waiting | None
) -> list[Proposal]:
    """The forecast's track first. Only up to the board, if another train is to enter before it, or is to
    leave the track that self-restoring points lead to."""
    request, proposer = waiting.request if waiting else None, centre.proposer
    to = request.to if isinstance(request, AskPermission) else hop.end.name
    passed, proposals = day.passed.get(hop), proposer.grants(held, to)
    if waiting and (to != hop.end.name or passed is None):
        return waiting.proposals
    if passed is None:
        return proposals
    proposals = by_track(proposals, day.network.track_name(passed.track))
    second = hop.turn and any(
        other.end is hop.end and run.arrived_s < passed.arrived_s for other, run in day.passed.items()
    )
    awaits_its_track = passed.track == hop.led_to and any(
        isinstance(each, TrackHeld) for each in proposals[0].obstacles
    )
    return [proposer.up_to_the_board(held, to), *proposals] if second or awaits_its_track else proposals


def by_track(proposals: list[Proposal], first: str) -> list[Proposal]:
    return sorted(
        proposals, key=lambda each: isinstance(each.order, Grant) and each.order.entries[-1].track != first
    )
