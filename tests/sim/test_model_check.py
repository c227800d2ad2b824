"""The search must find each bug that is planted in the kernel, and nothing without one."""

import pytest
from msgspec.structs import replace

from centre import interlocking, orders
from centre.core.centre import Centre
from centre.interlocking import freeing, units
from centre.interlocking.state import State
from centre.positions import evidence
from centre.positions.credence import Credence
from centre.positions.strangers import Strangers
from centre.radio.terminals import Terminals
from radioblock.line.model import Section
from radioblock.movement.permission import Track
from sim.model_check import cases as module
from sim.model_check.search import search

LOOP, ONE_TRACK, WITH_FAULTS, BRANCH = module.cases()


def found(case):
    finding = search(case, 100_000)
    assert finding.shared, "the planted bug went unnoticed"
    return finding


def plant(monkeypatch, order, rule):
    monkeypatch.setitem(interlocking._RULES, order, rule)


@pytest.mark.long
def test_the_command_prints_its_bounds_and_finds_nothing(radioblock, monkeypatch):
    monkeypatch.setattr(
        module, "cases", lambda _: [LOOP._replace(commands=2), WITH_FAULTS._replace(commands=1)]
    )

    ran = radioblock("model-check", "--json")

    assert (ran.status, ran.json["violations"], ran.json["states"] > 500) == (0, 0, True)
    assert [(each["commands"], each["faults"], each["complete"]) for each in ran.json["cases"]] == [
        (2, 0, True),
        (1, 1, True),
    ]


def test_a_kernel_that_sees_no_holder_of_a_section_fails_with_the_shortest_trace(radioblock, monkeypatch):
    holders = State.holders
    monkeypatch.setattr(
        State,
        "holders",
        lambda self, what, but=None: holders(self, what, but) * (not isinstance(what, Section)),
    )
    monkeypatch.setattr(module, "cases", lambda _: [LOOP])

    ran = radioblock("model-check")

    assert (ran.status, "two trains have A–B" in ran.out) == (1, True)
    assert [line.split(". ")[1][:14] for line in ran.out.splitlines() if line[3:5] == ". "] == [
        "The dispatcher",
        "The dispatcher",
        "Terminal 1 get",
        "Terminal 2 get",
    ]


def test_taking_back_without_asking(monkeypatch):
    def take_back(state, order, held):
        asked = freeing.take_back(state, order, held)
        return asked if isinstance(asked, list) else held.up_to(order.last_step)

    plant(monkeypatch, orders.TakeBack, take_back)

    assert "taking back" in "".join(found(ONE_TRACK).trace)


def test_taking_back_though_the_train_has_gone_past(monkeypatch):
    def settle(state, order, held):
        return freeing.settle_take_back(state, replace(order, stands_short=True), held)

    plant(monkeypatch, orders.SettleTakeBack, settle)

    assert "Driver 1: → A–B" in found(ONE_TRACK).trace


def test_overlooking_what_a_shunting_move_holds(monkeypatch):
    def holders(self, resource, but=None):
        return [held for held in self.permissions.values() if held.train != but and resource in held.route]

    monkeypatch.setattr(State, "holders", holders)

    assert "consent to shunt" in "".join(found(LOOP).trace)


def test_a_release_that_frees_all_but_the_end(monkeypatch):
    # The train's position would give this bug away, so the centre is made blind to that too.
    monkeypatch.setattr(Credence, "sight", lambda *_: None)
    monkeypatch.setattr(evidence, "findings", lambda *_: ())
    plant(
        monkeypatch,
        orders.Release,
        lambda state, order, held: replace(held, route=(held.end,), first_step=held.last_step),
    )

    assert found(LOOP).shared == Section("A", "B")


def test_a_login_onto_a_track_that_is_taken(monkeypatch):
    log_in = units.log_in

    def blind(state, order):
        empty = State(state.line)
        empty.serial = state.serial
        return log_in(empty, order)

    monkeypatch.setitem(interlocking._OTHER_RULES, orders.LogIn, blind)

    assert isinstance(found(BRANCH).shared, Track)


@pytest.mark.long
def test_a_restart_that_forgets_grants(monkeypatch):
    recall = Centre.recall

    def forgetful(self, history):
        return recall(self, (each for each in history if not isinstance(each.record.order, orders.Grant)))

    monkeypatch.setattr(Centre, "recall", forgetful)
    # A terminal would show that it knows more than the journal, so the centre is made deaf to that too.
    monkeypatch.setattr(Strangers, "loss_shown", lambda *_, **__: None)

    assert "The centre restarts" in found(WITH_FAULTS).trace


@pytest.mark.long
def test_a_repeated_end_of_shunting_must_not_end_the_next_consent(monkeypatch):
    consider = Terminals._consider
    monkeypatch.setattr(
        Terminals,
        "_consider",
        lambda self, vehicle, report, now_s: consider(self, vehicle, replace(report, seen=99), now_s),
    )

    assert "".join(found(LOOP).trace).count("consent to shunt") == 2


def test_a_search_that_is_given_up_says_so(radioblock):
    ran = radioblock("model-check", "--most-states=10", "--json")

    assert ({each["complete"] for each in ran.json["cases"]}, "not exhaustive" in ran.err) == ({False}, True)
