"""A whole day under each way of dispatching."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable

from d3_rules.asking import ON_DUTY_BEFORE_S
from dispatching.forecast.day import Day
from dispatching.forecast.hop import Hop
from dispatching.forecast.network import Network
from dispatching.search import deciding as search
from dispatching.search.guided import Choices, GuidedDay
from dispatching.search.routing import Routing

Delays = Callable[[str], float]


def run_day(network: Network, delay_s: Delays, routing: Routing) -> Day:
    if routing is Routing.FIRST_COME:
        return Day(network, delay_s).run_all()
    if routing is Routing.PLANNED:
        return _as_planned(network, delay_s)
    day = GuidedDay(network, delay_s)
    day.dispatcher = _AutomaticDispatcher(network, delay_s)
    day.run_all()
    if routing is Routing.OPTIMAL:
        from dispatching.search.optimal import optimum

        return optimum(network, delay_s, day).day
    return day


class _AutomaticDispatcher:
    """Decides as the centre's routing does, and knows a starting delay no sooner than it would."""

    def __init__(self, network: Network, delay_s: Delays) -> None:
        starts = ((train.first.leaves_s, delay_s(train.number)) for train in network.plan.timetable)
        self._shown = [(leaves_s + late_s - ON_DUTY_BEFORE_S, late_s) for leaves_s, late_s in starts]
        self._knowledge: object = None
        self._foreseen: GuidedDay | None = None
        self._decided: set[Hop] = set()

    def __call__(self, day: GuidedDay, hop: Hop) -> None:
        if (knowledge := day.knowledge) != self._knowledge:
            self._knowledge, self._foreseen = knowledge, None
            self._decided.clear()
        if self._foreseen and (hop in self._decided or not search.rivals_for(day, self._foreseen, hop)):
            return
        seen_s = [late_s for shown_s, late_s in self._shown if shown_s <= day.now_s]
        believed = day.as_believed(search.usual_delay_s(seen_s), search.HORIZON_S)
        self._foreseen = search.decide(believed, hop, shown=bool(day.awaited_by(hop.key))).day
        self._decided.add(hop)
        day.choices = self._foreseen.choices


def _as_planned(network: Network, delay_s: Delays) -> Day:
    """Trains take each section in the timetable's order, unless none could then move."""
    users = defaultdict(list)
    for hop in sorted((hop for duty in network.duties for hop in duty.hops), key=lambda hop: hop.leaves_s):
        for section in hop.way:
            users[section].append(hop.key)
    holds = defaultdict(set)
    for before, after in (pair for keys in users.values() for pair in itertools.pairwise(keys)):
        holds[after].add(before)
    choices = Choices({key: frozenset(keys) for key, keys in holds.items()})
    while True:
        day = GuidedDay(network, delay_s)
        day.choices = choices
        held = [runner for runner in day.run_all().runners if runner.held_s == math.inf]
        if not held:
            return day
        choices = choices.freeing(min(held, key=lambda runner: runner.asks_s).hop.key)
