"""The STOPs that a console still owes: each is kept until the journal has it.

    pressed ─▶ UNSENT ─▶ UNJOURNALLED ─▶ SENT ─▶ forgotten
                 ▲            │
                 └────────────┘  the centre has restarted without it

An answer can be lost, so the journal alone says whether a STOP arrived. It is read before anything is
sent again, which keeps a lifted STOP lifted, and tells what has become of a train's number.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

from centre import orders
from centre.desk.instructions import StopAll
from centre.desk.view import View
from centre.journal.records import Entry
from centre.orders import Change


class Delivery(Enum):
    UNSENT = auto()
    NO_SUCH_TRAIN = auto()
    """It is unsent, and its train is not logged in any more."""
    UNJOURNALLED = auto()
    SENT = auto()


@dataclass(slots=True, eq=False)
class OwedStop:
    train: str | None
    """None stands for all trains."""
    followed_to: int
    """The journal entry after which the train bore this number."""
    delivery: Delivery = Delivery.UNSENT
    sent_after: int | None = None
    """If the centre may have had it: the last journal entry before that."""
    under_way: bool = False

    @property
    def action(self) -> orders.Stop | StopAll:
        return StopAll() if self.train is None else orders.Stop(self.train)


class OwedStops:
    def __init__(self, dispatcher: str) -> None:
        self._dispatcher = dispatcher
        self._owed: list[OwedStop] = []

    def __bool__(self) -> bool:
        return bool(self._owed)

    def trains(self, *deliveries: Delivery) -> list[str | None]:
        return list(dict.fromkeys(stop.train for stop in self._owed if stop.delivery in deliveries))

    def add(self, train: str | None, seen: View | None) -> OwedStop:
        """`seen` is the view from which the dispatcher chose the train."""
        self._owed.append(OwedStop(train, seen.last_entry if seen else 0))
        return self._owed[-1]

    def forget_those_without_a_train(self) -> None:
        self._owed = [stop for stop in self._owed if stop.delivery is not Delivery.NO_SUCH_TRAIN]

    def sending(self, stop: OwedStop, view: View | None) -> None:
        # The entry of an earlier STOP, which the view may not show yet, must not pass for this one's.
        is_confusable = any(
            other.sent_after is not None and (other.train == stop.train or None in (other.train, stop.train))
            for other in self._owed[: self._owed.index(stop)]
        )
        stop.under_way, stop.sent_after = True, view.last_entry if view and not is_confusable else None

    def answered(self, stop: OwedStop, view: View | None, *, obeyed: bool) -> None:
        stop.under_way = False
        if obeyed and view:
            stop.delivery = Delivery.UNJOURNALLED if view.journal_failure else Delivery.SENT
            stop.sent_after = stop.followed_to if stop.sent_after is None else stop.sent_after
            # A centre that is cut off from its journal may not know all the trains that the next one has.
            if stop.train is None and not view.journal_failure:
                self._spell_out(stop, [train.number for train in view.trains if train.permission.stop])

    def next_to_send(self, view: View, log: Sequence[Entry]) -> OwedStop | None:
        """Forgets those that are settled. `view` must be up to date; `log` may lag behind it."""
        waiting = [stop for stop in self._owed if not stop.under_way]
        if waiting and (log[-1].number if log else 0) < view.last_entry:
            never_sent = (stop for stop in waiting if stop.sent_after is None)
            return next((stop for stop in never_sent if stop.train is None or view.train(stop.train)), None)
        while stop := next(
            (each for each in self._owed if log and each.followed_to < log[-1].number and not each.under_way),
            None,
        ):
            self._follow(stop, view, log)
        return next(self._due(view), None)

    def _due(self, view: View) -> Iterator[OwedStop]:
        for stop in [each for each in self._owed if not each.under_way]:
            train = view.train(stop.train)
            if stop.train is None and stop.delivery is Delivery.UNJOURNALLED and view.journal_failure:
                if not all(each.permission.stop for each in view.trains):
                    yield stop
            elif stop.train is not None and train is None:
                stop.delivery = Delivery.NO_SUCH_TRAIN
            elif train is None or not train.permission.stop:
                stop.delivery = Delivery.UNSENT
                yield stop
            elif stop.delivery is Delivery.SENT and not view.journal_failure:
                self._owed.remove(stop)
            elif stop.delivery is not Delivery.UNJOURNALLED or not view.journal_failure:
                yield stop

    def _follow(self, stop: OwedStop, view: View, log: Sequence[Entry]) -> None:
        """Reads on in the journal, for the STOP's own entry and for what became of its train."""
        for entry in [each for each in log if each.number > stop.followed_to]:
            is_later = stop.sent_after is not None and entry.number > stop.sent_after
            is_ours = is_later and entry.by == self._dispatcher
            match entry.record:
                case Change(orders.Stop(), held) if is_ours and held and stop.train is None:
                    # The centre may have failed before it came to the last train.
                    there = [each.number for each in view.trains if each.permission.login < held.serial]
                    self._spell_out(stop, there)
                    return
                case Change(orders.Stop(train)) if is_ours and train == stop.train:
                    self._owed.remove(stop)
                    return
                case Change(orders.Renumber(old, new) | orders.Couple(new, old)) if old == stop.train:
                    stop.train, stop.delivery, stop.sent_after = new, Delivery.UNSENT, None
                case Change(orders.Split(train, part)) if train == stop.train:
                    self._owed.append(OwedStop(part, entry.number))
            stop.followed_to = entry.number

    def _spell_out(self, stop: OwedStop, trains: Sequence[str]) -> None:
        at = self._owed.index(stop)
        self._owed[at : at + 1] = [replace(stop, train=train) for train in trains]
