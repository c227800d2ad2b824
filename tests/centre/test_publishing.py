"""Metrics and GTFS-Realtime of a centre whose clock the test sets, joined with a real export."""

import csv
import datetime
import zoneinfo
from dataclasses import replace

import pytest
from prometheus_client import generate_latest
from prometheus_client.parser import text_string_to_metric_families

from centre import orders
from centre.board.board import Board
from centre.publishing.followed import FollowedLine, Source
from centre.publishing.metrics import LineMetrics
from centre.publishing.realtime import Realtime
from centre.publishing.trips import Export
from d3_rules.entries import AddExtra, Cancel
from radioblock.exchange.timetables.gtfs.period import FeedPeriod
from radioblock.exchange.timetables.gtfs.writing import write_gtfs
from radioblock.line.model import Section
from radioblock.line.spec import Points
from radioblock.radio.messages import Alarm, AskPermission
from radioblock.timetable.model import TrainKind
from tests.centre.office import LocalSeat
from tests.centre.test_board import fed
from tests.sketches import KM_PER_DEGREE, dopravna, grant, halt, line_of, log_in, train

PRAGUE = zoneinfo.ZoneInfo("Europe/Prague")
YEAR = FeedPeriod(datetime.date(2026, 1, 1), datetime.date(2026, 12, 31))
AB, BC = Section("A", "B"), Section("B", "C")
A, B, C = (dopravna(name, 3 * at, points=Points.SIGNALLER) for at, name in enumerate("ABC"))
LINE = line_of(A, halt("H", 1.5), B, C)
UP = train(LINE, "1", "A 8:00", "H 8:04 8:05", "B 8:09 8:10", "C 8:16")
DOWN = train(LINE, "2", "C 8:40", "B 8:46 8:47", "A 8:53")


def instant(text):
    """A time alone is on 11 March 2026, in Prague."""
    text = text if "T" in text else f"2026-03-11T{text}+01:00"
    return int(datetime.datetime.fromisoformat(text).timestamp())


class Office(LocalSeat):
    def __init__(self, start, *timetable):
        super().__init__(LINE, timetable=timetable)
        self._start_s = instant(start)
        self.centre.logbook.calendar = lambda now_s: datetime.datetime.fromtimestamp(
            self._start_s + now_s, PRAGUE
        )
        self.feed, self._socket = fed(self)
        self.source = Source(lambda: None, Board(lambda: self.now_s))
        self.followed = FollowedLine("office", [self.source])

    def at(self, time):
        self.now_s = instant(time) - self._start_s
        return self

    def heard(self):
        """The centre makes a forecast, and feeds it."""
        if self.centre.daybook.timetable:
            day = self.desk.outlook.glance(self.now_s)
            day.run(day.now_s + 3 * 3600)
            self.feed.foresee(day)
        self.feed.tell(self.now_s)
        for message in self._socket.read():
            self.source.board.hear(message)
        return self.followed

    def feeds(self, *, is_undated=False):
        return Realtime(self.heard(), Export(PRAGUE, is_undated), with_training=False).feeds()

    def updates(self, **how):
        """By train number."""
        return {
            each.id[1:].partition("-")[0]: each.trip_update for each in self.feeds(**how).trip_updates.entity
        }

    def positions(self):
        return [each.vehicle for each in self.feeds().vehicle_positions.entity]

    def arrive(self, number, place):
        return self.do(orders.Release(number, self.held(number).step_at(place)))


