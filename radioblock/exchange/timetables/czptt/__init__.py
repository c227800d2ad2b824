"""CZPTT, the XML messages in which Správa železnic publishes the timetable."""

import datetime
import itertools
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from radioblock.errors import InputError, concerning
from radioblock.exchange.timetables.czptt.files import messages_in
from radioblock.exchange.timetables.czptt.messages import (
    Calendar,
    Cancellation,
    Location,
    TrainPath,
    read_message,
)
from radioblock.exchange.timetables.czptt.vehicles import kind_of, length_m_of, vehicle_of
from radioblock.exchange.timetables.gathering import Advance, Gathering, Point
from radioblock.exchange.timetables.places import Places
from radioblock.language import mark, tr
from radioblock.line.model import Dopravna, Line, Place
from radioblock.timetable.model import Call, Train, plan_train
from radioblock.units import DAY_S


def read_czptt(
    path: Path, line: Line, date: datetime.date | None, notes: list[str], advance: Advance
) -> list[Train]:
    """The trains that set out on `date`, cut to the line. Without a date, those of every path."""
    edition = _Edition(line, notes)
    for where, content in messages_in(path, advance):
        with concerning(where):
            edition.take(where, read_message(content, edition.places.find))
    trains = edition.trains(date)
    if not edition.days:
        raise InputError(tr("{path}: has no CZPTT train that runs on {line}.", path=path, line=line.name))
    if not trains:
        facts = {"path": path, "line": line.name, "first": min(edition.days), "last": max(edition.days)}
        nothing = tr(
            "{path}: no train runs on {line} on {date}. Its trains run from {first} to {last}.",
            date=date,
            **facts,
        )
        raise InputError(" ".join([nothing, *notes[-3:]]))
    return trains


class _Edition:
    def __init__(self, line: Line, notes: list[str]) -> None:
        self._line, self._notes, self.places = line, notes, Places(line)
        self._gathering = Gathering(line, notes)
        self._paths: dict[str, tuple[str, TrainPath]] = {}
        self._cancellations: dict[str, list[Cancellation]] = defaultdict(list)
        self._messages = 0
        self.days: list[datetime.date] = []
        """The first and the last day of each path on the line."""

    def take(self, where: str, message: TrainPath | Cancellation | None) -> None:
        self._messages += 1
        if message is None:
            self._gathering.remark(mark("Left out, as they are no CZPTT messages"), Path(where).name)
        elif isinstance(message, Cancellation):
            self._cancellations[message.identity or where].append(message)
        else:
            key = message.identity or where
            if key not in self._paths or self._paths[key][1].created <= message.created:
                self._paths[key] = (where, message)

    def trains(self, date: datetime.date | None) -> list[Train]:
        rerouted: dict[str, list[Calendar]] = defaultdict(list)
        for _, path in self._paths.values():
            if path.replaces and path.replaces[0] != path.identity:
                rerouted[path.replaces[0]].append(path.replaces[1])
        on_the_line = 0
        for where, path in sorted(self._paths.values(), key=lambda each: each[1].created, reverse=True):
            places = [self.places.find(each.code, each.name) for each in path.locations]
            if len({place for place in places if isinstance(place, Dopravna)}) > 1:
                on_the_line += 1
                self.days += path.days.bounds
                with concerning(where):
                    self._gather(path, places, date, rerouted[path.identity])
        counts = {"messages": self._messages, "paths": on_the_line, "trains": len(self._gathering.trains)}
        self._notes.append(
            tr("CZPTT messages: {messages}. Paths on this line: {paths}. Trains taken: {trains}.", **counts)
        )
        return self._gathering.finish()

    def _gather(
        self,
        path: TrainPath,
        places: list[Place | None],
        date: datetime.date | None,
        rerouted: list[Calendar],
    ) -> None:
        gathering = self._gathering
        own = [each for each, place in zip(path.locations, places, strict=True) if place]
        if not (number := own[0].number):
            raise InputError(tr("{element} is missing.", element="OperationalTrainNumber"))
        # Unless it is here on its calendar's day or in the night after, it counts for the day that it is.
        times_s = [
            time_s for each in own for time_s in (each.arrival_s, each.departure_s) if time_s is not None
        ] or [0]
        days_on = 0 if min(times_s) >= 0 and max(times_s) < 2 * DAY_S else min(times_s) // DAY_S
        day = date and date - datetime.timedelta(days_on)
        if day and not path.days.has(day):
            return
        if day and any(calendar.has(day) for calendar in rerouted):
            gathering.remark(mark("Replaced by a rerouted path"), number)
            return
        runs = self._hops_by_rail(path, places, day, number)
        for part in gathering.parts(number, list(map(Point, places, runs))):
            calls = list(_calls([(places[index], path.locations[index]) for index in part], days_on * DAY_S))
            own = [path.locations[index] for index in part]
            self._add(own[0].number or number, calls, own, exclusive=day is not None)
            if len({path.locations[index].number for index in part[:-1]} - {""}) > 1:
                gathering.remark(mark("Change their number on the line, and keep the first"), number)

    def _hops_by_rail(
        self, path: TrainPath, places: list[Place | None], day: datetime.date | None, number: str
    ) -> list[bool]:
        runs, codes = [not each.by_bus for each in path.locations], [each.code for each in path.locations]
        if any(place and not hop for place, hop in zip(places[:-1], runs, strict=False)):
            self._gathering.remark(mark("Replaced by a bus, wholly or in part"), number)
        for each in self._cancellations.get(path.identity, ()) if day else ():
            if day and each.days.has(day) and each.created >= path.created:
                start, end = each.between or (codes[0], codes[-1])
                if start not in codes or end not in codes[codes.index(start) :]:
                    self._gathering.remark(
                        mark("Kept, though a section that is not on their way is cancelled"), number
                    )
                    continue
                first, last = codes.index(start), len(codes) - 1 - codes[::-1].index(end)
                runs[first:last] = [False] * (last - first)
                self._gathering.remark(mark("Cancelled, wholly or in part"), number)
        return runs

    def _add(self, number: str, calls: list[Call], own: list[Location], *, exclusive: bool) -> None:
        gathering = self._gathering
        train = plan_train(self._line, gathering.free_number(number), calls, vehicle_of(own), kind_of(own))
        if length_m_of(own) > train.vehicle.length_m:
            gathering.remark(mark("Longer than the vehicle that stands for them"), number)
        newer = gathering.trains.get(number) if exclusive else None
        if newer and newer.first.leaves_s < train.last.due_s and train.first.leaves_s < newer.last.due_s:
            gathering.remark(mark("Have two paths at once, of which the newer is used"), number)
        else:
            gathering.add(train)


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
