"""A set of messages, and the trains that it leaves on one line once its changes are applied."""

import datetime
import itertools
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from radioblock.errors import InputError
from radioblock.exchange.timetables.czptt.damaged import Damaged, damaged
from radioblock.exchange.timetables.czptt.messages import Cancellation, Location, TrainPath, read_message
from radioblock.exchange.timetables.czptt.vehicles import kind_of, length_m_of, vehicle_of
from radioblock.exchange.timetables.gathering import (
    Gathering,
    Point,
    check_times,
    not_on_that_day,
    refuse_too_many,
)
from radioblock.exchange.timetables.places import Places
from radioblock.exchange.timetables.window import Days
from radioblock.files.account import BlockingError
from radioblock.language import mark, tr
from radioblock.line.model import Dopravna, Place
from radioblock.timetable.model import MAX_NUMBER_LENGTH, Call, Train, plan_train
from radioblock.units import DAY_S


class _Path(NamedTuple):
    where: str
    message: TrainPath
    places: list[Place | None]

    @property
    def own(self) -> list[Location]:
        return [each for each, place in zip(self.message.locations, self.places, strict=True) if place]

    @property
    def name(self) -> str:
        return next((each.number for each in self.own[:1]), "") or Path(self.where).name

    @property
    def is_on_the_line(self) -> bool:
        return len(set(self.places) - {None}) > 1

    @property
    def is_between_dopravny(self) -> bool:
        return len({place for place in self.places if isinstance(place, Dopravna)}) > 1

    @property
    def days_on(self) -> int:
        """Unless it is here on its calendar's day or in the night after, it counts for the day that it is."""
        times = (time_s for each in self.own for time_s in (each.arrival_s, each.departure_s))
        times_s = [time_s for time_s in times if time_s is not None] or [0]
        return 0 if min(times_s) >= 0 and max(times_s) < 2 * DAY_S else min(times_s) // DAY_S


