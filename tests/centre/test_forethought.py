"""A ══ 1 ▶ ══ B ══════ C ══════ D ◀ 2, which has not logged in. They were to cross at B."""

import asyncio

import pytest

from centre import orders
from centre.advice import Reason, RoutingSet, Setting
from centre.routing import auto
from centre.routing.forethought import HOLDS_FOR_S
from centre.service import routing as live
from radioblock.line.model import Section
from tests.centre.test_routing import Desk
from tests.live.site import until
from tests.sketches import log_in


@pytest.fixture
def searches(monkeypatch):
    made, decide = [], auto.search.decide

    def counted(believed, hop, *, shown):
        made.append(hop.number)
        return decide(believed, hop, shown=shown)

    monkeypatch.setattr(auto.search, "decide", counted)
    return made


def about_to_ask(setting=Setting.AUTOMATIC):
    """Train 1 has run from A, and stands at B."""
    seat = Desk(setting)
    seat.centre.withdraw("810")
    seat.centre.order("810", orders.LogOut("1"), seat.now_s)
    seat.do(log_in("1", "A1", vehicle="810"))
    seat.do(seat.centre.proposer.grant(seat.held("1"), "B", "1"))
    assert seat.centre.order("810", orders.Release("1", seat.held("1").last_step), seat.now_s) == []
    return seat


def think_ahead(seat):
    ahead = seat.routing.anticipate(seat.now_s)
    seat.routing.bear_in_mind(ahead, ahead.question.answer())


def test_a_departure_that_was_weighed_ahead_needs_no_search_and_comes_out_the_same(searches):
    unprepared, seat = about_to_ask(Setting.ADVISE), about_to_ask(Setting.ADVISE)
    written = seat.centre.logbook.written
    think_ahead(seat)
    assert (seat.centre.logbook.written, seat.routing.anticipate(seat.now_s)) == (written, None)

    seat.asks()
    advice = seat.routed()[1]
    assert (searches, advice.reason) == (["1"], Reason.MOVES_CROSSING)

    unprepared.asks()
    assert unprepared.routed()[1] == advice


@pytest.mark.parametrize("meanwhile", ["time passes", "a login", "a closure", "a failure"])
def test_it_is_weighed_again_once_its_premises_are_gone(searches, meanwhile):
    seat = about_to_ask(Setting.ADVISE)
    think_ahead(seat)

    if meanwhile == "time passes":
        seat.now_s += HOLDS_FOR_S
    elif meanwhile == "a login":
        seat.do(log_in("2", "D2"))
    elif meanwhile == "a closure":
        seat.do(orders.Close(Section("A", "B"), "works"))
    else:
        seat.routing.fail("", seat.now_s)
    seat.asks()
    seat.routed()

    assert searches == ["1", "1"]


def test_an_answer_that_other_choices_have_overtaken_is_dropped():
    seat = about_to_ask()
    slow = seat.routing.anticipate(seat.now_s)
    think_ahead(seat)
    chosen = seat.desk.outlook.choices

    seat.routing.bear_in_mind(slow, slow.question.answer())

    assert seat.desk.outlook.choices is chosen


def test_it_grants_nothing_that_has_been_closed_since():
    seat = about_to_ask()
    think_ahead(seat)
    seat.do(orders.Close(Section("B", "C"), "works"))
    seat.asks()

    assert seat.routed()[0] == "B"


def test_a_train_for_which_routing_is_off_is_not_weighed():
    seat = about_to_ask()
    seat.centre.set_routing(seat.name, RoutingSet(Setting.OFF, train="1"), seat.now_s)

    assert seat.routing.anticipate(seat.now_s) is None


async def test_a_live_centre_weighs_ahead_and_is_woken_by_the_request(searches, monkeypatch):
    seat = about_to_ask()
    before = seat.desk.outlook.choices
    monkeypatch.setattr(live, "clock", lambda: seat.now_s)
    monkeypatch.setattr(live, "_LOOKS_AHEAD_EVERY_S", 0.01)
    monkeypatch.setattr(live, "_LONGEST_SLEEP_S", 3600)
    task = asyncio.create_task(live.keep_routing(seat.desk, pytest.fail))
    await until(lambda: seat.desk.outlook.choices is not before)

    seat.asks()
    await until(lambda: seat.held("1").end_place == "C")
    task.cancel()

    assert searches == ["1"]
