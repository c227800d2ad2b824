"""The changes that a page may ask for, and that need no search. Each gives a new version, or is refused."""

from dataclasses import replace
from typing import Annotated, Literal

from msgspec import Meta, Struct

from dispatching.plan import Plan
from dispatching.practice import Reporting
from intervals.building.typed import new_number
from intervals.inference.fit import moved_to
from intervals.upgrades import Upgrade, Work, upgraded, with_hand_points
from intervals.workbench.version import Version
from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.line.build import rebuilt
from radioblock.line.model import Dopravna
from radioblock.line.sources import with_source
from radioblock.line.spec import Source
from radioblock.timetable.feasibility import check_tracks
from radioblock.timetable.model import Call, Train
from radioblock.units import DAY_S

_Seconds = Annotated[int, Meta(ge=-2 * DAY_S, le=2 * DAY_S)]
_Index = Annotated[int, Meta(ge=0)]


class _Edit(Struct, frozen=True, forbid_unknown_fields=True, tag_field="kind", tag=str.lower):
    pass


class Move(_Edit, frozen=True):
    """The whole train. Or else one time at the call `at`, with all after it or all before it."""

    train: str
    by_s: _Seconds
    at: _Index | None = None
    event: Literal["arrival", "departure"] = "departure"
    backwards: bool = False

    def made_to(self, version: Version) -> Version:
        train = version.train(self.train)
        if self.at is None:
            return version.with_train(_within_two_days(train.later_by(self.by_s)))
        call = _call_at(train, self.at)
        is_arrival = self.at > 0 if self.event == "arrival" else self.at == len(train.calls) - 1
        if self.at == 0 or (self.backwards and self.at == len(train.calls) - 1):
            return version.with_train(_within_two_days(train.later_by(self.by_s)))
        if not self.backwards:
            return version.with_train(
                _within_two_days(_later_from(train, call, self.by_s, is_arrival=is_arrival))
            )
        # All that follows stays where it is, so the gap after this time takes the change.
        has_stop = is_arrival and call.departure_s is not None
        following = call if has_stop else _next_timed(train, self.at)
        rest = _later_from(train, following, -self.by_s, is_arrival=not has_stop)
        return version.with_train(_within_two_days(rest.later_by(self.by_s)))


class Track(_Edit, frozen=True):
    train: str
    at: _Index
    track: str | None

    def made_to(self, version: Version) -> Version:
        train = version.train(self.train)
        call = _call_at(train, self.at)
        if not isinstance(call.place, Dopravna) or self.track not in (None, *call.place.tracks):
            raise InputError(tr("{name} has no track {track}.", name=call.place.name, track=self.track))
        calls = (
            replace(each, track=self.track, estimated=False) if each is call else each for each in train.calls
        )
        return version.with_train(replace(train, calls=tuple(calls)))


class Copy(_Edit, frozen=True):
    train: str
    number: str
    by_s: _Seconds

    def made_to(self, version: Version) -> Version:
        train = _without_connections(version.train(self.train).later_by(self.by_s))
        taken = version.plan.with_trains((*version.plan.timetable, *version.other_days))
        return version.with_train(
            _within_two_days(replace(train, number=new_number(taken, self.number), unit=None))
        )


class Delete(_Edit, frozen=True):
    """Its unit is then free to be paired anew."""

    train: str

    def made_to(self, version: Version) -> Version:
        gone = version.train(self.train)
        left = (
            _without_connections(each, gone.number) for each in version.plan.timetable if each is not gone
        )
        return version.with_trains(
            *(replace(each, unit=None) if gone.unit and each.unit == gone.unit else each for each in left)
        )


class Vehicle(_Edit, frozen=True):
    train: str
    vehicle: str

    def made_to(self, version: Version) -> Version:
        train = replace(version.train(self.train), vehicle=version.plan.practice.vehicle(self.vehicle))
        check_tracks(train)
        freed = (
            replace(each, unit=None) if train.unit and each.unit == train.unit else each
            for each in version.with_train(train).plan.timetable
        )
        return version.with_trains(*freed)


