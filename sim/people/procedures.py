"""The dispatcher's part in getting the line going again, as docs/doubt.md has it.

He goes by what the console shows and by what he is told on the telephone, and acts only at the console.
"""

from collections import defaultdict
from collections.abc import Hashable
from typing import Final

from centre import orders
from centre.orders import Cause, Doubt, Entry
from radioblock.movement.permission import Throat, Track
from radioblock.movement.refusals import WayOutUnknown
from sim.equipment.office import Office
from sim.people.telephone import Account, Placing, Telephone
from sim.people.whereabouts import resource_of

_TAKES_S: Final = 30.0
"""The time for a telephone call, and the entries that follow it."""
_AWAITS_TERMINALS_S: Final = 90.0
_MOST_TRIES: Final = 8
_TRIES_WITHIN_S: Final = 900.0
"""After so many tries he gives up a terminal that stays silent, or keeps contradicting its driver."""


class Procedures:
    def __init__(self, office: Office, telephone: Telephone) -> None:
        self._office, self._telephone = office, telephone
        self._since_s: dict[Hashable, float] = {}
        """For each matter in hand, when he took it up."""
        self._in_hand: set[Hashable] = set()
        self._tries_s: defaultdict[str, list[float]] = defaultdict(list)
        self._placed: set[str] = set()
        """The trains that he has placed since a restore."""
        self._now_s = 0.0

    @property
    def busy(self) -> bool:
        return bool(self._since_s)

    def step(self, now_s: float) -> None:
        centre, telephone, self._now_s, self._in_hand = self._office.centre, self._telephone, now_s, set()
        kernel = centre.interlocking
        restoring = kernel.doubt_of("", Cause.FORGOTTEN) is not None
        if not restoring:
            self._placed.clear()
        for train, account in list(telephone.calls.items()):
            self._take_call(train, account, restoring=restoring)
        for doubt in kernel.doubts:
            if doubt.train and doubt.train not in telephone.calls and self._is_due(("doubt", doubt.number)):
                self._settle(doubt)
        if restoring or centre.unheard:
            self._account_for_the_line(restoring=restoring)
        for throat in sorted(kernel.abandoned, key=str):
            if self._is_due(throat) and telephone.has_points_restored(throat):
                self._office.instruct(orders.SecureAbandoned(throat), now_s)
        for waiting in list(centre.waiting.values()):
            if any(isinstance(each, WayOutUnknown) for each in waiting.obstacles):
                self._ask_which_end(waiting.train)
        self._since_s = {
            matter: since_s for matter, since_s in self._since_s.items() if matter in self._in_hand
        }

    def _is_due(self, matter: Hashable, after_s: float = _TAKES_S) -> bool:
        """True each time that he has been at it for so long."""
        self._in_hand.add(matter)
        if due := self._now_s >= self._since_s.setdefault(matter, self._now_s) + after_s:
            self._since_s[matter] = self._now_s
        return due

    def _take_call(self, train: str, account: Account, *, restoring: bool) -> None:
        office, now_s = self._office, self._now_s
        kernel = office.centre.interlocking
        if train in kernel.permissions and account not in self._since_s and not restoring:
            order = orders.Distrust(train, account.trouble) if account.trouble else orders.Stop(train)
            office.instruct(order, now_s)
        if not self._is_due(account) or (where := self._onto_a_free_track(train, account.placing)) is None:
            return
        tries_s = self._tries_s[train] = [
            each for each in self._tries_s[train] if now_s < each + _TRIES_WITHIN_S
        ]
        if len(tries_s) > _MOST_TRIES and (driver := self._telephone.driver_of(train)):
            driver.give_up_terminal()
        facts = (where.direction, where.onward, account.length_m, account.brake_percent, account.vehicle)
        placed = office.on_word(
            train, lambda word: orders.Locate(train, where.stands_on, word, *facts, where.shunts), now_s
        )
        tries_s += [now_s] * (not placed or (account.is_whole and not restoring))
        if not placed:
            return
        del self._telephone.calls[train]
        self._placed.add(train)
        if account.is_whole and (doubt := kernel.doubt_of(train, Cause.PARTED)):
            self._clear(doubt)

    def _onto_a_free_track(self, train: str, where: Placing) -> Placing | None:
        """None while the train could take any, and none is free."""
        kernel = self._office.centre.interlocking
        if not (where.any_track and where.onward and where.onward.track):
            return where
        place = kernel.line.dopravny[where.onward.place]
        for name in (where.onward.track, *place.tracks):
            if not kernel.holders(track := Track(place.name, name), train) and track not in kernel.closed:
                return Placing(where.stands_on, where.direction, Entry(place.name, name))
        return None

    def _settle(self, doubt: Doubt) -> None:
        office, now_s, driver = self._office, self._now_s, self._telephone.driver_of(doubt.train)
        held = office.permission_of(doubt.train)
        if driver and driver.train and driver.train != doubt.train and office.permission_of(driver.train):
            self._clear(doubt)  # it was raised under his terminal's name, and he has been placed since
        elif driver and (
            doubt.cause.moves_the_train or (doubt.cause is Cause.PARTED and held and not held.on_sight)
        ):
            driver.ring(forgotten=doubt.cause is Cause.FORGOTTEN)
        elif doubt.cause is Cause.KEY_OUT:
            throats = (each for each in doubt.resources or () if isinstance(each, Throat))
            if all(map(self._telephone.has_points_restored, throats)):
                self._clear(doubt)
        elif driver is None and doubt.cause is Cause.OBSTRUCTION:
            # A unit without a login has moved there. It may have been on its way into a siding.
            if not any(map(doubt.covers, map(resource_of, self._telephone.parts_with_loose_vehicles()))):
                self._clear(doubt)
        elif driver is None and doubt.cause.moves_the_train:
            # Its driver says that the unit is stabled, or that it goes under another number now.
            if held and office.instruct(orders.Condemn(held.train, "it has left the line"), now_s):
                release = orders.EmergencyRelease(held.train, office.centre.interlocking.serial, None, "gone")
                if not office.instruct(release, now_s):
                    office.instruct(orders.Unequip(held.train, "it has another number"), now_s)
                    return
            self._clear(doubt)

    def _clear(self, doubt: Doubt) -> None:
        self._office.on_word(doubt.train, lambda word: orders.ClearDoubt(doubt.number, word), self._now_s)

    def _account_for_the_line(self, *, restoring: bool) -> None:
        """After a restore he calls every driver, since the journal may lack a train that has no terminal."""
        telephone = self._telephone
        if not self._is_due("the line", _TAKES_S if restoring else _AWAITS_TERMINALS_S):
            return
        unplaced = [
            each for each in telephone.parties if restoring and each.train and each.train not in self._placed
        ]
        for driver in unplaced:
            if driver.train not in telephone.calls:
                driver.ring(forgotten=True)
        doubts = self._office.centre.interlocking.doubts
        if not unplaced and not any(each.train and each.resources is None for each in doubts):
            self._office.on_word(None, orders.AccountForLine, self._now_s)

    def _ask_which_end(self, train: str) -> None:
        driver = self._telephone.driver_of(train)
        if self._is_due(("end", train)) and driver and (end := driver.free_end()):
            self._office.instruct(orders.WayOut(train, end), self._now_s)