class Static:
    """A GTFS folder, read as the reference says and with none of our code."""

    def __init__(self, path):
        self.tables = {
            each.stem: list(csv.DictReader(each.read_text("utf-8").splitlines()))
            for each in path.glob("*.txt")
        }
        self.zone = zoneinfo.ZoneInfo(self.tables["agency"][0]["agency_timezone"])

    def rows(self, table, **wanted):
        return [row for row in self.tables.get(table, ()) if row.items() >= wanted.items()]

    def trip(self, descriptor):
        """Its row. It must run on its `start_date`."""
        [row] = self.rows("trips", trip_id=descriptor.trip_id, route_id=descriptor.route_id)
        service, date = row["service_id"], descriptor.start_date
        weekday = f"{datetime.date.fromisoformat(date):%A}".lower()
        weeks = self.rows("calendar", service_id=service, **{weekday: "1"})
        exceptions = [
            each["exception_type"] for each in self.rows("calendar_dates", service_id=service, date=date)
        ]
        assert (
            exceptions == ["1"]
            if exceptions
            else any(each["start_date"] <= date <= each["end_date"] for each in weeks)
        )
        assert (
            self.rows("stop_times", trip_id=descriptor.trip_id)[0]["departure_time"] == descriptor.start_time
        )
        return row

    def call(self, descriptor, sequence, stop_id):
        [row] = self.rows(
            "stop_times", trip_id=descriptor.trip_id, stop_sequence=str(sequence), stop_id=stop_id
        )
        [stop] = self.rows("stops", stop_id=stop_id)
        return row | stop

    def joined(self, update):
        """Each stop's name, with its arrival and departure. Every delay must lead to the same instant."""
        self.trip(update.trip)
        date = datetime.date.fromisoformat(update.trip.start_date)
        origin_s = datetime.datetime.combine(date, datetime.time(12), self.zone).timestamp() - 12 * 3600
        stops = {}
        for each in update.stop_time_update:
            row, events = self.call(update.trip, each.stop_sequence, each.stop_id), {}
            for name in filter(each.HasField, ("arrival", "departure")):
                hours, minutes, seconds = map(int, row[f"{name}_time"].split(":"))
                events[name] = event = getattr(each, name)
                assert event.time == origin_s + hours * 3600 + minutes * 60 + seconds + event.delay
            assert bool(events) != (each.schedule_relationship == each.NO_DATA)
            stops[row["stop_name"]] = tuple(
                events[name].time if name in events else None for name in ("arrival", "departure")
            )
        return stops


@pytest.fixture
def export(tmp_path):
    def written(*timetable, period=YEAR, notes=None):
        path = tmp_path / str(len(list(tmp_path.iterdir())))
        write_gtfs(LINE, timetable, period, PRAGUE, path, [] if notes is None else notes)
        return Static(path)

    return written


def samples(text):
    """By name without its prefix, and then the values of the labels, the line's first."""
    return {
        (
            each.name.removeprefix("radioblock_"),
            *sorted(each.labels.values(), key=each.labels["line"].__ne__),
        ): each.value
        for family in text_string_to_metric_families(text)
        for each in family.samples
    }


def scraped(*lines):
    return samples(generate_latest(LineMetrics(lines)).decode())


def test_ids_do_not_depend_on_what_else_is_exported(export):
    on_track_2 = replace(UP, number="=1", calls=tuple(replace(each, track="2") for each in UP.calls))
    alone, among = export(DOWN, period=None), export(on_track_2, UP, DOWN)

    assert all(row in among.tables["stop_times"] for row in alone.tables["stop_times"])
    assert len({row["trip_id"] for row in among.tables["trips"]}) == 3


def test_namesakes_have_ids_of_their_own_and_twins_are_named(export):
    notes = []
    static = export(UP, UP.later_by(60), replace(UP, unit="other"), period=None, notes=notes)

    assert len({row["trip_id"] for row in static.tables["trips"]}) == 3
    assert notes[0].endswith("names only the first: 1.")


def test_a_punctual_train_is_expected_at_its_times_from_an_hour_before(export):
    office = Office("07:30", UP, DOWN)

    assert list(office.updates()) == ["1"]
    stops = export(UP, DOWN).joined(office.updates()["1"])
    assert list(stops) == ["A", "H", "B", "C"]
    assert [each[1] for each in stops.values()] == [*map(instant, ("08:00", "08:05", "08:10")), None]