class Level(_Edit, frozen=True):
    by_voice: bool

    def made_to(self, version: Version) -> Version:
        plan = version.plan
        voice = Reporting.OFFICE if plan.practice.office_walk_m else Reporting.RADIO
        practice = replace(plan.practice, reporting=voice if self.by_voice else Reporting.TERMINAL)
        return replace(version, plan=Plan(plan.line, plan.timetable, practice))


class Layout(_Edit, frozen=True):
    """What is changed here is marked as assumed, so that no centre takes a planner's trial for the truth."""

    place: str
    work: Literal["hand", "self-restoring", "loop"]

    def made_to(self, version: Version) -> Version:
        count, name = len(version.plan.timetable), version.plan.line.find(self.place).name
        whole = version.plan.with_trains((*version.plan.timetable, *version.other_days))
        is_hand = self.work == "hand"
        after = whole if is_hand else upgraded(whole, [Upgrade(Work(self.work), name)])
        line = with_hand_points(whole.line, name) if is_hand else after.line
        keys = ("points", "throats", *(("tracks", "length_m") if self.work == "loop" else ()))
        places = (
            with_source(each, Source.ASSUMED, *keys) if each.name == name else each
            for each in line.spec.place
        )
        line = rebuilt(line, place=tuple(places))
        # A new loop's trains have a dopravna more to pass. New points leave every train as it is.
        trains = moved_to(line, after.timetable if self.work == "loop" else whole.timetable)
        return Version(Plan(line, trains[:count], after.practice), version.date, trains[count:])


class Units(_Edit, frozen=True):
    """Forgets the timetable's own workings, so that the fewest units are found."""

    def made_to(self, version: Version) -> Version:
        return version.with_trains(*(replace(train, unit=None) for train in version.plan.timetable))


Edit = Move | Track | Copy | Delete | Vehicle | Level | Layout | Units


def _call_at(train: Train, at: int) -> Call:
    if at >= len(train.calls):
        raise InputError(tr("Train {train} has no such stop.", train=train.number))
    return train.calls[at]


def _next_timed(train: Train, at: int) -> Call:
    return next(call for call in train.calls[at + 1 :] if not call.estimated or call is train.last)


def _later_from(train: Train, call: Call, by_s: float, *, is_arrival: bool) -> Train:
    """A stop or a run becomes longer, or shorter."""
    at, calls = train.calls.index(call), list(train.calls)
    if is_arrival:
        if (
            call.due_s + by_s
            <= (last := next(each for each in calls[at - 1 :: -1] if not each.estimated)).leaves_s
        ):
            raise InputError(tr("It would arrive before it has left {name}.", name=last.place.name))
        start, share = calls.index(last), by_s / max(call.due_s - last.leaves_s, 1)
        calls[start + 1 : at] = [
            each.later_by(round(share * (each.due_s - last.leaves_s))) for each in calls[start + 1 : at]
        ]
        calls[at] = replace(call.later_by(by_s), estimated=False)
    else:
        if call.leaves_s + by_s < call.due_s:
            raise InputError(tr("It would leave {name} before it has arrived.", name=call.place.name))
        stop = replace(call, stops=call.stops or by_s > 0, estimated=False)
        calls[at] = replace(stop, arrival_s=call.due_s, departure_s=call.leaves_s + by_s)
    calls[at + 1 :] = [each.later_by(by_s) for each in calls[at + 1 :]]
    return replace(train, calls=tuple(calls))


def _within_two_days(train: Train) -> Train:
    if train.first.due_s < 0 or train.last.leaves_s >= 2 * DAY_S:
        raise InputError(tr("A train runs from 00:00, and until before 48:00."))
    return train


def _without_connections(train: Train, feeder: str | None = None) -> Train:
    """Those from one train, or all."""

    def is_dropped(call: Call) -> bool:
        return call.connection is not None and feeder in (None, call.connection.train)

    if not any(map(is_dropped, train.calls)):
        return train
    return replace(
        train,
        calls=tuple(replace(call, connection=None) if is_dropped(call) else call for call in train.calls),
    )
