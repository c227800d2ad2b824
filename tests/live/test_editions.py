"""A new edition of the line is signed, fetched, taken up at a safe moment, and journalled."""

import asyncio
import shutil
from types import SimpleNamespace

import msgspec
import pytest
from msgspec.structs import replace

from centre import orders
from centre.advice import RoutingSet, Setting
from centre.desk.instructions import TakeShift
from centre.desk.seat import RemoteSeat
from centre.journal import records
from centre.service.editions import Editions
from centre.service.folder import Folder
from radioblock.errors import InputError
from radioblock.line.build import build_line
from radioblock.line.file import load_line, save_line
from radioblock.line.model import Direction, Section
from radioblock.line.spec import LineSpec
from radioblock.movement.refusals import NoSuchDopravna, Unplaced
from radioblock.radio.callers_folder import CallersFolder
from radioblock.radio.credentials import Role
from radioblock.radio.keys import PrivateKey
from radioblock.radio.line_edition import Edition, install, packed
from radioblock.radio.messages import AskLogin, Level
from terminal.cab.app import CabApp
from terminal.events import CabChanged
from terminal.live import LiveTerminal
from terminal.positioning.antenna import Antenna
from tests.centre.office import console
from tests.live.renewing import always, cab, hurry, issue, recorded, running
from tests.live.site import LINE as SKETCH
from tests.live.site import Site, command, small, until
from tests.sketches import grant, lights, line_of, log_in

LINE = build_line(msgspec.json.decode(msgspec.json.encode(SKETCH.spec), type=LineSpec))
"""As a file gives it, with every length a float."""
SECTION = Section("A", "B")
LONGER = line_of(small("A", 0), small("B", 0.22), small("C", 0.44))
KEY = PrivateKey(bytes(32))


@pytest.fixture(autouse=True)
def _hurried(monkeypatch):
    hurry(monkeypatch)


async def stays_on(line, *holders):
    async with always(lambda: all(each.line.fingerprint == line.fingerprint for each in holders)):
        await asyncio.sleep(1)


async def takes_up(line, *holders):
    await until(lambda: all(each.line.fingerprint == line.fingerprint for each in holders))


async def asks(desk, question):
    """A question may wait for the centre's answer to the one before."""
    for _ in range(100):
        if question in (text := await desk.text()):
            return
        await asyncio.sleep(0.05)
    pytest.fail(text)


@pytest.mark.parametrize(
    ("obstacle", "words", "removal"),
    [
        (log_in("1", "A1"), "train 1 is logged in", orders.LogOut("1")),
        (orders.Close(SECTION, "works"), "A–B is closed", orders.Reopen(SECTION)),
        (
            orders.Restrict(SECTION, 0.1, 0.12, 20, "slip"),
            "restriction 1 is in force",
            orders.LiftRestriction(1),
        ),
    ],
    ids=["train", "closure", "restriction"],
)
async def test_it_waits_until_nothing_is_tied_to_the_old_map(site, radioblock, obstacle, words, removal):
    async with running(site) as centre:
        assert centre.order("", obstacle, 0) == []
        new = issue(site, speed_kmh=50)
        await stays_on(LINE, centre)
        assert radioblock("centre", "edition", site.folder, "--json").json["in_the_way"] == [words]

        assert centre.order("", removal, 0) == []
        await takes_up(new, centre)

    state = radioblock("centre", "edition", site.folder, "--json").json
    assert (state["in_force"], state["waiting"], Folder(site.folder).line().spec.speed_kmh) == (1, None, 50)


async def test_a_doubt_holds_it_up(site):
    async with running(site) as centre:
        assert centre.order("", orders.Restore(), 0) == []
        issue(site, speed_kmh=50)

        await until(lambda: recorded(centre, records.EditionIssued))
        await stays_on(LINE, centre)


async def test_a_driver_who_asks_to_log_in_holds_it_up_and_it_can_be_withdrawn(site):
    async with running(site) as centre:
        terminal = await cab(site)
        terminal.press(AskLogin("1", "A", "1", 25, 100))
        await until(lambda: centre.waiting)
        issue(site, speed_kmh=50)
        await stays_on(LINE, centre, terminal)

        command("centre", "edition", site.folder, "--withdraw")
        await until(lambda: recorded(centre, records.EditionWithdrawn))
        centre.deny("", "810", 0)
        await stays_on(LINE, centre, terminal)

        await takes_up(issue(site, speed_kmh=40), centre, terminal)
        assert centre.logbook.register.edition == 2


async def test_the_command_says_what_differs_and_keeps_assumed_values_for_training(site, radioblock):
    a, b, c = LONGER.spec.place
    tracks = (replace(b.tracks[0], length_m=120), b.tracks[1])
    save_line(
        build_line(replace(LONGER.spec, speed_kmh=50, place=(a, replace(b, tracks=tracks), c))),
        site.path / "x.toml",
    )

    ran = radioblock("centre", "edition", site.folder, "x.toml", "--check", "--json").json

    assert ran["waiting"] is None
    assert {"speed_kmh: 60 → 50", 'B, tracks: + {"name":"1","length_m":120.0}', "C: is new"} <= set(
        ran["differences"]
    )
    settings = site.folder / "centre.toml"
    settings.write_text(settings.read_text().replace("training = true", "training = false"))
    assert "only with training = true" in radioblock("centre", "edition", site.folder, "cicenice-volary").err


