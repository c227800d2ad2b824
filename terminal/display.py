"""What the driver is shown: a snapshot of the terminal, for a screen or for a log."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from radioblock.language import tr
from radioblock.line.model import Dopravna, Line
from radioblock.movement.permission import Permission
from radioblock.movement.refusals import obstacles_in_words
from radioblock.radio.check_code import release_code
from radioblock.radio.messages import (
    AskLogin,
    AskPermission,
    AskRenumber,
    AskShunt,
    Brake,
    CrossingState,
    Level,
    Mode,
    Request,
)
from terminal.events import Key
from terminal.logic.notices import Notice
from terminal.logic.terminal import Terminal
from terminal.positioning.locator.doubts import Doubt
from terminal.supervision.speed import Status


class CrossingAhead(NamedTuple):
    name: str
    km: float
    state: CrossingState
    distance_m: float | None
    deferred: bool
    """Its warning waits for this train, which is held to that."""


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
    """The dopravna where GNSS has the train, at RB1."""
    km: float | None
    accuracy_m: float | None
    speed_mps: float | None
    permitted_mps: float | None
    announced_mps: float | None
    announced_in_m: float | None
    to_end_m: float | None
    gnss_trouble: str | None
    link_trouble: str | None
    key_out: bool
    confirms_points: bool
    asks_driver: bool
    awaits_acknowledgement: bool
    message: str
    """The answer to the driver's last key."""
    status: Status = Status.NORMAL
    low_adhesion: bool = False
    by_odometer: bool = False
    """GNSS is lost or refused, and the position is carried on without it."""
    crossings: tuple[CrossingAhead, ...] = ()
    calls_driver: bool = False
    """The driver must answer within seconds."""
    asks_for_the_end: bool = False
    """The answer is not Enter, but the number of the dopravna where the permission ends."""
    is_astray: bool = False
    release_code: str | None = None
    """Without the link, what the driver reads out with his release."""
    trusts_in_s: float | None = None
    """Fixes are coming, and must agree for this much longer."""
    sure_in_s: float | None = None
    """It has a position, but releases by that only after this much longer."""


class Panel(Protocol):
    """A terminal, as a screen has it."""

    @property
    def line(self) -> Line: ...

    def display(self) -> Display: ...

    def press(self, key: Key) -> None: ...


def is_intervention(brake: Brake | None) -> bool:
    """The brake is applied against a danger, and does not merely hold a train that may not start yet."""
    return brake not in (None, Brake.STARTING, Brake.NO_PERMISSION, Brake.UNACKNOWLEDGED, Brake.LENGTH)


def display_of(
    terminal: Terminal, vehicle: str, gnss_trouble: str | None, link_trouble: str | None
) -> Display:
    position, doubt, way = terminal.position, terminal.locator.doubt, terminal.way
    supervised = terminal.supervises and terminal.mode is not Mode.NO_PERMISSION
    shown = terminal.journey.supervision if supervised else None
    advised_mps = terminal.vigilance.advised_mps if terminal.vigilance.advised_mps < math.inf else None
    permitted_mps = shown.permitted_mps if shown else advised_mps
    under_way = way and position and (terminal.mode is not Mode.NO_PERMISSION or not way.permission.at_rest)
    to_end_m = max(way.end_m - way.ahead(position)[1], 0.0) if way and position and under_way else None
    if terminal.mode is Mode.SHUNTING:
        to_end_m = shown.announced_in_m if shown else None
    return Display(
        vehicle=vehicle,
        training=terminal.journey.is_training,
        fitted=terminal.fitted,
        level=terminal.level,
        mode=terminal.mode,
        brake=terminal.brake,
        permission=terminal.permission,
        request=terminal.request,
        place=terminal.place_here() if terminal.supervises else None,
        km=terminal.line.km_at(position.section, position.middle_m) if position else None,
        accuracy_m=position.high_m - position.middle_m if position else None,
        speed_mps=terminal.locator.speed_mps,
        permitted_mps=0.0 if terminal.brake else permitted_mps,
        announced_mps=shown.announced_mps if shown else None,
        announced_in_m=shown.announced_in_m if shown else None,
        to_end_m=to_end_m,
        key_out=terminal.modes.key_is_free,
        confirms_points=terminal.confirms_points,
        gnss_trouble=None if position else gnss_trouble or tr((doubt or Doubt.NO_FIX).value),
        trusts_in_s=None if position else terminal.locator.trusts_in_s,
        sure_in_s=terminal.locator.sure_in_s if terminal.supervises and way else None,
        status=terminal.status,
        low_adhesion=terminal.journey.has_low_adhesion,
        by_odometer=position is not None and doubt is not None and terminal.fitted is Level.RB2,
        link_trouble=link_trouble,
        calls_driver=terminal.vigilance.calls,
        asks_for_the_end=terminal.vigilance.calls and terminal.vigilance.asks_for_the_end,
        is_astray=terminal.is_astray,
        release_code=_release_code(terminal) if link_trouble else None,
        crossings=_crossings_ahead(terminal),
        asks_driver=terminal.asks_driver,
        awaits_acknowledgement=terminal.awaits_acknowledgement,
        message=_message(terminal, link_trouble is None),
    )


