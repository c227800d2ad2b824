"""What a centre tells a board, and what the board makes of it."""

import msgspec
import pytest

from centre import orders
from centre.board.board import Board
from centre.board.ground import Ground
from centre.board.messages import Message
from centre.board.routes import state_of
from centre.service import feed as feeding
from centre.service.feed import Feed
from radioblock.line.model import Section
from radioblock.movement.position import Position
from tests.centre.office import LocalSeat
from tests.sketches import KM_PER_DEGREE, abc, branched, grant, log_in, signalled, train

AB, BC = Section("A", "B"), Section("B", "C")
EIGHT_S = 8 * 3600


class Socket:
    """A board's connection, as the centre has it."""

    def __init__(self):
        self.written, self.unsent, self.is_aborted = b"", 0, False

    def write(self, data):
        self.written += data

    def get_write_buffer_size(self):
        return self.unsent

    def is_closing(self):
        return self.is_aborted

    def abort(self):
        self.is_aborted = True

    def read(self):
        lines, self.written = self.written.splitlines(), b""
        return [msgspec.json.decode(line, type=Message) for line in lines]


def fed(seat):
    feed, socket = Feed(seat.desk), Socket()
    feed.readers.add(socket)
    return feed, socket


def shown(seat, stop=None):
    """As a board that has only now been started."""
    (feed, socket), board = fed(seat), Board()
    if seat.centre.daybook.timetable:
        day = seat.desk.outlook.glance(seat.now_s)
        day.run(day.now_s + 3 * 3600)
        feed.foresee(day)
    feed.tell(seat.now_s)
    for message in socket.read():
        board.hear(message)
    return state_of(board, stop)


def km_span(courses):
    kms = [(lat - 49) * KM_PER_DEGREE for course in courses for _, lat in course]
    return pytest.approx((min(kms), max(kms)), abs=0.002)


@pytest.fixture
def running():
    #  A ══ 1 ▶ ══ B ══════ C
    seat = LocalSeat(abc()).do(log_in("1", "A1", vehicle="810"), grant("1", "B1"))
    seat.report("1", AB, 1000, speed_mps=10)
    return seat


def test_a_train_is_shown_with_its_interval_and_its_permission(running):
    (one,) = shown(running)["trains"]
    half_km = running.line.dopravny["B"].tracks["1"] / 2000

    assert km_span(one["interval"]) == (0.99, 1.01)
    assert km_span(one["permission"]) == (-half_km, 3 + half_km)
    assert (one["where"], one["permitted_to"], one["kmh"], one["is_fresh"]) == (
        "km 0.99–1.01",
        "B 1",
        36,
        True,
    )
    assert one["latest"] == [(EIGHT_S, 0), (EIGHT_S, pytest.approx(1 / 6))]


def test_the_position_of_a_train_without_a_link_is_not_fresh_and_no_check_code_is_told(running):
    running.desk.terminals.disconnected("810", 0)
    running.now_s = 40
    feed, socket = fed(running)
    feed.tell(0)
    (one,), codes = shown(running)["trains"], running.view().train("1").codes

    assert (one["where"], one["state"], one["is_fresh"]) == ("was km 0.99–1.01", "No link", False)
    assert (one["kmh"], one["latest"], one["heard_s"]) == (None, [], 40)
    assert codes
    assert not any(secret.encode() in socket.written for secret in ("Novák", *dict(codes).values()))


def test_a_train_that_is_worked_by_voice_has_no_interval():
    (one,) = shown(LocalSeat(abc()).do(log_in("1", "A1"), grant("1", "B")))["trains"]

    assert (one["interval"], one["is_fresh"]) == ([], False)
    assert (one["where"], one["permitted_to"], one["state"]) == ("? A–B", "B, board", "By voice")


