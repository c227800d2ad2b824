"""Whether every unit on the line can still finish its work: the banker's algorithm, on tracks.

A unit that is under way will reach the end of its permission, so it counts as standing there. It moves
on when the next dopravna has a free track for it, and frees its last track when its work is done.
A state is *safe* if some order of such moves empties the line.

The search is bounded, and what it cannot prove safe counts as unsafe. That never strands a train: the
order of moves that proved the present state safe is kept, so its first move is always recognised.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from radioblock.line.model import Line

MAX_STATES = 2_000
REMEMBERED = 20_000
FINISHED = -1
"""The dopravny that a unit has left once it is off the line."""


class Awaits(NamedTuple):
    """A unit goes no further with `left` dopravny ahead, until the unit `other` has at most `other_left`."""

    left: int
    other: str
    other_left: int


class Unit(NamedTuple):
    place: str
    track: str
    length_m: float
    ahead: tuple[str, ...]
    """The dopravny that it has yet to reach, in order."""
    passes: tuple[str, ...] = ()
    """The dopravny where its driver does not report, and so cannot be held."""
    name: str = ""
    """Needed only where another unit awaits it."""
    awaits: tuple[Awaits, ...] = ()


State = frozenset[Unit]
Proof = tuple[State, ...]
"""The states on one way to an empty line, which is the last."""
_EMPTY: State = frozenset()


@dataclass(slots=True)
class Effort:
    """How many more states may be tried, by all the searches that share it."""

    states: float = math.inf


class Lookahead:
    def __init__(self, line: Line) -> None:
        self._dopravny = line.dopravny
        self._settled: dict[State, Proof] = {}
        self._usable: dict[tuple[str, float], list[str]] = {}

    def prove_safe(self, state: State, known: Proof = (), effort: Effort | None = None) -> Proof | None:
        """A way to empty the line, or None if none is found. It may join `known`, an earlier proof."""
        if (settled := self._settled.get(state)) is not None:
            return settled or None
        proof, is_conclusive = self.attempt(state, known, effort or Effort())
        if is_conclusive:
            if len(self._settled) >= REMEMBERED:
                self._settled.clear()
            self._settled[state] = proof or ()
        return proof

    def attempt(self, state: State, known: Proof, effort: Effort) -> tuple[Proof | None, bool]:
        """A search that is not remembered, and whether it came to an end within its bounds."""
        return self._search(self._without_unhindered(state), known, effort)

    def _search(self, start: State, known: Proof, effort: Effort) -> tuple[Proof | None, bool]:
        if not start:
            return (_EMPTY,), True
        rests = {state: known[index:] for index, state in enumerate(known)}
        rests[_EMPTY] = (_EMPTY,)
        paths: dict[State, Proof] = {start: ()}
        stack = [start]
        while stack and len(paths) <= MAX_STATES:
            current = stack.pop()
            if current in rests:
                return paths[current] + rests[current], True
            if effort.states <= 0:
                return None, False
            for following in map(self._without_unhindered, self._moves(current)):
                effort.states -= 1
                if following not in paths:
                    paths[following] = (*paths[current], current)
                    stack.append(following)
        return None, not stack

    def can_finish(self, unit: Unit, state: State) -> bool:
        """It has a way to its end, once the others that have one are gone, while all the rest stand."""
        return unit not in self._without_unhindered(state)

    def free_tracks(self, place: str, length_m: float, taken: set[tuple[str, str]]) -> list[str]:
        """The free tracks that a unit fits, shortest first. If it fits none at all, it passes on any."""
        return [track for track in self._tracks(place, length_m) if (place, track) not in taken]

    def _tracks(self, place: str, length_m: float) -> list[str]:
        if (usable := self._usable.get((place, length_m))) is None:
            dopravna = self._dopravny[place]
            fitting = [track for track in dopravna.tracks if dopravna.fits(track, length_m)]
            usable = sorted(fitting or dopravna.tracks, key=dopravna.tracks.__getitem__)
            self._usable[place, length_m] = usable
        return usable

    def _without_unhindered(self, state: State) -> State:
        """Takes off each unit that can finish while all others stand. That can only help the rest."""
        units, count = set(state), 0
        standing: dict[str, list[str]] = {}
        for unit in state:
            standing.setdefault(unit.place, []).append(unit.track)
        while count != len(units):
            count = len(units)
            for unit in tuple(units):
                standing[unit.place].remove(unit.track)
                if self._has_a_way(unit, standing) and not (unit.awaits and _reach(unit, units) is not None):
                    units.remove(unit)
                else:
                    standing[unit.place].append(unit.track)
        return frozenset(units)

    def _has_a_way(self, unit: Unit, standing: dict[str, list[str]]) -> bool:
        """`standing` has the tracks that are taken in each dopravna."""
        for place in unit.ahead:
            if taken := standing.get(place):
                for track in self._tracks(place, unit.length_m):
                    if track not in taken:
                        break
                else:
                    return False
        return True

    def _moves(self, state: State) -> Iterator[State]:
        taken = {(unit.place, unit.track) for unit in state}
        for unit in sorted(state):
            for index, place in enumerate(unit.ahead[: _reach(unit, state)] if unit.awaits else unit.ahead):
                dopravna = self._dopravny[place]
                tracks = self.free_tracks(place, unit.length_m, taken)
                if not tracks:
                    break
                if dopravna.fits(tracks[0], unit.length_m) and place not in unit.passes:
                    for track in {dopravna.tracks[track]: track for track in tracks}.values():
                        yield state - {unit} | {
                            Unit(place, track, unit.length_m, unit.ahead[index + 1 :], *unit[4:])
                        }
                    break


def _reach(unit: Unit, units: Iterable[Unit]) -> int | None:
    """How many dopravny it may go on by before it must wait for another. None if it waits for none."""
    left = {each.name: len(each.ahead) for each in units}
    binding = (each for each in unit.awaits if left.get(each.other, FINISHED) > each.other_left)
    return min(
        (len(unit.ahead) - each.left for each in binding if each.left <= len(unit.ahead)), default=None
    )
