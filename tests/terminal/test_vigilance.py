"""A ══ 1 ▶ ══ B: the terminal loses its position under way."""

import pytest

from radioblock.radio.messages import Brake, Level
from terminal.events import Acknowledge
from tests.terminal.bench import Bench


def blinded(x_m=1_000, level=Level.RB1):
    bench = Bench(level).permitted("B1")
    bench.run_to(x_m, 10)
    bench.blind(4)
    return bench


def test_it_calls_at_once_and_brakes_after_5_s_without_an_answer():
    bench = blinded()

    bench.blind(4)
    assert (bench.terminal.vigilance.calls, bench.terminal.brake) == (True, None)
    bench.blind(1)
    assert bench.terminal.brake is Brake.VIGILANCE
    bench.tell(Acknowledge())
    assert bench.terminal.brake is None


def test_it_calls_again_20_s_after_each_answer_until_the_position_is_back():
    bench = blinded()
    bench.tell(Acknowledge())

    bench.blind(19)
    assert not bench.terminal.vigilance.calls
    bench.blind(1)
    assert bench.terminal.vigilance.calls
    bench.stand(3)
    assert not bench.terminal.vigilance.calls


def test_close_to_the_end_it_does_not_wait_so_long():
    # From 11 m/s the brake needs 11 × 5.5 + 11² / (2 × 0.52) = 177 m, and the end is 206 m ahead.
    bench = blinded(2_882.5)

    bench.blind(2)

    assert bench.terminal.brake is Brake.VIGILANCE


@pytest.mark.parametrize("level", [Level.RB0, Level.RB0_PLUS])
def test_a_terminal_that_never_supervises_does_not_call(level):
    bench = blinded(level=level)

    bench.blind(60)

    assert (bench.terminal.vigilance.calls, bench.terminal.brake) == (False, None)
