"""Separate processes: the centre, and terminals that each read their own real gpsd, fed by gpsfake."""

import datetime
import re
import shutil
import subprocess

import pytest

from benchmarks.receiver import burst
from centre import orders
from centre.desk.instructions import TakeShift
from centre.desk.seat import RemoteSeat
from centre.journal.store import Journal
from radioblock.line.fitting import course_of
from radioblock.line.model import Direction, Section
from radioblock.movement import refusals
from radioblock.radio.credentials import Role
from radioblock.radio.messages import Alarm
from tests.centre.office import console
from tests.live.site import Site, free_port, small, until
from tests.sketches import line_of

GPSFAKE = shutil.which("gpsfake")
pytestmark = [pytest.mark.needs("gpsfake"), pytest.mark.long]
SECTION = Section("A", "B")


def sentences(line, time, x_m, speed_mps):
    section = [each for each in line.sections if line.dopravny[each.down].x_m <= x_m][-1]
    lon, lat = course_of(line).plane.degrees(*course_of(line).point(section, x_m))
    return burst(time, lon, lat, speed_mps)


class Receiver:
    def __init__(self, site, name):
        self._site, self._log, self.port = site, site.path / f"{name}.nmea", free_port()
        self._process = None

    def play(self, x_m, *speeds_mps):
        """From `x_m`, a speed for each second, and then standing."""
        self.kill()
        time, lines = datetime.datetime.now(datetime.UTC), []
        for second, speed_mps in enumerate([*speeds_mps, *[0] * 300]):
            x_m += speed_mps
            lines += sentences(self._site.line, time + datetime.timedelta(seconds=second), x_m, speed_mps)
        self._log.write_text("".join(f"{line}\r\n" for line in lines))
        self._process = self._site.start(GPSFAKE, "-1", "-q", "-n", "-P", self.port, "-c", 1 / 5, self._log)

    def kill(self):
        if self._process:
            self._process.kill()
            forget_shared_memory(self.port)


def forget_shared_memory(port):
    """gpsd's, which gpsfake keys after the port, would outlive it."""
    subprocess.run(["ipcrm", "-M", f"0x4770{port:04X}"], capture_output=True, check=False)


@pytest.fixture
def receivers(site):
    made = [Receiver(site, "one"), Receiver(site, "two")]
    yield made
    for receiver in made:
        receiver.kill()


def cab(site, name, receiver):
    site.enrol(name, Role.VEHICLE)
    return site.radioblock(
        "terminal", "run", site.path / name, "--gpsd", f"127.0.0.1:{receiver.port}", "--headless"
    )


async def grant(seat, train):
    request = await until(lambda: next((each for each in seat.view().requests if each.train == train), None))
    return list((await seat.send(request.order)).obstacles)


async def log_in(seat, terminal, train, place, track):
    await terminal.shows(link="ok", gnss="ok", level="rb1", brake="no-permission")
    terminal.type(f"login {train} {place} {track} 25 200")
    assert await grant(seat, train) == []
    await terminal.shows(train=train)


async def test_two_trains_take_turns_on_one_section(site, receivers):
    #  A1: 11 ▶ ══════════ ◀ 12 :B2
    site.radioblock("centre", "serve", site.folder)
    receivers[1].play(210)
    one, two = cab(site, "one", receivers[0]), cab(site, "two", receivers[1])
    seat = await site.seat("Novak")
    await seat.send(TakeShift())
    await log_in(seat, two, "12", "B", "2")
    await one.shows(link="ok")
    # One log from before the login, since a position that is found anew releases nothing for minutes.
    receivers[0].play(10, *[0] * 20, *range(1, 6), *[6] * 24, *[5] * 3, *[4] * 4, *[3] * 4, *[2] * 4, 1)
    await log_in(seat, one, "11", "A", "1")

    one.type("ask B")
    assert await grant(seat, "11") == []
    await one.shows(permission_to="B", brake="unacknowledged")
    two.type("ask A")
    assert refusals.SectionHeld(SECTION, "11") in await grant(seat, "12")
    await two.shows(brake="no-permission", message="Asked to run to A. Train 11 holds the section A–B.")

    one.type("ack")
    await one.shows(90, holds=["B track 1"], brake="no-permission")
    assert await grant(seat, "12") == []
    await two.shows(permission_to="A")

    assert {state["brake"] for state in one.states} <= {"starting", "no-permission", "unacknowledged", None}
    assert max(state["speed_kmh"] or 0 for state in one.states) == 22  # 6 m/s


