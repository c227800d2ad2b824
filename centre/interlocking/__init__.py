"""The kernel: it alone decides who holds which section, throat and track, and which are in doubt.

`decide` answers an order with the change that it would make, or with every obstacle, and alters
nothing. `apply` carries out a change. The journal is written between the two, and a restart applies
the journalled changes without deciding them again, so an old journal opens under newer rules.

There is no clock here. Time never frees a resource.
"""

from collections.abc import Callable
from typing import Any, get_args

from msgspec.structs import replace

from centre import orders
from centre.interlocking import doubt, freeing, granting, locating, units, works
from centre.interlocking.state import Outcome, State
from centre.orders import Change, Order
from radioblock.movement import refusals
from radioblock.movement.permission import Permission
from radioblock.movement.refusals import Refusal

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
    orders.WayOut: units.way_out,
    orders.Unequip: units.unequip,
    orders.Heed: works.heed,
}
"""For each order to a train that is logged in. Each is given the train's permission under the next serial."""
_OTHER_RULES: dict[type, Callable[[State, Any], Outcome]] = {
    orders.LogIn: units.log_in,
    orders.Locate: locating.locate,
    orders.Distrust: doubt.distrust,
    orders.Restore: doubt.restore,
    orders.TakeWord: doubt.take_word,
    orders.ClearDoubt: doubt.clear,
    orders.AccountForLine: doubt.account_for_line,
    **dict.fromkeys(get_args(works.Works), works.decide),
}
_EVEN_IF_ASTRAY = (
    orders.Stop
    | orders.Condemn
    | orders.EmergencyRelease
    | orders.Unequip
    | orders.TakeBack
    | orders.SetConsist
    | orders.Heed
    | orders.Accept
)
"""The only orders for a train that may be outside its permission. None of them clears a doubt."""


class Interlocking(State):
    def decide(self, order: Order) -> Change | list[Refusal]:
        outcome: Outcome
        if isinstance(order, orders.LineOrder | orders.LogIn | orders.Locate):
            outcome = _OTHER_RULES[type(order)](self, order)
        elif held := self.permissions.get(order.train):
            astray = [] if isinstance(order, _EVEN_IF_ASTRAY) else self.astray(held.train)
            outcome = astray or _RULES[type(order)](self, order, replace(held, serial=self.serial + 1))
        else:
            outcome = [refusals.NotLoggedIn(order.train)]
        return outcome if isinstance(outcome, list | Change) else Change(order, outcome)
