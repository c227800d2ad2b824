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
from sim.model_check.cabs import CabStates, Train
from sim.model_check.cases import Case
from sim.model_check.desks import BRAKE_PERCENT, TRAIN_M, CentreState, News, Office, vehicle
from sim.model_check.sides import Effect, Possibilities, Side
from sim.model_check.trace import Step, in_words


class State(NamedTuple):
    centre: CentreState
    trains: tuple[Possibilities, ...]
    commands: int
    faults: int
    """How many more commands and faults may come."""


@dataclass(frozen=True, slots=True)
class Finding:
    states: int
    terminal_states: int
    complete: bool
    shared: Resource | None = None
    trace: tuple[str, ...] = ()


def search(case: Case, most_states: int) -> Finding:
    cab_states = CabStates(case.line)
    centre, sides = _logged_in(case, cab_states)
    first = State(centre, tuple(Possibilities.of([side], {}) for side in sides), case.commands, case.faults)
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
                    trace = in_words(path, sides, shared)
                    return Finding(len(came_from), len(cab_states), False, shared, trace)
    return Finding(len(came_from), len(cab_states), not frontier)


def _logged_in(case: Case, cab_states: CabStates) -> tuple[CentreState, list[Side]]:
    late = frozenset(index for index, (_, track) in enumerate(case.trains) if track is None)
    centre, sides = Office(case.line, len(case.trains), late).start(()), []
    for index, (level, track) in enumerate(case.trains):
        train = Train(case.line, level, track)
        centre, news = centre.connected(index)
        train.hear(news[index].authority)
        if track:
            facts = (str(index + 1), track.place, track.name, TRAIN_M, BRAKE_PERCENT)
            train.tell(AskLogin(*facts))
            centre, news = centre.ordered(index, orders.LogIn(*facts, vehicle(index)))
            train.hear(news[index].authority)
        sides.append(Side(cab_states.cab_of(train), (news[index],)))
        centre = centre.heard(index, sides[-1].cab.report)[0]
    return centre, sides


def _steps(state: State) -> Iterator[tuple[Step, State]]:
    centre, trains, commands, faults = state
    for index, order, result in centre.commands if commands else ():
        yield _taken(
            state, mark("The dispatcher, for train {train}: {what}"), index, result, (1, 0), order=order
        )
    if faults:
        yield _taken(state, mark("The centre restarts"), 0, (centre.restarted, {}), (0, 1))
    for index in range(len(trains)):
        linked = vehicle(index) in centre.linked
        yield from _hearings(state, index, linked)
        if not linked:
            yield _taken(state, mark("The link of train {train} comes up"), index, centre.connected(index))
        elif faults:
            yield _taken(
                state, mark("The link of train {train} breaks"), index, centre.disconnected(index), (0, 1)
            )
        if faults:
            restart = Effect(restarts=True)
            yield _taken(
                state, mark("Terminal {train} restarts"), index, centre.connected(index), (0, 1), restart
            )


def _hearings(state: State, index: int, linked: bool) -> Iterator[tuple[Step, State]]:
    """Reports that the centre treats alike make one step. One that it does nothing about makes none."""
    centre = state.centre
    alike: dict[tuple[CentreState, tuple[object, ...], bool], list[Report]] = defaultdict(list)
    hear = centre.heard if linked else centre.released_by_voice
    for report in state.trains[index].reports:
        after, news = hear(index, report)
        costs = isinstance(report.request, AskLogout | AskRenumber)
        if after is not centre and (state.commands or not costs):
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
    result: tuple[CentreState, News],
    cost: tuple[int, int] = (0, 0),
    own: Effect = Effect(),  # noqa: B008
    order: orders.Order | None = None,
) -> tuple[Step, State]:
    """`cost` is in commands and faults, and `own` is what it means for the train `index` besides any news."""
    centre, news = result
    effects = tuple(
        Effect(*(own[:2] if each == index else (None, False)), news.get(each), centre.codes.get(each))
        for each in range(len(state.trains))
    )
    trains = tuple(train.after(effect) for train, effect in zip(state.trains, effects, strict=True))
    reached = State(centre, trains, state.commands - cost[0], state.faults - cost[1])
    return Step(text, index, order, effects), reached
