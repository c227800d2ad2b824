"""A controller alone: approach time 30 s, critical time 300 s, annulment time 100 s."""

import pytest

from level_crossings.controller import Controller, Detection
from level_crossings.installation import Installation, installation_of
from radioblock.errors import InputError
from radioblock.line.model import Direction
from radioblock.radio.messages import Activation
from tests.sketches import abc, lights


def states(*steps):
    """After each `(time, event)`: the state, with `*` while the lamps are lit."""
    controller = Controller(Installation(30, dict.fromkeys(Direction, 500), 300, 100))
    seen = []
    for now_s, event in steps:
        controller.handle(event, now_s)
        seen.append(controller.state + "*" * controller.warns)
    return " ".join(seen)


def test_a_train_takes_the_crossing_through_its_states():
    steps = (0, Detection(up=1)), (29, None), (30, None), (40, Detection(receding=1)), (70, Detection())

    assert states(*steps) == "warning* warning* closed* annulled ready"


def test_a_deferred_warning_begins_at_its_time_though_nothing_more_is_heard():
    steps = (0, Activation(1, up_s=20)), (5, Detection(up=1)), (19.9, None), (20, None)

    assert states(*steps) == "ready ready ready warning*"


@pytest.mark.parametrize("second", [Detection(up=1, down=1), Detection(up=2)])
def test_with_two_trains_the_earlier_demand_wins(second):
    assert states((0, Activation(1, up_s=20)), (5, Detection(up=1)), (6, second)) == "ready ready warning*"


def test_a_withdrawn_deferral_starts_the_warning_and_a_late_one_does_not_end_it():
    steps = (0, Activation(1, up_s=20)), (5, Detection(up=1)), (6, Activation(1)), (7, Activation(1, up_s=90))

    assert states(*steps) == "ready ready warning* warning*"


def test_a_fault_warns_for_the_critical_time_and_then_the_crossing_is_dark():
    steps = (0, Detection(fault=True)), (299, None), (300, None), (400, Detection())

    assert states(*steps) == "faulty* faulty* faulty ready"


def test_failed_lamps_make_it_faulty_at_once_though_no_train_is_near():
    assert states((0, Detection(lamps_proved=False)), (5, Detection())) == "faulty* ready"


def test_lamps_that_come_back_before_a_train_must_be_lit_for_the_whole_approach_time_again():
    failed, proved = Detection(up=1, lamps_proved=False), Detection(up=1)
    steps = (0, proved), (20, failed), (22, proved), (51.9, None), (52, None)

    assert states(*steps) == "warning* faulty* faulty* faulty* closed*"


def test_a_train_that_never_comes_leaves_the_crossing_faulty_until_it_has_passed():
    steps = (0, Detection(down=1)), (239, None), (240, None), (300, None), (500, Detection(receding=1))

    assert states(*steps) == "warning* closed* faulty* faulty annulled"


def test_a_train_that_stays_beyond_the_crossing_ends_the_annulment():
    assert states((0, Detection(receding=1)), (99, None), (100, None)) == "annulled annulled warning*"


def test_a_crossing_is_set_by_the_calculator_from_the_lines_speeds():
    # Running up from A, whose 40 km/h ends 250 m before it: at 67 km/h those take 13.43 s, and 18.82 s more
    # at 47 km/h are 245.7 m. Running down, 32.25 s at 67 km/h are 600.2 m. Each is rounded up, plus 10 m.
    line = abc(level_crossings=(lights(0.5),))

    set_to = installation_of(line, line.protected["P1"])

    assert set_to.strike_in_m == {Direction.UP: 506, Direction.DOWN: 611}
    # 120 + 1.5 × 60 + 3.6 × (2,500 + 400) / 20 = 732, and 60 + 3.6 × (601 + 405.1) / 20.
    assert (set_to.critical_s, set_to.annulment_s) == (780, pytest.approx(241.10, abs=0.01))


@pytest.mark.parametrize(
    ("crossings", "cause"),
    [
        ((lights(1, approach_s=None),), "P1 lacks: approach_s"),
        ((lights(1), lights(2)), "needs a name of its own"),
        ((lights(1, name="P/1"),), "needs a name of its own"),
    ],
)
def test_a_protected_crossing_that_could_not_be_worked_is_refused(crossings, cause):
    with pytest.raises(InputError, match=cause):
        abc(level_crossings=crossings)