class TestAnOverrun:
    @pytest.fixture
    async def site(self, tmp_path):
        """B's far fouling point is at 285 m, and C's board at 925 m."""
        site = Site(tmp_path, line_of(small("A", 0), small("B", 0.22), small("C", 1)))
        yield site
        await site.close()

    async def test_a_train_300_m_past_its_end_is_shown_there_and_protected(self, site, receivers):
        #  A1: 11 ▶ ══════ B1 ▶| ··· 300 m ···▶ 11 ────── ◀ 12 :C2
        site.radioblock("centre", "serve", site.folder)
        receivers[1].play(990)
        one, two = cab(site, "one", receivers[0]), cab(site, "two", receivers[1])
        seat = await site.seat("Novak")
        await seat.send(TakeShift())
        await log_in(seat, two, "12", "C", "2")
        await one.shows(link="ok")
        # From 10 m to 585 m. The wheels slide, so the brake that the terminal commands changes nothing.
        receivers[0].play(10, *[0] * 20, *range(1, 16), *[15] * 23, *range(14, 0, -1), *[1] * 5)
        await log_in(seat, one, "11", "A", "1")
        one.type("ask B")
        assert await grant(seat, "11") == []
        await one.shows(permission_to="B", brake="unacknowledged")
        one.type("ack")
        await one.shows(120, brake="overrun", astray=True)
        await until(lambda: seat.view().train("11").report.speed_mps == 0, 60)
        position = seat.view().train("11").report.position
        assert 550 < position.low_m <= 585 <= position.high_m

        async with console(RemoteSeat(site.enrol("Dvorak", Role.DISPATCHER)), (160, 48)) as screen:
            await until(screen.app.seat.view)
            rows = (await screen.text()).splitlines()
        assert any("IN DOUBT · 11 may have passed its end" in row and "B–C" in row for row in rows)
        assert any("11" in row and "km 0.6" in row and "! Overrun" in row for row in rows)
        assert any(re.search("▒▒11▶!.*▒▒", row) for row in rows)

        two.type("ask B")
        assert refusals.InDoubt(Section("B", "C")) in await grant(seat, "12")
        await two.shows(
            brake="no-permission", message="Asked to run to B. A vehicle may be on B–C, which is in doubt."
        )

        one.type("release B")
        one.type("logout")
        one.type("slippery")  # which shows that the two before it have been read
        refused = await one.shows(low_adhesion=True)
        assert (refused["train"], refused["message"]) == ("11", "Call the dispatcher.")
        assert (await seat.send(orders.LogOut("11"))).obstacles
        await seat.send(orders.Condemn("11", "to be rid of it"))
        condemned = seat.view().train("11").permission.condemned
        gone = await seat.send(orders.EmergencyRelease("11", condemned, None, "it is stabled at B"))
        assert [type(each) for each in gone.obstacles] == [refusals.Impossible]

        await seat.send(orders.TakeWord("11", "Svoboda: I stand at km 0.6"))
        word, back_in = seat.view().words["11"], orders.Entry("B", "1")
        for order in (
            orders.Locate("11", Section("B", "C"), word, Direction.DOWN, back_in),
            orders.LiftStop("11"),
        ):
            assert (await seat.send(order)).obstacles == ()
        await one.shows(astray=False, holds=["B–C", "the points at B", "B track 1"])
        assert refusals.SectionHeld(Section("B", "C"), "11") in await grant(seat, "12")


async def test_killing_any_part_mid_run_loses_no_permission_and_doubles_none(site, receivers):
    centre = site.radioblock("centre", "serve", site.folder)
    receiver = receivers[0]
    receiver.play(10)
    terminal = cab(site, "one", receiver)
    seat = await site.seat("Novak")
    await seat.send(TakeShift())
    await log_in(seat, terminal, "11", "A", "1")
    await seat.send(orders.LogIn("12", "B", "2", 25, 100))
    terminal.type("ask B")
    await grant(seat, "11")
    route = (await terminal.shows(permission_to="B"))["holds"]
    terminal.type("ack")
    await terminal.shows(brake=None)

    receiver.kill()
    await terminal.shows(gnss="gpsd does not answer", level="rb0+", holds=route)
    await until(lambda: Alarm.POSITION_LOST in {each.alarm for each in seat.view().alarms})
    receiver.play(10, *[0.6] * 50)
    await terminal.shows(gnss="ok", level="rb1", brake=None)

    centre.kill()
    await terminal.shows(link="calling the centre", holds=route, brake=None)
    assert "No link to the centre" in await until(seat.trouble)
    site.radioblock("centre", "serve", site.folder)
    await terminal.shows(link="ok", holds=route, brake=None)
    await until(lambda: seat.trouble() is None)

    terminal.kill()
    await until(lambda: Alarm.LINK_LOST in {each.alarm for each in seat.view().alarms})
    opposing = await seat.send(orders.Grant("12", (orders.Entry("A", "2"),)))
    assert refusals.SectionHeld(SECTION, "11") in opposing.obstacles
    terminal = cab(site, "one", receiver)
    await terminal.shows(train="11", holds=route, brake="unacknowledged")
    assert terminal.states[0]["brake"] == "starting"

    with Journal.open(site.folder / "journal.db") as journal:
        changes = [
            entry.record.order for entry in journal.entries() if isinstance(entry.record, orders.Change)
        ]
        assert journal.verify().flaw is None
    assert [order.train for order in changes if isinstance(order, orders.Grant)] == ["11"]


async def test_a_stop_given_while_the_centre_is_dead_goes_out_once_it_is_back(site):
    centre = site.radioblock("centre", "serve", site.folder)
    seat = await site.seat("Novak")
    await seat.send(TakeShift())
    await seat.send(orders.LogIn("11", "A", "1", 25, 100))
    centre.kill()

    assert not await seat.send_stop(seat.stops.add("11", seat.view()))
    site.radioblock("centre", "serve", site.folder)
    await until(lambda: seat.view().train("11").permission.stop and not seat.stops)
