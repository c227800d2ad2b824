"""One train: the real terminal, a receiver that is never wrong, and a driver who tries every honest move."""

import importlib
import io
import pickle
from collections.abc import Callable, Iterator, Set
from dataclasses import dataclass, field
from functools import cache, cached_property, partial
from typing import Any

from radioblock.line.model import Line, Section
from radioblock.movement.permission import Resource, Throat, Track
from radioblock.movement.position import Position
from radioblock.radio.messages import (
    AskConsist,
    AskEndShunting,
    AskLogout,
    AskRenumber,
    Authority,
    Level,
    Report,
)
from terminal import events
from terminal.logic.state import BLIND_STOP_S
from terminal.logic.terminal import Terminal

MOST_CODES = 2
"""The most check codes that one terminal accepts."""


class _PerfectLocator:
    trusts_in_s = sure_in_s = bare = None
    way, doubt, is_sure, interval, candidate = 0, None, True, None, None

    def __init__(self) -> None:
        self.expected: Set[Section] = frozenset()
        self.position: Position | None = None
        self.speed_mps: float | None = None

    def expect(self, sections: Set[Section]) -> None:
        self.expected = sections

    def least_speed_mps(self, now_s: float) -> float:
        return self.speed_mps or 0.0

    def vouch(self) -> None: ...
    def confirm(self, low_m: float, high_m: float) -> None: ...
    def face(self, heading: int) -> None: ...
    def coast(self, now_s: float) -> None: ...
    def change_cab(self, length_m: float) -> None: ...


class Train:
    """A train that can be changed. A `Cab` stores one state of it."""

    def __init__(self, line: Line, level: Level, at: Resource | None) -> None:
        self.at, self.now_s = at, 0.0
        self.codes_left = MOST_CODES
        self.has_asked = False
        """It has asked to log out or for a new number, which it does only once."""
        self.switch_on(line, level)

    def switch_on(self, line: Line, level: Level) -> None:
        self.terminal = Terminal(line, level, self.now_s)
        self.terminal.locator = _PerfectLocator()  # type: ignore[assignment]
        self.sense(0.0)

    def tell(self, event: events.Event | Authority) -> None:
        """Each event comes long enough after the last for a braked train to stand."""
        self.now_s += BLIND_STOP_S
        self.terminal.handle(event, self.now_s)
        self.terminal.mark_report_delivered()

    def hear(self, authority: Authority) -> None:
        if self.at is None and authority.permission and self.terminal.journey.holding is None:
            self.at = authority.permission.route[0]  # it comes out of its siding
        self.tell(authority)
        self.sense(0.0)

    def type_code(self, code: events.CheckCode) -> None:
        if self.codes_left:
            self.tell(code)
            self.codes_left -= self.terminal.notice is None

    def move(self, to: Resource) -> None:
        self.at = to
        self.sense(1.0)
        self.sense(0.0)

    def ask(self, request: AskLogout | AskRenumber) -> None:
        self.tell(request)
        self.has_asked = self.terminal.request == request
        self.at = None if self.has_asked and isinstance(request, AskLogout) else self.at

    def sense(self, speed_mps: float) -> None:
        line, locator, at = self.terminal.line, self.terminal.locator, self.at
        if at and self.terminal.fitted is Level.RB1:
            sections = [at] if isinstance(at, Section) else line.sections_at[at.place]
            names = (at.down, at.up) if isinstance(at, Section) else (at.place, at.place)
            x_m = sum(line.places[name].x_m for name in names) / 2
            section = min(sections, key=lambda each: each not in locator.expected)
            locator.position, locator.speed_mps = Position(section, x_m - 10, x_m + 10), speed_mps
        self.tell(events.Tick())


@dataclass(frozen=True, eq=False)
class SentAuthority:
    """An authority. There is one object for each."""

    authority: Authority


