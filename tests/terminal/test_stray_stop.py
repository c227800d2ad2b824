"""A terminal goes from a centre that is cut off from the journal to the one that acts."""

import pytest

from centre import orders
from centre.radio.terminals import Terminals
from radioblock.radio.messages import Brake
from terminal import events
from tests.centre.office import Disk
from tests.sketches import centre_on
from tests.terminal.bench import VEHICLE, Bench


def call(bench, centre):
    bench.centre, bench.terminals = centre, Terminals(centre, b"secret")
    bench.terminals.connected(VEHICLE)
    bench.tell(events.Tick())


@pytest.fixture
def bench():
    made = Bench()
    made.journal = Disk()
    call(made, centre_on(made.line, made.journal))
    return made.permitted("B1")


def test_a_stop_from_the_one_that_is_cut_off_lasts_until_the_other_has_journalled_and_lifted_it(bench):
    acting, own_journal = bench.centre, Disk()
    for entry in bench.journal.entries():
        own_journal.append(entry.time, entry.by, entry.record)
    cut_off, own_journal.full = centre_on(bench.line, own_journal), True
    for order in (orders.Stop("1"), orders.LiftStop("1")):  # so that its serials are ahead
        assert bench.order(order) == []
    terminals = bench.terminals

    cut_off.order("dispatcher", orders.Stop("1"), 0)
    stale = Terminals(cut_off, b"secret")
    stale.connected(VEHICLE)
    bench.terminal.handle(stale.authorities()[0][1], bench.now_s)
    terminals.connected(VEHICLE)
    bench.terminal.handle(terminals.authorities()[0][1], bench.now_s)
    bench.terminal.handle(events.Acknowledge(), bench.now_s)
    assert bench.terminal.brake is Brake.STOP

    bench.stand()
    assert acting.interlocking.permissions["1"].stop
    assert bench.order(orders.LiftStop("1")) == []
    bench.tell(events.Acknowledge())
    assert not bench.held.stop and bench.terminal.brake is not Brake.STOP


def test_a_stop_that_is_journalled_late_is_lifted_at_the_first_try(bench):
    bench.journal.full = True
    bench.order(orders.Stop("1"))
    bench.journal.full = False
    bench.centre.watch_the_clock(bench.now_s)
    bench.stand()

    assert bench.order(orders.LiftStop("1")) == []
    bench.tell(events.Acknowledge())
    assert not bench.held.stop and bench.terminal.brake is not Brake.STOP
