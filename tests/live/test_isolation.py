"""What hangs on one line keeps no STOP back, and no other line."""

import asyncio
import threading

import pytest

from centre import orders
from centre.advice import RoutingSet, Setting
from centre.desk.instructions import TakeShift
from centre.journal.store import Journal
from centre.routing import deferring
from centre.service import background, lines, turns
from centre.service.background import LINKS, Yielding
from centre.service.folder import Folder
from centre.service.serving import serving
from dispatching.deadlock_guard import Lookahead, Unit
from radioblock.movement import refusals
from radioblock.radio.credentials import Role
from radioblock.radio.messages import AskPermission, Brake, Level
from radioblock.radio.wire import Address, clock
from terminal.live import LiveTerminal
from tests.live.site import LOOPBACK, command, until
from tests.sketches import dopravna, grant, line_of, log_in


@pytest.fixture
def thaw():
    event = threading.Event()
    yield event
    event.set()


@pytest.mark.parametrize("hangs", ["before the commit", "after the commit"])
async def test_a_disk_that_hangs_grants_nothing_and_lets_a_stop_through(site, monkeypatch, thaw, hangs):
    append = Journal.append

    def hang(journal, *entry):
        written = append(journal, *entry) if hangs == "after the commit" else None
        thaw.wait(60)
        return written or append(journal, *entry)

    async with serving(Folder(site.folder), site.address, pytest.fail) as centre:
        seat = await site.seat("Novak")
        cab = site.keep_running(
            LiveTerminal(site.enrol("810", Role.VEHICLE), Level.RB0, Address(LOOPBACK, 0))
        )
        await seat.send(TakeShift())
        await until(lambda: cab.display().brake is Brake.NO_PERMISSION)
        assert centre.order("Novak", log_in("1", "A1", vehicle="810"), clock()) == []
        await until(lambda: cab.display().permission)
        with monkeypatch.context() as patch:
            patch.setattr(Journal, "append", hang)

            assert (await seat.send(grant("1", "B1"))).obstacles == (
                refusals.JournalUnwritable("its disk does not answer"),
            )
            await seat.send(orders.Stop("1"))
            await until(lambda: cab.display().brake is Brake.STOP)
        thaw.set()
        await until(lambda: not centre.unwritten)

    command("journal", "verify", site.folder)
    with Folder(site.folder).read_journal() as journal:
        kept = [
            type(each.record.order) for each in journal.entries() if isinstance(each.record, orders.Change)
        ]
    assert kept == [orders.LogIn, orders.Stop]


async def test_a_line_whose_loop_is_stuck_is_named_and_holds_up_no_other(monkeypatch, thaw):
    monkeypatch.setattr(lines, "HANGS_AFTER_S", 2)
    rounds, said = [], []

    async def serve(folder):
        while True:
            if folder == "stuck":
                thaw.wait(60)
            rounds.append(folder)
            await asyncio.sleep(0.01)

    task = asyncio.create_task(lines.serve_all(["stuck", "sound"], serve, said.append))
    await until(lambda: "stuck: this line hangs. The others run on." in said)

    assert set(rounds) == {"sound"}
    thaw.set()
    task.cancel()


def test_a_proof_that_is_put_off_comes_out_the_same(monkeypatch):
    #  A1: ▶ ══ B1: ▶ ══ ◀ :C1 ══ ◀ :D1, and the other tracks of B and C are taken likewise
    line = line_of(*(dopravna(name, 3 * index) for index, name in enumerate("ABCD")))
    units = [("A", "1", "BCD"), ("B", "1", "CD"), ("C", "1", "BA"), ("B", "2", "CD"), ("D", "1", "CBA")]
    state = frozenset(Unit(place, track, 25, tuple(ahead)) for place, track, ahead in units)
    monkeypatch.setattr(deferring, "STATES_AT_ONCE", 0)
    lookahead = deferring.DeferringLookahead(line)
    stuck = state | {Unit("C", "2", 25, ("B", "A"))}

    for each, is_safe in ((state, True), (stuck, False)):
        try:
            lookahead.prove_safe(each)
        except deferring.ProofDeferredError as deferred:
            deferred.work_out()
        assert bool(lookahead.prove_safe(each)) is is_safe


async def test_a_slow_guard_keeps_no_stop_waiting_and_grants_when_it_is_done(site, monkeypatch, thaw):
    search, thinks = Lookahead._search, threading.Event()

    def slow(lookahead, start, known, effort):
        if effort.states < float("inf"):
            effort.states = 0
            return None, False
        thinks.set()
        thaw.wait(60)
        return search(lookahead, start, known, effort)

    monkeypatch.setattr(Lookahead, "_search", slow)
    async with serving(Folder(site.folder), site.address, pytest.fail) as centre:
        seat = await site.seat("Novak")
        for action in (TakeShift(), log_in("1", "A1"), log_in("2", "B2"), RoutingSet(Setting.AUTOMATIC)):
            assert (await seat.send(action)).obstacles == ()
        centre.ask("1", None, AskPermission("B"), clock())
        await until(thinks.is_set)

        await seat.send(orders.Stop("2"))

        assert seat.view().train("2").permission.stop and "1" not in centre.advice
        thaw.set()
        await until(lambda: "1" in centre.advice)
        assert centre.advice["1"].order.train == "1"


async def test_slow_work_gives_way_to_a_line_that_is_awake_but_not_for_ever(monkeypatch, thaw):
    monkeypatch.setattr(background, "_GIVES_WAY_FOR_S", 60)
    is_awake = threading.Event()

    async def serve(_):
        await asyncio.sleep(0.05)
        is_awake.set()
        thaw.wait(60)
        await asyncio.Event().wait()

    task = asyncio.create_task(lines.serve_all(["busy"], serve, pytest.fail))
    await until(is_awake.is_set)
    step = asyncio.create_task(background.in_turn(Yielding(LINKS).between_steps))
    assert not (await asyncio.wait([step], timeout=0.2))[0]
    thaw.set()
    await asyncio.wait_for(step, 30)

    monkeypatch.setattr(background, "_GIVES_WAY_FOR_S", 0.01)
    with LINKS.held():
        await asyncio.wait_for(background.in_turn(Yielding(LINKS).between_steps), 30)
    task.cancel()


@pytest.mark.parametrize("why", ["it has used its time", "nobody waits for it any more"])
def test_a_search_without_end_is_broken_off(why):
    manners = Yielding(most_cpu_s=0.001 if why == "it has used its time" else 60)
    manners.between_steps()
    manners.is_given_up = why == "nobody waits for it any more"

    with pytest.raises(TimeoutError):
        for _ in range(5_000_000):
            manners.between_steps()


async def test_lines_route_one_at_a_time_and_in_order_and_pass_one_that_hangs(monkeypatch):
    order, taking = [], turns.Turns()

    async def route(name, hangs=False):
        async with taking.taken():
            order.append(f"{name} begins")
            await (asyncio.Event().wait() if hangs else asyncio.sleep(0))
            order.append(f"{name} ends")

    await asyncio.gather(route("a"), route("b"), route("c"))
    assert order == ["a begins", "a ends", "b begins", "b ends", "c begins", "c ends"]

    monkeypatch.setattr(turns, "LONGEST_TURN_S", 0.05)
    stuck = asyncio.create_task(route("d", hangs=True))
    await asyncio.gather(route("e"))
    stuck.cancel()
    assert order[6:] == ["d begins", "e begins", "e ends"]