def _release_code(terminal: Terminal) -> str | None:
    holding = terminal.journey.holding
    if holding is None or not holding.released_step or terminal.is_astray or terminal.integrity.has_parted:
        return None
    return release_code(holding.salt, holding.granted, holding.released_step)


def _crossings_ahead(terminal: Terminal) -> tuple[CrossingAhead, ...]:
    """The crossings in the permission that call for caution, or else the next protected one."""
    way, position, known = terminal.way, terminal.position, terminal.level_crossings
    if way is None or way.permission.at_rest:
        return ()
    least_m, most_m = way.ahead(position) if position else (way.start_m, None)
    ahead = [each for each in way.level_crossings if least_m < way.direction * each.x_m < way.end_m]
    return tuple(
        CrossingAhead(
            each.name,
            each.km,
            known.state(each.name),
            None if most_m is None else max(way.direction * each.x_m - most_m, 0.0),
            known.state(each.name) is CrossingState.READY and each.name in dict(known.promised),
        )
        for each in [each for each in ahead if each in way.cautions] or ahead[: bool(position)]
    )


def _message(terminal: Terminal, linked: bool) -> str:
    if terminal.vigilance.calls and terminal.permission:
        end = terminal.permission.end_in_words()
        if terminal.vigilance.asks_for_the_end:
            number = terminal.line.dopravny[terminal.permission.end_place].number
            return tr(
                "NOT SUPERVISED. Stop at {end}. Type its number, {number}, and Enter.", end=end, number=number
            )
        return tr("NOT SUPERVISED. Keep to the speed, and stop at {end}. Press Enter.", end=end)
    if terminal.is_astray:
        return tr("Call the dispatcher.") if terminal.brake is Brake.OVERRUN else Notice.ASTRAY.words
    if terminal.integrity.has_parted and terminal.permission:
        return tr("The train has parted. Call the dispatcher.")
    if terminal.journey.unheeded:
        limit = terminal.journey.unheeded[0]
        return tr(
            "Speed restriction: {limit}: {reason}. Enter acknowledges.", limit=limit, reason=limit.reason
        )
    if terminal.notice:
        return terminal.notice.words
    why = obstacles_in_words(terminal.requests.obstacles)
    match terminal.request:
        case None:
            return why or _reminder(terminal)
        case AskLogin(train):
            asked = tr("Asked to log in as train {train}.", train=train)
        case AskPermission(to):
            asked = tr("Asked to run to {place}.", place=to)
        case AskRenumber(train):
            asked = tr("Asked to go on as train {train}.", train=train)
        case AskShunt():
            asked = tr("Asked to shunt.")
        case _:
            return tr("Telling the centre.")
    waiting = tr("Waiting for the dispatcher.") if linked else tr("No link: telephone the dispatcher.")
    return f"{asked} {why if why and linked else waiting}"


def _reminder(terminal: Terminal) -> str:
    held = terminal.permission
    if held is None:
        return ""
    if held.shunting:
        return tr("Shunt inside the boards. 8 ends it.")
    if not held.length_known:
        return tr("The length may have changed. 0 enters it.")
    if terminal.confirms_points:
        place = held.to_work[0].throat.place if held.to_work else held.end_place
        return tr("7 once the key is back and the points at {place} are normal.", place=place)
    if held.to_work:
        return tr("Points to work at {place}: 7 frees the key.", place=held.to_work[0].throat.place)
    if terminal.integrity.started_under_way and not held.at_rest:
        return tr("The terminal started under way, so release by hand.")
    if terminal.supervises and not (terminal.can_vouch_for_position or held.at_rest):
        return tr("The position is not proven yet, so release by hand.")
    if terminal.integrity.loop_is_closed is None:
        return tr("Integrity is not watched, so release by hand.")
    return ""
