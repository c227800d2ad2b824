"""Coupling, splitting and assistance: the dispatcher's recorded exceptions, and what they do to trains."""

from functools import partial

from centre import orders
from centre.core.proposals import Waiting
from d3_rules import entries
from radioblock.line.model import Direction, Section
from radioblock.movement.permission import Permission, Track
from radioblock.radio.messages import AskLogin, AskPermission
from sim.day.fleet import Fleet, Unit
from sim.equipment.office import Office
from sim.people.lookout import COUPLES_WITHIN_M, GAP_M
from sim.scenario.events import Breakdown, Events, Joining
from sim.world.body import Body
from sim.world.rails import TrackPart

_TRIES_EVERY_S = 10.0
_CLEAR_OF_THE_BOARDS_M = 500.0
"""An engine fails only this far out, so that the train comes to a stand on the open line."""


class Joinings:
    def __init__(self, events: Events, fleet: Fleet, office: Office) -> None:
        self._fleet, self._office = fleet, office
        self._couplings, self._splittings = list(events.couplings), list(events.splittings)
        self._breakdowns = list(events.breakdowns)
        self._again_s: dict[str, float] = {}
        office.withholds = self._withholds
        for job in (*self._couplings, *self._splittings):
            fleet.detained.add((job.host, job.place))
        fleet.detained.update((job.train, job.place) for job in self._couplings)

    @property
    def pending(self) -> bool:
        return bool(self._couplings or self._splittings or self._breakdowns)

    def step(self, now_s: float) -> None:
        if self._office.working:
            self._tell_routing(now_s)
            self._couplings = [job for job in self._couplings if not self._couple(job, now_s)]
            self._splittings = [job for job in self._splittings if not self._split(job, now_s)]
            self._breakdowns = [job for job in self._breakdowns if not self._assist(job, now_s)]

    def _tell_routing(self, now_s: float) -> None:
        centre = self._office.centre
        expected: list[entries.Joining] = [
            *(entries.ExpectCoupling(job.train, job.host) for job in self._couplings),
            *(entries.ExpectSplitting(job.train, job.host) for job in self._splittings),
            *(
                entries.ExpectCoupling(job.helper, job.train)
                for job in self._breakdowns
                if self._has_failed(job.train)
            ),
        ]
        for entry in expected:
            if entry.train not in centre.daybook.joinings:
                centre.book(self._office.name, entry, now_s)

    def _has_failed(self, train: str) -> bool:
        return (held := self._office.permission_of(train)) is not None and held.failed

    def _withholds(self, waiting: Waiting) -> bool:
        """The automatic dispatcher would meet these requests with a free track."""
        request = waiting.request
        if isinstance(request, AskLogin):
            return any(job.train == waiting.train for job in self._splittings)
        return isinstance(request, AskPermission) and any(
            (job.train, job.place) == (waiting.train, request.to) for job in self._couplings
        )

    def _couple(self, job: Joining, now_s: float) -> bool:
        guest, host = self._fleet.unit_working(job.train), self._standing(job.host, job.place)
        held, hosts = self._office.permission_of(job.train), self._office.permission_of(job.host)
        if not (guest and host and held and hosts and isinstance(hosts.end, Track)):
            return False
        if not held.on_sight:
            self._send_on_sight(held, orders.Entry(job.place, hosts.end.name), job.host, "coupling", now_s)
        is_ready = self._has_drawn_up(guest, host) and held.at_rest
        if not (is_ready and self._enter_coupling(job.host, job.train, now_s)):
            return False
        host.body.couple(guest.body)
        self._fleet.detained -= {(job.host, job.place), (job.train, job.place)}
        return True

    def _split(self, job: Joining, now_s: float) -> bool:
        part, host = self._fleet.unit_working(job.train), self._standing(job.host, job.place)
        asked = self._office.centre.request_of(job.train)
        if not (part and host and host.driver.arrivals.reported and asked):
            return False
        # The part stands at the end that it leaves by, unless the rest leaves by that end before it.
        end = part.body.run.direction
        if job.host_leaves_first and end is job.host_direction:
            end = end.opposite
        if job.host_runs_round:
            end = host.body.run.direction.opposite
        if not self._say(orders.Split(job.host, job.train, part.body.length_m, end, asked.vehicle), now_s):
            return False
        low_x, high_x = host.body.extent_x
        cut_x = high_x - part.body.length_m if end is Direction.UP else low_x + part.body.length_m
        ends_x = {Direction.UP: high_x, Direction.DOWN: low_x}
        track = host.body.track_at(host.driver.arrivals.reported[0])
        part.body.put(TrackPart(job.place, track), part.body.front_m)
        part.body.reach(cut_x, ends_x[end])
        part.body.on_line = True
        host.body.reach(cut_x - end * GAP_M, ends_x[end.opposite])
        self._fleet.detained.discard((job.host, job.place))
        return True

    def _assist(self, job: Breakdown, now_s: float) -> bool:
        failed, theirs = self._fleet.unit_working(job.train), self._office.permission_of(job.train)
        if not (failed and theirs) or now_s < job.at_s:
            return False
        section = failed.body.run.section_at(failed.body.front_m)
        failed.driver.running.stranded |= self._is_far_out(failed.body, section)
        has_stopped = failed.driver.running.stranded and failed.body.speed_mps == 0
        if has_stopped and not theirs.failed and self._is_due(job.train, now_s):
            self._say(orders.Condemn(job.train, "engine failure"), now_s)
            step = theirs.first_step + theirs.route.index(section)
            serial = self._office.centre.interlocking.serial
            self._say(orders.EmergencyRelease(job.train, serial, step, "it stands"), now_s)
        helper, held = self._fleet.unit_working(job.helper), self._office.permission_of(job.helper)
        if not (theirs.failed and helper and held):
            return False
        if held.end != section and section in helper.body.run.sections:
            far_end = section.end(helper.body.run.direction)
            self._send_on_sight(held, orders.Entry(far_end, None), job.train, "assistance", now_s)
        if not (self._has_drawn_up(helper, failed) and self._enter_coupling(job.helper, job.train, now_s)):
            return False
        helper.body.couple(failed.body, powered=False)
        self._fleet.haul_away(failed, job.helper, now_s)
        return True

    def _send_on_sight(
        self, held: Permission, entry: orders.Entry, other: str, reason: str, now_s: float
    ) -> None:
        if self._office.centre.request_of(held.train):
            self._office.send_on_sight(orders.OnSight(held.train, (entry,), other, reason), now_s)

    def _enter_coupling(self, train: str, other: str, now_s: float) -> bool:
        order = partial(orders.Couple, train, other)
        return self._is_due(train, now_s) and self._office.on_word(train, order, now_s)

    def _is_due(self, train: str, now_s: float) -> bool:
        """The centre refuses a word until the train's last report agrees with it, so he tries again."""
        if due := now_s >= self._again_s.get(train, now_s):
            self._again_s[train] = now_s + _TRIES_EVERY_S
        return due

    def _has_drawn_up(self, guest: Unit, host: Unit) -> bool:
        way = guest.body.run.direction
        gap_m = min(way * x_m for x_m in host.body.extent_x) - guest.body.front_m
        return guest.cab.on_sight and guest.body.speed_mps == 0 and 0 <= gap_m < COUPLES_WITHIN_M

    def _is_far_out(self, body: Body, section: Section) -> bool:
        places, (low_x, high_x) = self._office.centre.line.dopravny, body.extent_x
        gaps_m = (
            low_x - places[section.down].board_x(Direction.UP),
            places[section.up].board_x(Direction.DOWN) - high_x,
        )
        return min(gaps_m) > _CLEAR_OF_THE_BOARDS_M

    def _standing(self, train: str, place: str) -> Unit | None:
        unit, held = self._fleet.unit_working(train), self._office.permission_of(train)
        at_rest = held is not None and held.at_rest and held.end_place == place
        return unit if unit and at_rest and unit.driver.arrivals.reported else None

    def _say(self, order: orders.TrainOrder, now_s: float) -> bool:
        return self._office.take_by_telephone(order, now_s)
