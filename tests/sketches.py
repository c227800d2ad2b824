"""Small lines and shorthand, so that a test reads as a scenario.

Every dopravna here has its fouling points 100 m, and its boards 250 m, from its kilometre.
"""

import datetime
from pathlib import Path

import pytest
from msgspec.structs import replace

from centre import orders
from centre.core.centre import Centre
from centre.interlocking import Interlocking
from centre.journal.logbook import Logbook
from centre.journal.store import MemoryJournal
from radioblock.line.assumptions import with_assumed_layout
from radioblock.line.build import build_line
from radioblock.line.spec import CrossingSpec, Kind, LineSpec, PlaceSpec, Points, Protection, TrackSpec
from radioblock.movement.vehicles import RAILCAR
from radioblock.timetable.model import Call, plan_train
from radioblock.units import parse_time

KM_PER_DEGREE = 111.2
DATA = Path(__file__).parents[2] / "shared" / "data"
needs_real_data = pytest.mark.skipif(not DATA.is_dir(), reason="the real data is not in ../shared/data")


def halt(name, km):
    return PlaceSpec(name=name, kind=Kind.HALT, km=km, lat=49 + km / KM_PER_DEGREE, lon=14)


def dopravna(
    name, km, tracks="1 2", points=Points.SELF_RESTORING, kind=Kind.DOPRAVNA, lengths=None, **changes
):
    place = with_assumed_layout(replace(halt(name, km), kind=kind), 1, 1e9, tracks.split(), points)
    if lengths:
        specs = (
            TrackSpec(name=name, length_m=length)
            for name, length in zip(tracks.split(), lengths, strict=True)
        )
        place = replace(place, tracks=tuple(specs))
    return replace(place, **changes)


def station(name, km, tracks="1 2"):
    return dopravna(name, km, tracks, Points.SIGNALLER, Kind.STATION)


def lights(km, name="P1", **changes):
    return CrossingSpec(name=name, km=km, **{"protection": Protection.LIGHTS, "approach_s": 32.25, **changes})


def line_of(*places, **changes):
    """Due north from 49° N 14° E. The dopravny are numbered from 1."""
    numbers = iter(range(1, len(places) + 1))
    places = tuple(
        place if place.kind is Kind.HALT else replace(place, number=next(numbers)) for place in places
    )
    return build_line(
        LineSpec(**{"format": 1, "name": "Test", "speed_kmh": 60.0, "place": places, **changes})
    )


def hand_worked():
    """A ══ B ══ C, with hand points at B, which lie for track 1 and are 150 m from its kilometre."""
    return line_of(dopravna("A", 0), dopravna("B", 3, points=Points.HAND), dopravna("C", 6))


def abc(**changes):
    """A ══ B ══ C, 3 km apart, each with a loop."""
    return line_of(dopravna("A", 0), dopravna("B", 3), dopravna("C", 6), **changes)


def signalled():
    """A ══ B ══ C, with a signaller at all points, so that no track needs a crew's work."""
    return line_of(*(dopravna(name, 3 * at, points=Points.SIGNALLER) for at, name in enumerate("ABC")))


def branched():
    """A ══ B ══ C, and D on a branch that leaves B towards C."""
    branch = dopravna("D", 3, junction="B", side="up", from_km=0.0, lat=49 + 5.1 / KM_PER_DEGREE, lon=14.029)
    return line_of(dopravna("A", 0), dopravna("B", 3), dopravna("C", 6), branch)


def train(line, number, *calls, vehicle=RAILCAR):
    """Each call is `place time`, or `place arrival departure`."""
    parsed = []
    for index, call in enumerate(calls):
        name, *times = call.split()
        arrival_s, departure_s = parse_time(times[0]), parse_time(times[-1])
        if len(times) == 1:
            arrival_s, departure_s = (
                (arrival_s if index else None),
                (departure_s if index < len(calls) - 1 else None),
            )
        parsed.append(Call(line.places[name], arrival_s, departure_s))
    return plan_train(line, number, parsed, vehicle)


def log_in(number, where, length_m=25, vehicle=None):
    """`where` is a place and a track, as `A1`."""
    return orders.LogIn(number, where[0], where[1:], length_m, 100, vehicle)


def grant(number, *entries):
    """`B2` is track 2 at B, and `B` is its board."""
    return orders.Grant(number, tuple(orders.Entry(entry[0], entry[1:] or None) for entry in entries))


class Kernel(Interlocking):
    def ask(self, order):
        """The obstacles. If there are none, the order is carried out."""
        decision = self.decide(order)
        if isinstance(decision, list):
            return decision
        self.apply(decision)
        return []

    def do(self, *all_orders):
        for order in all_orders:
            assert self.ask(order) == []
        return self

    def word(self, train=None):
        """The first of two steps."""
        self.do(orders.TakeWord(train, "the driver says so"))
        return self.serial


def centre_on(line, journal=None, timetable=()):
    journal = journal or MemoryJournal()
    start = datetime.datetime(2026, 3, 11, 8)
    centre = Centre(
        line, Logbook(journal, lambda now_s: start + datetime.timedelta(seconds=now_s)), timetable
    )
    centre.start(journal.entries(), 0)
    return centre
