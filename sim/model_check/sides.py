"""All that one train may have come to, for all that the centre can tell.

What happens on a train touches no other train, and touches the centre only when a report is heard. So the
search need not interleave it: it keeps the set of all the train's possible states, and narrows that when
the centre acts on a report. Any mix of the trains' possibilities can then come about together.

The link is taken for what it promises, which is order. Each message may come late, never, or many times.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from radioblock.movement.permission import Resource
from radioblock.radio.messages import Report
from sim.model_check.cabs import Cab, SentAuthority
from terminal.events import CheckCode


class Side(NamedTuple):
    cab: Cab
    sent: tuple[SentAuthority, ...] = ()
    """The authority that it had last, and all that have been sent since."""
    codes: frozenset[CheckCode] = frozenset()
    """All the check codes that were read out. The driver may type any of them at any time."""

    def steps(self) -> Iterator[tuple[object, "Side"]]:
        for label, cab in self.cab.moves:
            yield label, Side(cab, self.sent, self.codes)
        for place, message in enumerate(self.sent):
            yield message, Side(self.cab.given(message), self.sent[place:], self.codes)
        for code in self.codes:
            yield code, Side(self.cab.given(code), self.sent, self.codes)


class Effect(NamedTuple):
    """What a step of the centre means for one train."""

    heard: frozenset[Report] | None = None
    """Its report was one of these."""
    restarts: bool = False
    sent: SentAuthority | None = None
    code: CheckCode | None = None

    def on(self, side: Side) -> Side | None:
        if self.heard is not None and side.cab.report not in self.heard:
            return None
        cab, sent = (side.cab.restarted, ()) if self.restarts else (side.cab, side.sent)
        news = (self.sent,) if self.sent and (self.sent,) != sent[-1:] else ()
        return Side(cab, sent + news, side.codes | {self.code} if self.code else side.codes)


class Possibilities:
    """There is one object for each set."""

    def __init__(self, sides: frozenset[Side], known: dict[frozenset[Side], "Possibilities"]) -> None:
        self.sides, self._known = sides, known
        cabs = {side.cab for side in sides}
        self.claims = frozenset[Resource]().union(*(cab.claims for cab in cabs))
        self.reports = sorted({cab.report for cab in cabs}, key=repr)
        self._after: dict[Effect, Possibilities] = {Effect(): self}

    @classmethod
    def of(cls, first: Iterable[Side], known: dict[frozenset[Side], "Possibilities"]) -> "Possibilities":
        reached = set(first)
        frontier = list(reached)
        while frontier:
            for _, side in frontier.pop().steps():
                if side not in reached:
                    reached.add(side)
                    frontier.append(side)
        if (sides := frozenset(reached)) not in known:
            known[sides] = cls(sides, known)
        return known[sides]

    def after(self, effect: Effect) -> "Possibilities":
        if effect not in self._after:
            self._after[effect] = self.of(filter(None, map(effect.on, self.sides)), self._known)
        return self._after[effect]