def test_track_that_is_closed_or_in_doubt_is_named_and_drawn():
    seat = LocalSeat(abc()).do(
        orders.Close(AB, "works"), orders.Distrust(None, orders.Cause.OBSTRUCTION, (BC,))
    )
    doubt, closed = shown(seat)["notices"]
    boards = [seat.line.dopravny[name].board_x(way) / 1000 for name, way in (("B", 1), ("C", -1))]

    assert doubt["text"] == "In doubt: B–C (vehicles are reported on the track)."
    assert km_span(doubt["track"]) == tuple(boards)
    assert (closed["kind"], closed["text"]) == ("closed", "Closed: A–B.")

    whole = shown(seat.do(orders.Restore()))["notices"][-2]
    assert "the whole line" in whole["text"]
    assert km_span(whole["track"]) == (-(boards[0] - 3), 6 + boards[0] - 3)


def test_an_interval_past_a_junction_lies_on_each_branch_and_a_wild_one_stays_near_the_line():
    ground = Ground(branched())

    assert len(ground.under(Position(AB, 2900, 3400))) == 3
    assert km_span(ground.under(Position(AB, -1e9, 1e9))) == (-1, 7)
    assert km_span([[ground.middle(Position(AB, -1e9, -1e8))]]) == (0, 0)


def test_departures_follow_the_forecast_and_the_permission():
    line = signalled()
    timetable = (
        train(line, "1", "A 7:50", "B 7:55 7:56", "C 8:01"),
        train(line, "2", "C 9:00", "B 9:05 9:06", "A 9:11"),
    )
    seat = LocalSeat(line, timetable=timetable).do(log_in("1", "A1"))
    late, punctual = shown(seat, "B")["departures"]

    assert (late["train"], late["destination"], late["planned_s"]) == ("1", "C", EIGHT_S - 240)
    assert late["delay_min"] == late["expected_s"] // 60 - late["planned_s"] // 60 >= 7
    assert (late["is_track_fixed"], punctual["train"], punctual["delay_min"]) == (False, "2", 0)
    assert [each["train"] for each in shown(seat, "A")["departures"]] == ["1"]

    seat.do(grant("1", "B2"))
    assert shown(seat, "B")["departures"][0].items() >= {"track": "2", "is_track_fixed": True}.items()

    seat.now_s = 240
    seat.do(orders.Release("1", 4))
    one = shown(seat)["graph"]["trains"][0]
    assert shown(seat, "A")["departures"] == []
    assert (one["planned"][0][0], one["actual"][0][-1]) == ((EIGHT_S - 600, 0), (EIGHT_S + 240, 0.5))
    assert one["forecast"][0][0][0] >= EIGHT_S + 240
    assert one["late_min"] == (one["forecast"][0][-1][0] - one["planned"][0][-1][0]) // 60 > 3


def test_a_page_is_sent_the_line_and_the_graph_only_when_it_lacks_them(running):
    (feed, socket), board = fed(running), Board()
    assert state_of(board) == {"trouble": None}
    feed.tell(0)
    for message in socket.read():
        board.hear(message)
    first = state_of(board, "no such place")
    again = state_of(board, None, first["line"]["stamp"], first["graph"]["stamp"])

    assert first["stop"] == "A"
    assert first.keys() - again.keys() == {"line", "graph"}


def test_a_message_that_was_long_on_its_way_is_as_old_as_it_is(running):
    (feed, socket), now_s = fed(running), [500.0]
    board = Board(lambda: now_s[0])
    for sent_s, heard_s in ((0, 500), (1, 521)):
        feed.tell(sent_s)
        now_s[0] = heard_s
        for message in socket.read():
            board.hear(message)

    assert state_of(board)["age_s"] == pytest.approx(20, abs=0.01)


def test_nothing_is_worked_out_or_queued_for_a_board_that_is_absent_or_stuck(running, monkeypatch):
    views, view = [], running.desk.view
    monkeypatch.setattr(running.desk, "view", lambda now_s: views.append(now_s) or view(now_s))
    Feed(running.desk).tell(0)
    feed, stuck = fed(running)
    stuck.unsent = 1
    feed.tell(1)
    running.do(orders.Stop("1"))
    assert (views, stuck.written, stuck.is_aborted) == ([], b"", False)

    others = [Socket(), Socket()]
    feed.readers.update(others)
    feed.tell(2)
    feed.tell(2 + feeding.STUCK_AFTER_S)
    assert (len(views), stuck.written, stuck.is_aborted) == (2, b"", True)
    assert others[0].written == others[1].written
    assert others[0].read()[-1].trains[0].is_stopped
