"""A violation in words: the centre's steps, with the fewest steps of each train between them."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from centre.desk.wording import order_in_words
from centre.orders import Order
from radioblock.language import tr
from radioblock.movement.permission import Resource
from sim.model_check.cabs import SentAuthority
from sim.model_check.sides import Effect, Side


class Step(NamedTuple):
    text: str
    train: int
    order: Order | None
    effects: tuple[Effect, ...]


def in_words(path: Sequence[Step], first: Sequence[Side], shared: Resource) -> tuple[str, ...]:
    told = [
        (place + 0.5, tr(step.text, train=step.train + 1, what=step.order and order_in_words(step.order)))
        for place, step in enumerate(path)
    ]
    for index, side in enumerate(first):
        effects = [step.effects[index] for step in path]
        own = _own_steps(side, effects, shared) or _own_steps(side, effects, None) or []
        told += [(place, _own_in_words(index + 1, what)) for place, what in own if what]
    return tuple(text for _, text in sorted(told, key=lambda each: each[0]))


def _own_steps(
    first: Side, effects: Sequence[Effect], claim: Resource | None
) -> list[tuple[int, object]] | None:
    """A train's steps, each with how many of the centre's precede it. None if none lead to the claim."""
    ways: dict[tuple[int, Side], list[tuple[int, object]]] = {(0, first): []}
    frontier = deque(ways)
    while frontier:
        done, side = here = frontier.popleft()
        if done == len(effects) and (claim is None or claim in side.cab.claims):
            return ways[here]
        onward = [(what, (done, after)) for what, after in side.steps()]
        if done < len(effects) and (after := effects[done].on(side)):
            onward.insert(0, (None, (done + 1, after)))
        for what, there in onward:
            if there not in ways:
                ways[there] = [*ways[here], (done, what)]
                frontier.append(there)
    return None


def _own_in_words(train: int, what: object) -> str:
    if not isinstance(what, SentAuthority):
        return tr("Driver {train}: {what}", train=train, what=what)
    held = what.authority.permission
    route = ", ".join(map(str, held.route + held.shunting)) if held else "–"
    return tr("Terminal {train} gets: {what}", train=train, what=route)
