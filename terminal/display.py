"""What the driver is shown: a snapshot of the terminal, for a screen or for a log."""

from dataclasses import dataclass
from typing import Protocol

from radioblock.language import tr
from radioblock.line.model import Dopravna, Line
from radioblock.messages import AskLogin, AskPermission, AskRenumber, Brake, Level, Mode, Request
from radioblock.permission import Permission
from radioblock.refusals import obstacles_in_words
from terminal.events import Key
from terminal.logic import Terminal


@dataclass(frozen=True, slots=True)
class Display:
    vehicle: str
    training: bool
    fitted: Level
    level: Level
    mode: Mode
    brake: Brake | None
    permission: Permission | None
    request: Request | None
    place: Dopravna | None
    """Where GNSS has the train, at RB1."""
    km: float | None
    accuracy_m: float | None
    speed_mps: float | None
    permitted_mps: float | None
    announced_mps: float | None
    announced_in_m: float | None
    to_end_m: float | None
    gnss_trouble: str | None
    link_trouble: str | None
    asks_driver: bool
    awaits_acknowledgement: bool
    message: str
    """The answer to the driver's last key."""


class Panel(Protocol):
    """A terminal, as a screen has it."""

    @property
    def line(self) -> Line: ...

    def display(self) -> Display: ...

    def press(self, key: Key) -> None: ...


def display_of(
    terminal: Terminal, vehicle: str, gnss_trouble: str | None, link_trouble: str | None
) -> Display:
    position, way = terminal.locator.position, terminal.way
    supervised = terminal.level is Level.RB1 and terminal.mode is Mode.RUNNING
    shown = terminal.supervision if supervised else None
    permitted_mps = shown.permitted_mps if shown else None
    under_way = way and position and (terminal.mode is Mode.RUNNING or not way.permission.at_rest)
    return Display(
        vehicle=vehicle,
        training=terminal.training,
        fitted=terminal.fitted,
        level=terminal.level,
        mode=terminal.mode,
        brake=terminal.brake,
        permission=terminal.permission,
        request=terminal.request,
        place=terminal.place_here() if terminal.level is Level.RB1 else None,
        km=terminal.line.km_at(position.section, position.middle_m) if position else None,
        accuracy_m=position.high_m - position.middle_m if position else None,
        speed_mps=terminal.locator.speed_mps,
        permitted_mps=0.0 if terminal.brake else permitted_mps,
        announced_mps=shown.announced_mps if shown else None,
        announced_in_m=shown.announced_in_m if shown else None,
        to_end_m=max(way.end_m - way.ahead(position)[1], 0.0) if way and position and under_way else None,
        gnss_trouble=None if position else gnss_trouble or tr("the fix is not trusted"),
        link_trouble=link_trouble,
        asks_driver=terminal.asks_driver,
        awaits_acknowledgement=terminal.awaits_acknowledgement,
        message=_message(terminal),
    )


def _message(terminal: Terminal) -> str:
    if terminal.notice:
        return terminal.notice.words
    why = obstacles_in_words(terminal.obstacles)
    match terminal.request:
        case None:
            return why
        case AskLogin(train):
            asked = tr("Asked to log in as train {train}.", train=train)
        case AskPermission(to):
            asked = tr("Asked to run to {place}.", place=to)
        case AskRenumber(train):
            asked = tr("Asked to go on as train {train}.", train=train)
        case _:
            asked = tr("Asked to log out.")
    return f"{asked} {why or tr('Waiting for the dispatcher.')}"
