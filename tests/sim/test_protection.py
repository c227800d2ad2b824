"""The checker of unprotected track: alone with a made-up centre, and in a day with a broken real one."""

from dataclasses import replace

import pytest

from centre.interlocking import Interlocking
from centre.positions import evidence
from radioblock.line.model import Direction, Section
from radioblock.movement.vehicles import FREIGHT
from radioblock.timetable.runs import runs_of
from sim.accidents.file import load_accident
from sim.checks.causes import Cause, Circumstances
from sim.checks.protection import Protection
from sim.day.running import simulate
from sim.world.body import Body
from sim.world.rails import Rails, ThroatPart, TrackPart
from tests.sketches import abc, train

LINE = abc()
B1, ENTRY = TrackPart("B", "1"), ThroatPart("B", Direction.DOWN)


class Watch:
    """A 120 m train stands at B, on track 1 from 2940 to 3060 m. The centre keeps what `kept` says."""

    def __init__(self, *kept):
        self.body = Body(Rails(LINE), FREIGHT, runs_of(LINE, train(LINE, "1", "A 6:00", "C 7:00"))[0])
        self.body.put(B1, 3060)
        self.kept, self.up, self.now_s = {B1, *kept}, True, 1000
        self.protection = Protection(self)

    @property
    def revision(self):
        return frozenset(self.kept) if self.up else None

    def would_grant(self, part, body):
        return part not in self.kept

    def circumstances(self, body, now_s):
        return self.facts

    def wait(self, seconds, **facts):
        self.facts = Circumstances(**facts)
        for _ in range(seconds):
            self.now_s += 1
            self.protection.observe([("1", self.body)], self.now_s)
            self.protection.count_second()
        return self

    def move_to(self, front_m):
        self.body.reach(front_m - 120, front_m)
        return self

    def free(self, part):
        self.kept.remove(part)
        return self

    @property
    def counted(self):
        tally = self.protection.tally
        return dict(+tally.unprotected_s), dict(+tally.early_releases)


def foul_behind():
    """Its rear is 30 m out on the points, which the centre still keeps."""
    return Watch(ENTRY).move_to(2990).wait(1)


def test_a_train_within_what_is_kept_is_protected():
    assert Watch().wait(60).counted == ({}, {})


def test_an_overrun_is_excused_only_for_as_long_as_a_report_takes():
    watch = Watch().wait(1).move_to(3101).wait(60)

    assert watch.counted == ({Cause.REPORTING: 5, None: 55}, {})
    assert [each.part for each in watch.protection.tally.unexcused] == [ThroatPart("B", Direction.UP)]


def test_an_excuse_ends_when_the_system_could_know_and_does_not_come_back():
    watch = Watch().move_to(3101).wait(30, blind=True).wait(10).wait(30, blind=True)

    assert watch.counted[0] == {Cause.NO_POSITION: 30, Cause.REPORTING: 4, None: 36}


def test_the_radio_excuses_an_overrun_until_the_link_is_made_anew():
    watch = Watch().move_to(3101).wait(100, radio_back_s=1061)

    assert watch.counted[0] == {Cause.NO_RADIO: 80, None: 20}


def test_a_centre_that_is_down_grants_nothing():
    watch = Watch().move_to(3101)
    watch.up = False

    assert watch.wait(60).counted == ({}, {})


def test_no_want_of_radio_excuses_a_release():
    assert foul_behind().free(ENTRY).wait(10, radio_back_s=2000).counted == ({None: 10}, {None: 1})


def test_a_false_word_excuses_a_release_until_the_terminal_can_contradict_it():
    watch = foul_behind().free(ENTRY).wait(1, false_word=True, radio_back_s=1012).wait(49, radio_back_s=1012)

    assert watch.counted == ({Cause.FALSE_WORD: 30, None: 20}, {Cause.FALSE_WORD: 1})


@pytest.mark.parametrize(("typed_m", "cause"), [(80, Cause.WRONG_LENGTH), (100, None)])
def test_a_wrong_length_excuses_only_what_lies_behind_the_length_that_was_typed(typed_m, cause):
    assert foul_behind().free(ENTRY).wait(10, typed_m=typed_m).counted == ({cause: 10}, {cause: 1})


@pytest.mark.parametrize(("front_m", "cause"), [(3060, Cause.WRONG_TRACK), (3101, None)])
def test_a_wrong_track_excuses_that_track_alone(front_m, cause):
    watch = Watch(Section("B", "C")).free(B1).move_to(front_m).wait(20, wrong_track_at="B")

    assert watch.counted[0][cause] >= 15


def test_a_centre_that_takes_no_notice_of_an_overrun_is_caught(monkeypatch):
    monkeypatch.setattr(evidence, "findings", lambda *_: ())
    hazard = load_accident("overrun-onto-the-open-line").at("rb1")
    monkeypatch.setattr("sim.people.recovery.Recovery.is_needed", lambda _: False)

    outcome = simulate(replace(hazard, timetable=hazard.timetable[:1]))

    assert (outcome.collisions, outcome.went_well) == ((), False)
    assert outcome.figures()["unexcused_s"] > 3000


def test_a_kernel_that_forgets_a_parted_rear_is_caught(monkeypatch):
    monkeypatch.setattr(Interlocking, "in_doubt", lambda *_, **__: iter(()))
    monkeypatch.setattr(Interlocking, "doubt_of", lambda *_: None)
    monkeypatch.setattr("sim.people.recovery.Recovery.is_needed", lambda _: False)

    figures = simulate(load_accident("parting-with-the-loop-closed-again").at("rb1")).figures()

    assert (figures["unexcused_releases"], figures["collisions"]) == (1, 1)