def test_a_late_train_by_voice_has_its_past_and_a_forecast_and_no_position(export):
    #  A ══ H ══ 1 ▶ B ══ C, seven minutes late
    office = Office("07:50", UP).do(log_in("1", "A1")).at("08:07").do(grant("1", "B1"))
    office.at("08:16").arrive("1", "B")

    stops = export(UP).joined(office.updates()["1"])
    assert (stops["A"], stops["B"][0]) == ((None, instant("08:07")), instant("08:16"))
    assert instant("08:16") <= stops["B"][1] <= stops["C"][0] - 180  # 3 km at 60 km/h
    assert office.positions() == []


def test_nothing_is_foretold_of_a_train_that_has_a_stop(export):
    office = Office("07:58", UP).do(log_in("1", "A1"), grant("1", "B1"), orders.Stop("1"))

    assert export(UP).joined(office.updates()["1"]) == {"A": (None, None)}


def test_the_forecast_ends_with_no_data_before_a_closed_section(export):
    office = Office("07:58", UP).do(log_in("1", "A1"), grant("1", "B1"), orders.Close(BC, "works"))

    stops = export(UP).joined(office.updates()["1"])
    assert (stops["B"][0] is not None, stops["B"][1], stops["C"]) == (True, None, (None, None))


def test_a_renumbered_unit_ends_one_trip_and_begins_the_next(export):
    office = Office("07:58", UP, DOWN).do(log_in("1", "A1"), grant("1", "B1"))
    office.at("08:09").arrive("1", "B").do(grant("1", "C1"))
    office.at("08:17").arrive("1", "C").do(orders.Renumber("1", "2"))

    static, updates = export(UP, DOWN), office.updates()
    assert static.joined(updates["1"])["C"] == (instant("08:17"), None)
    assert static.joined(updates["2"])["C"] == (None, instant("08:40"))
    assert list(office.at("08:33").updates()) == ["2"]


def test_a_cancelled_train_says_so_all_day(export):
    evening = DOWN.later_by(13 * 3600)
    office = Office("04:00", evening)
    assert office.centre.book("Novák", Cancel("2"), 0) == []

    update = office.updates()["2"]
    assert export(evening).joined(update) == {}
    assert (update.trip.schedule_relationship, update.trip.start_date) == (update.trip.CANCELED, "20260311")


def test_freight_and_extra_trains_are_left_out():
    office = Office("07:58", replace(UP, stated_kind=TrainKind.FREIGHT))
    assert office.centre.book("Novák", AddExtra("9"), 0) == []
    office.do(log_in("1", "A1", vehicle="742"), log_in("9", "B1", vehicle="810"))
    office.report("1", AB, 0)
    office.report("9", AB, 3000)

    assert (office.updates(), office.positions()) == ({}, [])


@pytest.mark.parametrize(
    ("x_m", "speed_mps", "status", "stop"),
    [
        (20, 0, "STOPPED_AT", "A"),
        (20, 3, "IN_TRANSIT_TO", "H"),
        (800, 0, "IN_TRANSIT_TO", "H"),
        (1520, 0, "STOPPED_AT", "H"),
        (2000, 15, "IN_TRANSIT_TO", "B"),
        (2990, 2, "IN_TRANSIT_TO", "B"),
    ],
)
def test_a_position_names_the_stop(export, x_m, speed_mps, status, stop):
    office = Office("08:00", UP).do(log_in("1", "A1", vehicle="810"), grant("1", "B1"))
    office.at("08:04:00").report("1", AB, x_m, speed_mps=speed_mps)

    [vehicle] = office.at("08:04:02").positions()
    assert export(UP).call(vehicle.trip, vehicle.current_stop_sequence, vehicle.stop_id)["stop_name"] == stop
    assert vehicle.current_status == getattr(vehicle, status)
    at = vehicle.position
    assert (at.latitude, at.longitude) == pytest.approx((49 + x_m / 1000 / KM_PER_DEGREE, 14), abs=2e-5)
    assert (at.speed, vehicle.timestamp, vehicle.vehicle.id) == (speed_mps, instant("08:04:00"), "810")