class Edition:
    """A message bears on the line if it has two of its places, or changes a path that has."""

    def __init__(self, gathering: Gathering) -> None:
        self._gathering, self._account, self._window = gathering, gathering.records, gathering.window
        self._places = Places(gathering.line)
        self._paths: dict[str, _Path] = {}
        self._superseded: dict[str, list[_Path]] = defaultdict(list)
        self._cancellations: dict[str, list[tuple[str, Cancellation]]] = defaultdict(list)
        self._reroutings: dict[str, list[TrainPath]] = defaultdict(list)
        self._damaged: list[Damaged] = []
        self._running: set[str] = set()
        self.messages = self.recognised = self.on_the_line = 0
        self.days: list[datetime.date] = []
        """The first and the last day of each path on the line."""

    def take(self, where: str, content: bytes) -> None:
        self.messages += 1
        try:
            message = read_message(content, self._places.find)
        except BlockingError as error:
            raise BlockingError(f"{where}: {error}") from None
        except InputError as error:
            self._damaged.append(damaged(where, content, f"{where}: {error}"))
            return
        self.recognised += message is not None
        if message is None:
            self._account.leave_out(Path(where).name, tr("They are no CZPTT messages."))
        elif isinstance(message, TrainPath):
            self._take_path(
                _Path(where, message, [self._places.find(*each[:2]) for each in message.locations])
            )
        elif message.identity:
            self._cancellations[message.identity].append((Path(where).name, message))
        else:
            self._account.leave_out(Path(where).name, tr("They are cancellations that name no path."))

    def finish(self) -> None:
        ours = {key for key, path in self._paths.items() if path.is_on_the_line}
        self._leave_out_damaged(ours)
        for path in self._paths.values():
            if (replaces := path.message.replaces) and replaces[0] != path.message.identity:
                self._reroutings[replaces[0]].append(path.message)
        for key, path in sorted(self._paths.items(), key=lambda each: each[1].message.created, reverse=True):
            for older in self._superseded.get(key, ()):
                self._account.leave_out(older.name, tr("A newer message has the same path."))
            if key in ours:
                cancellations = self._valid_cancellations(path)
                with self._account.trying(path.name):
                    self._gather(path, cancellations)
            elif key in self._superseded or (path.message.replaces and path.message.replaces[0] in ours):
                self._account.use(path.name)  # it takes a train off the line

    def _take_path(self, path: _Path) -> None:
        key = path.message.identity or path.where
        newest = self._paths.setdefault(key, path)
        if newest is not path:
            older, self._paths[key] = sorted((newest, path), key=lambda each: each.message.created)
            if older.is_on_the_line:
                self._superseded[key].append(older)
        if path.is_between_dopravny and self._days(path):
            self._running.add(key)
            refuse_too_many(len(self._running))

    def _leave_out_damaged(self, ours: set[str]) -> None:
        for each in self._damaged:
            if ours and (each.paths is None or each.paths & ours):
                risk = tr("It may cancel or change a train on this line, so mend or remove it.")
                raise BlockingError(f"{each.cause} {risk}")
            self._account.leave_out(Path(each.where).name, each.cause)

    def _days(self, path: _Path) -> Days:
        return self._window.marked(*path.message.days, path.days_on)

    def _valid_cancellations(self, path: _Path) -> list[tuple[Days, range]]:
        """The days of each, and the indexes of the hops that it cancels."""
        codes, valid = [each.code for each in path.message.locations], []
        for name, each in self._cancellations.get(path.message.identity, ()):
            start, end = each.between or (codes[0], codes[-1])
            if each.created < path.message.created:
                self._account.leave_out(name, tr("They cancel an older version of their path."))
            elif not (days := self._days(path) & self._window.marked(*each.days, path.days_on)):
                self._account.leave_out(name, tr("They cancel no day that is read."))
            elif start not in codes or end not in codes[codes.index(start) :]:
                reason = tr(
                    "They cancel a section that is not on the way of {train}, which is kept.", train=path.name
                )
                self._account.leave_out(name, reason)
            else:
                self._account.use(name)
                valid.append((days, range(codes.index(start), len(codes) - 1 - codes[::-1].index(end))))
        return valid

    def _gather(self, path: _Path, cancellations: list[tuple[Days, range]]) -> None:
        """Raises an `InputError` with the reason if the path gives no train."""
        if not path.is_between_dopravny:
            raise InputError(tr("They run between no two dopravny of the line."))
        self.on_the_line += 1
        self.days += path.message.days.bounds
        if not path.own[0].number:
            raise InputError(tr("{element} is missing.", element="OperationalTrainNumber"))
        if not self._days(path):
            raise InputError(not_on_that_day(self._window))
        losses: list[str] = []
        planned = [
            (train, days)
            for by_rail, days in self._ways(path, cancellations, losses).items()
            for train in self._trains(path, by_rail)
        ]
        if not sum(self._add(train, days, losses) for train, days in planned):
            raise InputError(
                " ".join(dict.fromkeys(losses)) or tr("They run between no two dopravny of the line.")
            )
        for reason in losses:
            self._gathering.cut(path.name, reason)

    def _ways(
        self, path: _Path, cancellations: list[tuple[Days, range]], losses: list[str]
    ) -> dict[tuple[bool, ...], Days]:
        """The path's days, by which of its hops are run by rail. Adds to `losses` why any is not."""
        days = self._days(path)
        for other in self._reroutings.get(path.message.identity, ()):
            if other.replaces and (rerouted := days & self._window.marked(*other.replaces[1], path.days_on)):
                days &= ~rerouted
                losses.append(tr("Replaced by a rerouted path."))
        whole = tuple(not each.by_bus for each in path.message.locations)
        ours = [index for index, place in enumerate(path.places) if place]
        ways = {whole: days} if days else {}
        if days and not all(whole[ours[0] : ours[-1]]):
            losses.append(tr("Replaced by a bus, wholly or in part."))
        for cancelled, hops in cancellations:
            hops_here = range(max(hops.start, ours[0]), min(hops.stop, ours[-1]))
            if not (hops_here and cancelled & days):
                continue
            losses.append(tr("Cancelled, wholly or in part."))
            split: dict[tuple[bool, ...], Days] = defaultdict(int)
            for way, its_days in ways.items():
                split[way] |= its_days & ~cancelled
                split[tuple(runs and at not in hops_here for at, runs in enumerate(way))] |= (
                    its_days & cancelled
                )
            ways = {way: its_days for way, its_days in split.items() if its_days}
        return ways

    def _trains(self, path: _Path, by_rail: tuple[bool, ...]) -> Iterator[Train]:
        gathering, locations = self._gathering, path.message.locations
        for part in gathering.parts(path.name, list(map(Point, path.places, by_rail))):
            own = [locations[index] for index in part]
            calls = list(
                _calls([(path.places[index], locations[index]) for index in part], path.days_on * DAY_S)
            )
            number = (own[0].number or path.name)[-MAX_NUMBER_LENGTH:]
            train = check_times(plan_train(gathering.line, number, calls, vehicle_of(own), kind_of(own)))
            if length_m_of(own) > train.vehicle.length_m:
                gathering.remark(mark("Longer than the vehicle that stands for them"), number)
            if len({each.number for each in own[:-1]} - {""}) > 1:
                gathering.remark(mark("Change their number on the line, and keep the first"), number)
            yield train

    def _add(self, train: Train, days: Days, losses: list[str]) -> bool:
        """False if a newer path has the train at that time on all its days."""
        for newer, its_days in self._gathering.numbered(train.number):
            at_once = newer.first.leaves_s < train.last.due_s and train.first.leaves_s < newer.last.due_s
            if at_once and days & its_days:
                days &= ~its_days
                losses.append(tr("They have two paths at once, of which the newer is used."))
        self._gathering.add(train, days, train.number)
        return bool(days)


def _calls(visits: list[tuple[Place | None, Location]], less_s: int) -> Iterator[Call]:
    for place, group in itertools.groupby(visits, key=lambda pair: pair[0]):
        # A place is listed twice where a train moves between its tracks.
        here = [location for _, location in group]
        arrival_s, departure_s = (
            None if each is None else each - less_s for each in (here[0].arrival_s, here[-1].departure_s)
        )
        stands = None not in (arrival_s, departure_s) and arrival_s != departure_s
        stops = stands or any(each.stops for each in here)
        if place and (arrival_s, departure_s) != (None, None) and (stops or isinstance(place, Dopravna)):
            yield Call(place, arrival_s, departure_s, here[0].track, stops)