@pytest.mark.long
async def test_the_screens_of_a_console_and_a_cab_carry_on_with_the_new_line(site):
    async with running(site) as centre:
        seat = RemoteSeat(site.enrol("Novak", Role.DISPATCHER))
        async with console(seat) as desk:
            await until(lambda: not seat.trouble())
            await seat.send(TakeShift())
            await desk.text()
            await desk.press("i")
            assert desk.app.screen is not desk.app.desk
            await takes_up(issue(site, place=LONGER.spec.place), centre, seat)
            await until(lambda: not seat.trouble())
            assert desk.app.screen is desk.app.desk
            await desk.text()
            await desk.press("i")
            for question, answer in (
                ("number", "7"),
                ("which dopravna", "3"),
                ("which track", "1"),
                ("Length", "25"),
            ):
                await asks(desk, question)
                await desk.type(answer)
            await until(lambda: "7" in centre.interlocking.permissions)
            assert centre.interlocking.permissions["7"].end_place == "C"
            assert centre.order("", orders.LogOut("7"), 0) == []

        terminal = LiveTerminal(site.enrol("810", Role.VEHICLE), Level.RB0, None)
        async with (app := CabApp(terminal, terminal.run)).run_test():
            await until(lambda: not terminal.link_trouble)
            before = app.screen
            await takes_up(issue(site, speed_kmh=50), centre, terminal)
            await until(lambda: app.screen is not before and not terminal.link_trouble)


@pytest.mark.long
async def test_a_controller_carries_on_and_its_crossing_cannot_be_dropped(tmp_path, radioblock):
    site = Site(tmp_path, build_line(replace(LINE.spec, level_crossings=(lights(0.11),))))
    site.enrol("P1", Role.CROSSING)
    save_line(LINE, tmp_path / "bare.toml")
    assert "Revoke its key first" in radioblock("centre", "edition", site.folder, "bare.toml").err
    try:
        async with running(site) as centre:
            controller = site.radioblock("controller", tmp_path / "P1")
            controller.type("trains 0 0 0")
            await controller.shows(state="ready", link=True)
            await takes_up(issue(site, speed_kmh=50), centre)
            await until(lambda: load_line(tmp_path / "P1/line.toml").spec.speed_kmh == 50)
            controller.type("trains 1 0 0")
            await controller.shows(state="warning", link=True)
    finally:
        await site.close()


async def test_a_cab_that_was_off_fetches_it_but_waits_until_it_stands(site, monkeypatch):
    monkeypatch.setattr("terminal.logic.state.BLIND_STOP_S", 600)
    credentials = site.enrol("810", Role.VEHICLE)
    async with running(site) as centre:
        await takes_up(new := issue(site, speed_kmh=50), centre)
        terminal = site.keep_running(LiveTerminal(credentials, Level.RB0, None))
        await until((site.path / "810/next.edition").exists)
        await stays_on(LINE, terminal)

        (site.path / "810/next.edition").write_bytes(b"damaged")
        monkeypatch.setattr("terminal.logic.state.BLIND_STOP_S", 0)
        await takes_up(new, terminal)
        await until(lambda: not terminal.link_trouble)


async def test_a_cab_that_holds_a_login_keeps_its_line(site):
    async with running(site) as centre:
        terminal = await cab(site)
        site.path.joinpath("copy").mkdir()
        command("journal", "backup", site.folder, "-o", site.path / "copy/journal.db")
        assert centre.order("", log_in("1", "A1", vehicle="810"), 0) == []
        await until(lambda: terminal.display().permission)
    # The centre forgets the train, and goes over to the new line where the cab cannot hear it.
    shutil.copy(site.path / "copy/journal.db", site.folder)
    folder = Folder(site.folder)
    new = issue(site, speed_kmh=50)
    folder.editions.install(folder.editions.coming(0), new)

    async with running(site):
        await until((site.path / "810/next.edition").exists)
        await stays_on(LINE, terminal)


async def test_a_cab_refuses_an_older_edition(site):
    site.enrol("810", Role.VEHICLE)
    CallersFolder(site.path / "810").note(heading=Edition.of(2, LINE.fingerprint, b"", KEY).heading)
    async with running(site) as centre:
        terminal = await cab(site)
        await takes_up(issue(site, speed_kmh=50), centre)

        await until(lambda: "Edition 1 is not newer than edition 2" in terminal.display().message)
        assert terminal.line.fingerprint == LINE.fingerprint


