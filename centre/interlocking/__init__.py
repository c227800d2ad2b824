"""The kernel: it alone decides who holds which section, throat and track.

`decide` answers an order with the change that it would make, or with every obstacle, and alters
nothing. `apply` carries out a change. The journal is written between the two, and a restart applies
the journalled changes without deciding them again, so an old journal opens under newer rules.

There is no clock here. Time never frees a resource.
"""

from collections.abc import Callable
from typing import Any

from msgspec.structs import replace

from centre import orders
from centre.interlocking import freeing, granting, units, works
from centre.interlocking.state import Outcome, State
from centre.orders import Change, Order
from radioblock import refusals
from radioblock.permission import Permission
from radioblock.refusals import Refusal

_RULES: dict[type, Callable[[State, Any, Permission], Outcome]] = {
    orders.Grant: granting.grant,
    orders.OnSight: granting.on_sight,
    orders.Accept: granting.accept,
    orders.Shunt: granting.shunt,
    orders.Release: freeing.release,
    orders.Secure: freeing.secure,
    orders.EndShunting: freeing.end_shunting,
    orders.TakeBack: freeing.take_back,
    orders.SettleTakeBack: freeing.settle_take_back,
    orders.LogOut: freeing.log_out,
    orders.Stop: freeing.stop,
    orders.LiftStop: freeing.lift_stop,
    orders.Condemn: freeing.condemn,
    orders.EmergencyRelease: freeing.emergency_release,
    orders.Renumber: units.renumber,
    orders.SetConsist: units.set_consist,
    orders.Couple: units.couple,
    orders.Split: units.split,
    orders.Unequip: units.unequip,
    orders.Heed: works.heed,
}
"""For each order to a train that is logged in. Each is given the train's permission under the next serial."""


class Interlocking(State):
    def decide(self, order: Order) -> Change | list[Refusal]:
        outcome: Outcome
        if isinstance(order, orders.LineOrder):
            outcome = works.decide(self, order)
        elif isinstance(order, orders.LogIn):
            outcome = units.log_in(self, order)
        elif held := self.permissions.get(order.train):
            outcome = _RULES[type(order)](self, order, replace(held, serial=self.serial + 1))
        else:
            outcome = [refusals.NotLoggedIn(order.train)]
        return outcome if isinstance(outcome, list | Change) else Change(order, outcome)