@dataclass(frozen=True, eq=False)
class Cab:
    """One state of a train. There is one object for each."""

    cab_states: "CabStates"
    stored: bytes
    report: Report
    claims: frozenset[Resource]
    """What its terminal tells the driver that he may use, and where the train truly is."""

    _given: dict[SentAuthority | events.CheckCode, "Cab"] = field(default_factory=dict)

    @cached_property
    def moves(self) -> list[tuple[str, "Cab"]]:
        tries = [(label, self._after(act)) for label, act in _choices(self.cab_states.unpickled(self.stored))]
        return [(label, cab) for label, cab in tries if cab is not self]

    @cached_property
    def restarted(self) -> "Cab":
        return self._after(lambda train: train.switch_on(train.terminal.line, train.terminal.fitted))

    def given(self, message: SentAuthority | events.CheckCode) -> "Cab":
        if message not in self._given:
            if isinstance(message, SentAuthority):
                self._given[message] = self._after(lambda train: train.hear(message.authority))
            else:
                self._given[message] = self._after(lambda train: train.type_code(message))
        return self._given[message]

    def _after(self, act: Callable[[Train], None]) -> "Cab":
        train = self.cab_states.unpickled(self.stored)
        act(train)
        return self.cab_states.cab_of(train)


class CabStates:
    """Keeps each state of a train once."""

    def __init__(self, line: Line) -> None:
        self._line = line
        self._cabs: dict[object, Cab] = {}

    def __len__(self) -> int:
        return len(self._cabs)

    def cab_of(self, train: Train) -> Cab:
        key = (train.at, train.has_asked, train.codes_left, *_distinguishing(train.terminal))
        if key not in self._cabs:
            pickler = pickle.Pickler(stored := io.BytesIO())
            pickler.dispatch_table = {Line: lambda _: (_the_line, ())}
            pickler.dump(train)
            self._cabs[key] = Cab(self, stored.getvalue(), train.terminal.report(), _claims(train))
        return self._cabs[key]

    def unpickled(self, stored: bytes) -> Train:
        unpickler = _Unpickler(io.BytesIO(stored))
        unpickler.line = self._line
        train: Train = unpickler.load()
        return train


class _Unpickler(pickle.Unpickler):
    line: Line

    def find_class(self, module: str, name: str) -> Any:
        return (lambda: self.line) if name == _the_line.__name__ else _found(module, name)


@cache
def _found(module: str, name: str) -> Any:
    return getattr(importlib.import_module(module), name)


def _the_line() -> None:
    """Stands for the line in a stored train."""


def _distinguishing(terminal: Terminal) -> Iterator[object]:
    """The rest of a terminal's state follows from this, or has no part on these lines."""
    journey = terminal.journey
    yield from (terminal.fitted, terminal.is_astray, terminal.brake, terminal.braking.latched)
    yield from (journey.is_unmoved, journey.has_heard_the_centre)
    for machine in (terminal.modes, terminal.requests, terminal.integrity, terminal.alarms, journey.holding):
        yield machine and tuple(vars(machine).values())


def _claims(train: Train) -> frozenset[Resource]:
    held = None if train.terminal.requests.gives_up_permission else train.terminal.permission
    return frozenset(filter(None, (train.at, *(held.route + held.shunting if held else ()))))


def _choices(train: Train) -> Iterator[tuple[str, Callable[[Train], None]]]:
    terminal, at = train.terminal, train.at
    held = terminal.permission
    if held is None or at is None:
        return
    keys: list[events.Key] = [events.Acknowledge()] * terminal.awaits_acknowledgement
    keys += [events.StandsShort(at in held.route)] * terminal.asks_driver
    if not held.length_known and terminal.request is None:
        keys += [AskConsist(held.length_m, held.brake_percent)]
    if isinstance(at, Track):
        keys += [events.Arrived(terminal.line.dopravny[at.place].number)]
        keys += [AskEndShunting(at.name)] * bool(held.shunting)
        for request in () if train.has_asked else (AskLogout(), AskRenumber(held.train + "0")):
            yield repr(request), partial(Train.ask, request=request)
    yield from ((repr(key), partial(Train.tell, event=key)) for key in keys)
    if terminal.brake is None:
        onward = held.route[held.route.index(at) + 1 :][:2] if at in held.route else ()
        within = held.route + held.shunting if held.shunting else onward
        yield from ((f"→ {to}", partial(Train.move, to=to)) for to in within if not isinstance(to, Throat))