def test_an_edition_must_be_signed_and_whole_and_keeps_its_course(tmp_path):
    line = build_line(LINE.spec, (tuple((each.lon, each.lat) for each in LINE.spec.place),))
    edition = Edition.of(1, line.fingerprint, packed(line), KEY)
    install(edition.line(KEY.public), tmp_path / "line.toml")
    assert load_line(tmp_path / "line.toml").drawn == line.drawn

    for wrong, cause in (
        (Edition.of(1, line.fingerprint, edition.content, PrivateKey(b"x" * 32)), "not signed"),
        (replace(edition, heading=replace(edition.heading, number=2)), "not signed"),
        (replace(edition, content=packed(LINE)), "damaged"),
        (Edition.of(1, line.fingerprint, packed(LINE), KEY), "damaged"),
        (Edition.of(1, line.fingerprint, b"no line", KEY), "damaged"),
    ):
        with pytest.raises(InputError, match=cause):
            wrong.line(KEY.public)


async def test_the_journal_alone_finishes_a_change_that_was_cut_short(site, monkeypatch):
    def fail(*_):
        raise InputError("the power is cut")

    with monkeypatch.context() as cut:
        cut.setattr(Editions, "install", fail)
        async with running(site) as centre:
            await takes_up(new := issue(site, speed_kmh=50), centre)
    shutil.rmtree(site.folder / "editions")
    assert Folder(site.folder).line().fingerprint == LINE.fingerprint

    async with running(site) as centre:
        assert centre.line.fingerprint == Folder(site.folder).line().fingerprint == new.fingerprint


async def test_each_moment_replays_on_the_line_that_it_was_written_on(site, radioblock):
    def backup(name):
        command("journal", "backup", site.folder, "-o", site.folder / name)

    async with running(site) as centre:
        assert centre.order("", log_in("1", "A1"), 0) == []
        backup("first.db")
        assert centre.order("", orders.LogOut("1"), 0) == []
        await takes_up(issue(site, place=LONGER.spec.place), centre)
        assert centre.order("", log_in("2", "C1"), 0) == []
        backup("second.db")
        assert centre.order("", orders.LogOut("2"), 0) == []
        await takes_up(issue(site, speed_kmh=50), centre)
    shutil.move(site.folder / "second.db", site.path)

    for journal, trains in (
        (site.folder / "first.db", ["1"]),
        (site.path / "second.db", ["2"]),
        (site.folder, []),
    ):
        moment = radioblock("journal", "replay", journal, "--json").json
        assert [each["train"] for each in moment["permissions"]] == trains


async def test_a_place_that_was_used_today_can_be_removed(tmp_path):
    site = Site(tmp_path, LONGER)
    try:
        async with running(site) as centre:
            seat = await site.seat("Novak")
            for order in (log_in("1", "B1"), grant("1", "C1"), orders.Release("1", 4), orders.LogOut("1")):
                assert centre.order("", order, 0) == []
            assert centre.set_routing("", RoutingSet(Setting.AUTOMATIC, place="C"), 0) == []

            await takes_up(issue(site, place=LINE.spec.place), centre, seat)
            await until(lambda: not seat.trouble())
            assert centre.order("", log_in("2", "C1"), 0) == [NoSuchDopravna("C")]
            assert centre.order("", log_in("2", "B1"), 0) == []
            await until(lambda: seat.view().trains)
    finally:
        await site.close()


async def test_a_cab_still_knows_which_end_it_is_driven_from(site):
    """One antenna, 2 m behind the first cab of a 45 m unit, so 43 m behind the second."""
    settings = SimpleNamespace(antenna=Antenna(2.0, one_per_cab=False), pins=SimpleNamespace(other_cab=5))
    wiring = SimpleNamespace(settings=settings, trouble=None, after=lambda *_: None, cycle=lambda *_: None)
    async with running(site):
        credentials = site.enrol("810", Role.VEHICLE)
        terminal = site.keep_running(LiveTerminal(credentials, Level.RB0, None, wiring=wiring))
        terminal.press(CabChanged())

        for speed_kmh in (50, 40):
            new = issue(site, speed_kmh=speed_kmh)
            await until(lambda new=new: terminal.line.fingerprint == new.fingerprint)
            leading_end = terminal._terminal.leading_end
            leading_end.is_driven(Direction.UP)
            assert leading_end.ahead_m(Direction.UP, 45) == (43, 43)


async def test_after_a_restore_a_cab_on_a_later_line_must_be_accounted_for(site):
    async with running(site) as centre:
        old, terminal = centre.line.fingerprint.hex(), await cab(site)
        centre.order("", log_in("9", "B1"), 0)
        command("journal", "backup", site.folder, "-o", site.path / "backup.db")
        centre.order("", orders.LogOut("9"), 0)
        new = issue(site, speed_kmh=50)
        await until(lambda: terminal.line.fingerprint == new.fingerprint)
    shutil.copy(site.path / "backup.db", site.folder / "journal.db")
    shutil.copy(site.folder / "editions" / f"{old}.toml", site.folder / "line.toml")

    async with running(site) as centre:
        await until(lambda: centre.interlocking.doubt_of("?810", orders.Cause.FORGOTTEN))

        assert Unplaced("?810") in centre.decide(orders.AccountForLine(0))
