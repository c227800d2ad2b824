"""What the checker is told of a day: the real kernel's answers, and what truly happened to each train."""

from collections.abc import Hashable
from typing import Final

from radioblock.radio.messages import Level
from sim.checks.causes import Circumstances
from sim.day.fleet import Fleet, Unit
from sim.equipment.office import Office
from sim.equipment.terminal_cab import TerminalCab
from sim.people.whereabouts import resource_of
from sim.world.body import STEP_S, Body
from sim.world.radio import Radio
from sim.world.rails import Part
from sim.world.railway import Loose

_RECOVERS_IN_S: Final = 240.0
"""After its last bad fix, a locator may take this long to find a position and prove it."""
_WRONG_FOR_S: Final = 60.0
"""A release that a wrong position has made can reach the centre this much later."""


class DayWitness:
    def __init__(self, fleet: Fleet, office: Office, radio: Radio) -> None:
        self._fleet, self._office, self._radio = fleet, office, radio

    @property
    def revision(self) -> Hashable | None:
        office = self._office
        grants = office.working and not office.centre.unheard
        return (office.restarts, office.centre.revision) if grants else None

    def would_grant(self, part: Part, body: Body) -> bool:
        kernel, resource, unit = self._office.centre.interlocking, resource_of(part), self._unit(body)
        own = {train.number for train in unit.driver.turn.trains} if unit else set()
        holders = kernel.holders(resource)
        if any(held.train in own or resource in held.on_sight_in for held in holders):
            return False
        return not any(kernel.in_the_way([resource], holders[0].train if holders else None))

    def circumstances(self, body: Body, now_s: float) -> Circumstances:
        if (unit := self._unit(body)) is None:
            return Circumstances()
        cab, driver = unit.cab, unit.driver
        rear = self._as_a_parted_rear(body)
        facts = Circumstances(
            has_gnss=isinstance(cab, TerminalCab) and cab.terminal.fitted is not Level.RB0,
            typed_m=None if rear else driver.turn.consist.mistyped_m,
            wrong_track_at=driver.turn.crew.erred_at,
            unwatched_rear=rear is not None and (body.vehicle.hauled or rear.rolled),
            false_word=now_s <= unit.falsely_vouched_s + STEP_S,
        )
        if not isinstance(cab, TerminalCab):
            return facts
        receiver, locator = cab.receiver, cab.terminal.locator
        troubled = now_s < max(receiver.troubled_s, cab.started_s) + _RECOVERS_IN_S
        return facts._replace(
            # An open integrity loop needs no position to be reported.
            blind=not rear and troubled and locator.position is None,
            deceived=now_s < cab.misplaced_s + _WRONG_FOR_S
            and now_s < receiver.beyond_limits_s + _RECOVERS_IN_S,
            radio_back_s=max(self._radio.troubled_until_s(unit.name), cab.started_s),
            centre_back_s=self._office.restarted_s,
        )

    def _unit(self, body: Body) -> Unit | None:
        rear = self._as_a_parted_rear(body)
        return self._fleet.unit_of.get(rear.parted_from if rear and rear.parted_from else body)

    def _as_a_parted_rear(self, body: Body) -> Loose | None:
        loose = self._fleet.railway.loose
        return next((each for each in loose if each.body is body and each.parted_from), None)