@pytest.mark.parametrize(
    "mishap",
    [
        lambda office: office.report("1"),
        lambda office: office.centre.linked.clear(),
        lambda office: office.do(orders.Distrust("1", orders.Cause.OVERRUN, (BC,))),
    ],
    ids=["no fix", "no link", "in doubt"],
)
def test_a_position_that_cannot_be_trusted_is_not_given(mishap):
    office = Office("08:00", UP).do(log_in("1", "A1", vehicle="810"), grant("1", "B1"))
    office.report("1", AB, 800, speed_mps=10)
    assert len(office.positions()) == 1

    mishap(office)
    assert office.positions() == []


@pytest.mark.parametrize(
    ("leaves", "now", "is_undated", "start", "departure"),
    [
        ("24:20", "2026-03-12T00:05+01:00", False, "20260311 24:20:00", "2026-03-12T00:20+01:00"),
        ("0:20", "2026-03-12T00:05+01:00", False, "20260312 00:20:00", "2026-03-12T00:20+01:00"),
        # On 29 March the service day begins at 23:00 the evening before, and on 25 October at 01:00.
        ("1:30", "2026-03-29T01:00+01:00", False, "20260329 02:30:00", "2026-03-29T01:30+01:00"),
        ("1:30", "2026-03-29T01:00+01:00", True, "20260329 01:30:00", "2026-03-29T01:30+01:00"),
        ("3:20", "2026-03-29T01:50+01:00", False, "20260329 03:20:00", "2026-03-29T03:20+02:00"),
        ("27:20", "2026-03-29T01:50+01:00", False, "20260328 26:20:00", "2026-03-29T03:20+02:00"),
        ("0:30", "2026-10-25T00:10+02:00", False, "20261024 24:30:00", "2026-10-25T00:30+02:00"),
        ("1:30", "2026-10-25T01:00+02:00", False, "20261025 00:30:00", "2026-10-25T01:30+02:00"),
        ("27:10", "2026-10-25T02:30+01:00", False, "20261024 28:10:00", "2026-10-25T03:10+01:00"),
    ],
)
def test_night_trains_have_the_date_and_times_of_the_export(
    export, leaves, now, is_undated, start, departure
):
    hours, minutes = map(int, leaves.split(":"))
    night = UP.later_by((hours - 8) * 3600 + minutes * 60)
    early = replace(UP.later_by(-8 * 3600), number="3")  # with it, the centre's times wrap at midnight
    office = Office(now, *[early] * (hours < 24), night)

    update = office.updates(is_undated=is_undated)["1"]
    stops = export(night, period=None if is_undated else YEAR).joined(update)
    assert (f"{update.trip.start_date} {update.trip.start_time}", stops["A"][1]) == (
        start,
        instant(departure),
    )


def test_a_train_keeps_its_date_as_it_runs_past_midnight(export):
    night = UP.later_by(15 * 3600 + 55 * 60)  # A 23:55, B 24:04 24:05
    office = Office("23:50", night).do(log_in("1", "A1")).at("23:55").do(grant("1", "B1"))
    office.at("2026-03-12T00:04+01:00").arrive("1", "B")

    update = office.updates()["1"]
    stops = export(night).joined(update)
    assert update.trip.start_date == "20260311"
    assert (stops["A"][1], stops["B"][0]) == (instant("23:55"), instant("2026-03-12T00:04+01:00"))


