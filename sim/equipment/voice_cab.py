"""A cab without a terminal. The dispatcher enters what the driver says, and nothing can brake the train."""

import math

from centre import orders
from centre.radio.terminals import order_for
from d3_rules.times import RULE_BOOK
from radioblock.line.model import Dopravna, LevelCrossing
from radioblock.movement.permission import Permission, Restriction, Work
from radioblock.radio.messages import AskLogin, ForTheDispatcher, Request
from sim.equipment.office import Office
from sim.world.body import Body

_ISOLATING_S = 120.0


class VoiceCab:
    by_voice = True
    vehicle: str | None = None
    in_trouble = False
    reporting_s: float = RULE_BOOK.reporting_s
    dispatch_s: float = RULE_BOOK.dispatch_s
    short_of_the_board_m = 10.0
    permitted_mps = curve_mps = math.inf
    wake_s = math.inf

    def __init__(self, office: Office) -> None:
        self._office = office
        self._train: str | None = None
        self._isolated_s = -math.inf
        self.permission: Permission | None = None
        self.restrictions: tuple[Restriction, ...] = ()
        self.cautions: list[LevelCrossing] = []
        self.brakes = False
        self.believes: Permission | None = None
        """What a dispatcher without any system has wrongly given."""

    @property
    def on_sight(self) -> bool:
        return bool(self.permission and self.permission.on_sight)

    @property
    def is_logged_out(self) -> bool:
        return self.permission is None

    def give_up(self) -> None:
        """It has no terminal."""

    @classmethod
    def after_failure(cls, office: Office, train: str, now_s: float) -> "VoiceCab":
        """A dead terminal holds the brake until the driver has isolated it and told the dispatcher."""
        cab = cls(office)
        cab._train, cab._isolated_s, cab.brakes = train, now_s + _ISOLATING_S, True
        return cab

    def step(self, body: Body, now_s: float) -> None:
        if self.believes:
            self.permission = self.believes
        elif self._office.working and self._train:
            kernel = self._office.centre.interlocking
            held = self.permission = kernel.permissions.get(self._train)
            if held and held.vehicle and now_s >= self._isolated_s:
                self._say(orders.Unequip(held.train, "terminal failure"), now_s)
            self.brakes = bool(held and (held.vehicle or held.stop))  # a STOP is called through to him
            heeded = tuple(
                each for each in kernel.restrictions.values() if held and each.number in held.heeded
            )
            self.restrictions = self.restrictions if heeded == self.restrictions else heeded
            if protected := kernel.line.protected:
                names = self._office.desk.terminals.wayside.cautions_for(self._train)
                self.cautions = [protected[name] for name in names]

    def attend(
        self, body: Body, within_permission: bool, now_s: float, *, heedless: bool, by_reflex: bool
    ) -> bool:
        held = self.permission
        if held and held.taking_back and body.speed_mps == 0:
            self._say(orders.SettleTakeBack(held.train, held.taking_back.serial, within_permission), now_s)
        return False

    def want(self, request: Request, now_s: float) -> bool:
        if request.met_by(self.permission) or self.brakes or not self._office.working:
            return request.met_by(self.permission) and not self.brakes
        self._train = request.train if isinstance(request, AskLogin) else self._train
        assert self._train
        if isinstance(request, ForTheDispatcher):
            self._office.ask_by_telephone(self._train, request, now_s)
        else:
            self._say(order_for(request, self._train), now_s)
        return request.met_by(self.permission)

    def report_arrival(self, place: Dopravna, now_s: float) -> bool:
        held = self.permission
        step = held.step_at(place.name) if held else None
        if held and step is not None and step != held.first_step and not self.brakes:
            self._say(orders.Release(held.train, step), now_s)
        return self.permission is not None and step == self.permission.first_step

    def take_key(self, now_s: float) -> None:
        """The crew carries the main keys."""

    def confirm_normal(self, work: Work, now_s: float) -> None:
        if self._train and not self.brakes:
            self._say(orders.Secure(self._train, work), now_s)

    def open_controller(self, now_s: float) -> None:
        """Nothing watches the controller."""

    def _say(self, order: orders.TrainOrder, now_s: float) -> None:
        if self._office.take_by_telephone(order, now_s):
            self._train = order.number if isinstance(order, orders.Renumber) else order.train
            self.permission = self._office.centre.interlocking.permissions.get(self._train)
