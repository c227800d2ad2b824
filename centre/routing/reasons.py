"""From the search's decision to what a dispatcher is told."""

from centre.advice import Advice, Reason
from centre.orders import Grant, LogIn, Shunt
from d3_rules.daybook import Daybook
from dispatching.forecast.hop import Hop, Key
from dispatching.search.deciding import Decision
from dispatching.search.guided import GuidedDay

_NO_GAIN_ABOVE_S = 86_400.0
"""Beyond it the other way strands a train, and minutes mean nothing."""


def to_wait(daybook: Daybook, hop: Hop, decision: Decision, awaited: Key) -> Advice:
    train, other = hop.train.number, next((each for each in decision.day.passed if each.key == awaited), None)
    follows = other is not None and other.direction is hop.direction
    pair = {train, awaited[0]}
    crossings = (each for number in sorted(pair) for each in daybook.crossings_of(number))
    planned = next((each.place for each in crossings if {each.first, each.second} == pair), None)
    moved_from = planned if planned != hop.start.name else None
    reason = Reason.OVERTAKING if follows else Reason.MOVES_CROSSING if moved_from else Reason.CROSSING
    return Advice(train, reason, None, awaited[0], hop.start.name, moved_from, _minutes(decision))


def to_go(daybook: Daybook, hop: Hop, decision: Decision, order: LogIn | Grant | Shunt) -> Advice:
    train = hop.train.number
    for crossing in daybook.crossings_of(train):
        if crossing.place == hop.start.name:
            other = crossing.other(train)
            place = _meeting(decision.day, train, other)
            return Advice(
                train, Reason.MOVES_CROSSING, order, other, place, crossing.place, _minutes(decision)
            )
    return Advice(train, Reason.CLEAR, order)


def _minutes(decision: Decision) -> int:
    return max(round(decision.gain_s / 60), 0) if decision.gain_s < _NO_GAIN_ABOVE_S else 0


def _meeting(day: GuidedDay, train: str, other: str) -> str:
    """The last dopravna that `train` reaches before the other has left it."""
    mine = [(hop, passed) for hop, passed in day.passed.items() if hop.train.number == train]
    left_s = {hop.start: passed.left_s for hop, passed in day.passed.items() if hop.train.number == other}
    first = [hop.end.name for hop, passed in mine if passed.left_s < left_s.get(hop.end, -1.0)]
    return first[-1] if first else mine[0][0].end.name if mine else ""