@pytest.mark.parametrize(
    ("leaves", "arrives"),
    [
        ("2026-03-29T01:55+01:00", "2026-03-29T03:04+02:00"),
        ("2026-10-25T02:55+02:00", "2026-10-25T02:04+01:00"),
    ],
)
def test_a_train_under_way_when_the_clocks_change_has_its_true_past_and_no_forecast(export, leaves, arrives):
    night = UP.later_by((16 + datetime.datetime.fromisoformat(leaves).hour) * 3600 + 55 * 60)
    office = Office(leaves, night).do(log_in("1", "A1"), grant("1", "B1")).at(arrives).arrive("1", "B")

    update = office.updates()["1"]
    stops = export(night).joined(update)
    assert (stops["A"][1], stops["B"][0]) == (instant(leaves), instant(arrives))
    at_a, at_b, _ = update.stop_time_update
    assert (at_a.departure.delay, at_b.arrival.delay, stops["C"]) == (0, 0, (None, None))


def test_feeds_are_withheld_from_a_training_centre_a_wrong_clock_and_a_silent_one():
    office = Office("08:00", UP)
    office.centre.training = True
    line, utc = office.heard(), Export(zoneinfo.ZoneInfo("UTC"))
    served = Realtime(line, Export(PRAGUE), with_training=True)

    assert "--training" in Realtime(line, Export(PRAGUE), with_training=False).why_withheld()
    assert "UTC+0100" in Realtime(line, utc, with_training=True).why_withheld()
    assert served.feeds().trip_updates.header.timestamp == instant("08:00")
    office.at("08:00:05")
    assert (served.feeds(), served.why_withheld()) == (None, "The centre is silent.")


def test_metrics_count_what_is_on_the_line():
    office = Office("08:00", UP, DOWN).do(log_in("1", "A1", vehicle="810"), log_in("2", "C1", vehicle="811"))
    office.report("1", AB, 0)
    office.centre.ask("1", "810", AskPermission("B"), 0)
    office.do(orders.Stop("2"), orders.Distrust(None, orders.Cause.OBSTRUCTION, (BC,)))
    for _ in range(3):
        office.centre.logbook.reject("", "bad-signature", 0)
    office.centre.logbook.tally(60)
    office.at("08:05")

    found = scraped(office.heard())
    expected = {
        "centre_up": 1,
        "journal_writable": 1,
        "journal_entries_total": len(list(office.journal.entries())),
        "dispatcher_in_command": 1,
        "trains": 2,
        "terminals_linked": 1,
        "trains_without_link": 1,
        "trains_without_position": 0,
        "stops_in_force": 1,
        "stops_unconfirmed": 1,
        "doubts": 1,
        "requests_waiting": 1,
        "oldest_request_age_seconds": 300,
        "greatest_delay_seconds": 300,
    }
    assert {name: found[name, "office"] for name in expected} == expected
    assert [found["alarms", "office", kind] for kind in (Alarm.IN_DOUBT, Alarm.OVERRUN)] == [1, 0]
    assert [found["rejections_total", "office", fault] for fault in ("bad-signature", "flood")] == [3, 0]


def test_a_silent_line_has_only_its_age_and_names_stay_text():
    silent, live = Office("08:00"), Office("08:00")
    odd = replace(silent.heard(), name=(name := 'a"} 1\n\\č'))
    silent.at("08:00:30")

    found = scraped(odd, live.heard(), FollowedLine("never", [Source(lambda: None)]))
    assert {key: value for key, value in found.items() if key[1] != "office"} == {
        ("centre_up", name): 0,
        ("feed_age_seconds", name): 30,
        ("centre_up", "never"): 0,
    }
    assert found["trains", "office"] == 0


def test_the_centre_that_can_write_is_preferred_to_one_that_is_cut_off():
    cut_off, acting = Office("08:00"), Office("08:00").do(log_in("1", "A1"))
    cut_off.journal.full = True
    assert cut_off.centre.order("", log_in("1", "A1"), 0)

    assert scraped(cut_off.heard())["journal_writable", "office"] == 0
    both = FollowedLine("office", [cut_off.source, *acting.heard().sources])
    assert [scraped(both)[name, "office"] for name in ("journal_writable", "trains")] == [1, 1]
