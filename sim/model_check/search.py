"""Breadth first through every order of the centre's steps, so the first violation has a shortest trace."""

import itertools
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from centre import orders
from radioblock.language import mark
from radioblock.movement.permission import Resource
from radioblock.radio.messages import AskLogin, AskLogout, AskRenumber, Report
from sim.model_check.cabs import Garage, Train
from sim.model_check.cases import Case
from sim.model_check.desks import BRAKE_PERCENT, TRAIN_M, News, Office, Post, vehicle
from sim.model_check.sides import Effect, Possibilities, Side
from sim.model_check.trace import Step, in_words


class State(NamedTuple):
    post: Post
    trains: tuple[Possibilities, ...]
    commands: int
    faults: int
    """How many more of each may come."""


@dataclass(frozen=True, slots=True)
class Finding:
    states: int
    terminal_states: int
    complete: bool
    shared: Resource | None = None
    trace: tuple[str, ...] = ()


def search(case: Case, most_states: int) -> Finding:
    garage = Garage(case.line)
    post, sides = _logged_in(case, garage)
    first = State(post, tuple(Possibilities.of([side], {}) for side in sides), case.commands, case.faults)
    came_from: dict[State, tuple[State, Step] | None] = {first: None}
    frontier = deque([first])
    while frontier and len(came_from) < most_states:
        state = frontier.popleft()
        for step, reached in _steps(state):
            if reached in came_from:
                continue
            came_from[reached] = (state, step)
            frontier.append(reached)
            for one, other in itertools.combinations(reached.trains, 2):
                if both := one.claims & other.claims:
                    shared, path = min(both, key=str), list[Step]()
                    while link := came_from[reached]:
                        reached, path = link[0], [link[1], *path]
                    return Finding(len(came_from), len(garage), False, shared, in_words(path, sides, shared))
    return Finding(len(came_from), len(garage), not frontier)


def _logged_in(case: Case, garage: Garage) -> tuple[Post, list[Side]]:
    late = frozenset(index for index, (_, track) in enumerate(case.trains) if track is None)
    post, sides = Office(case.line, len(case.trains), late).start(()), []
    for index, (level, track) in enumerate(case.trains):
        train = Train(case.line, level, track)
        post, news = post.connected(index)
        train.hear(news[index].authority)
        if track:
            facts = (str(index + 1), track.place, track.name, TRAIN_M, BRAKE_PERCENT)
            train.tell(AskLogin(*facts))
            post, news = post.ordered(index, orders.LogIn(*facts, vehicle(index)))
            train.hear(news[index].authority)
        sides.append(Side(garage.cab_of(train), (news[index],)))
        post = post.heard(index, sides[-1].cab.report)[0]
    return post, sides


def _steps(state: State) -> Iterator[tuple[Step, State]]:
    post, trains, commands, faults = state
    for index, order, result in post.commands if commands else ():
        yield _taken(
            state, mark("The dispatcher, for train {train}: {what}"), index, result, (1, 0), order=order
        )
    if faults:
        yield _taken(state, mark("The centre restarts"), 0, (post.restarted, {}), (0, 1))
    for index in range(len(trains)):
        linked = vehicle(index) in post.linked
        yield from _hearings(state, index, linked)
        if not linked:
            yield _taken(state, mark("The link of train {train} comes up"), index, post.connected(index))
        elif faults:
            yield _taken(
                state, mark("The link of train {train} breaks"), index, post.disconnected(index), (0, 1)
            )
        if faults:
            restart = Effect(restarts=True)
            yield _taken(
                state, mark("Terminal {train} restarts"), index, post.connected(index), (0, 1), restart
            )


def _hearings(state: State, index: int, linked: bool) -> Iterator[tuple[Step, State]]:
    """Reports that the centre treats alike make one step. One that it does nothing about makes none."""
    post, alike = state.post, defaultdict[tuple[Post, tuple[object, ...], bool], list[Report]](list)
    hear = post.heard if linked else post.released_by_voice
    for report in state.trains[index].reports:
        after, news = hear(index, report)
        costs = isinstance(report.request, AskLogout | AskRenumber)
        if after is not post and (state.commands or not costs):
            alike[after, tuple(news.items()), costs].append(report)
    text = mark("The centre hears terminal {train}") if linked else mark("Driver {train} releases by voice")
    for (*_, costs), reports in alike.items():
        yield _taken(
            state, text, index, hear(index, reports[0]), (costs, 0), Effect(heard=frozenset(reports))
        )


def _taken(
    state: State,
    text: str,
    index: int,
    result: tuple[Post, News],
    cost: tuple[int, int] = (0, 0),
    own: Effect = Effect(),  # noqa: B008
    order: orders.Order | None = None,
) -> tuple[Step, State]:
    """`cost` is in commands and faults, and `own` is what it means for the train `index` besides any news."""
    post, news = result
    effects = tuple(
        Effect(*(own[:2] if each == index else (None, False)), news.get(each), post.codes.get(each))
        for each in range(len(state.trains))
    )
    trains = tuple(train.after(effect) for train, effect in zip(state.trains, effects, strict=True))
    return Step(text, index, order, effects), State(
        post, trains, state.commands - cost[0], state.faults - cost[1]
    )
