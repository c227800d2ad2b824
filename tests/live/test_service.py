"""The centre on a real socket, with peers that behave and peers that do not."""

import asyncio
import contextlib
import json
import random
import shutil
import stat
from dataclasses import replace

import pytest

from centre import orders
from centre.advice import Expected
from centre.desk.instructions import HandOver, Note, StopAll, TakeShift
from centre.desk.seat import RemoteSeat
from centre.journal import records
from centre.service import gate
from centre.service.folder import Folder
from centre.service.serving import serving
from radioblock.errors import InputError
from radioblock.movement import refusals
from radioblock.radio.credentials import Role, load_credentials
from radioblock.radio.messages import Alarm, AskLogin, Brake, Level
from radioblock.radio.wire import Address, prefixed
from sim.scenario.model import Scenario
from sim.training.drill import Drill
from terminal.live import LiveTerminal
from tests.live.site import LOOPBACK, Site, command, until
from tests.sketches import train


@contextlib.asynccontextmanager
async def running(site):
    async with serving(Folder(site.folder), site.address, pytest.fail) as centre:
        yield centre


def cab(site, credentials):
    return site.keep_running(LiveTerminal(credentials, Level.RB0, None))


async def logged_in(site, seat, name="810", number="11", place="A"):
    terminal = cab(site, site.enrol(name, Role.VEHICLE))
    await until(lambda: terminal.display().brake is Brake.NO_PERMISSION)
    terminal.press(AskLogin(number, place, "1", 25, 100))
    await seat.send(TakeShift())
    await seat.send(
        (await until(lambda: [each for each in seat.view().requests if each.train == number]))[0].order
    )
    await until(lambda: terminal.display().permission)
    return terminal


def faults(centre):
    return {
        entry.record.fault for entry in centre.logbook.recent if isinstance(entry.record, records.Rejected)
    }


async def cut_off(reader):
    with contextlib.suppress(ConnectionError):
        async with asyncio.timeout(20):
            await reader.read()


async def assert_served(seat, terminal):
    assert (await seat.send(StopAll())).obstacles == ()
    await until(lambda: terminal.display().brake is Brake.STOP and seat.view().trains[0].stop_confirmed)
    assert seat.view().alarms == ()


@pytest.mark.parametrize(
    ("data", "fault"),
    [
        (prefixed(random.Random(0).randbytes(300)), "malformed"),
        (prefixed(b""), "malformed"),
        (b"GET / HTTP/1.1\r\n\r\n", "oversized"),
        ((16_385).to_bytes(4), "oversized"),
        (b"", "silent"),
        (b"\x16\x03\x01\x00\x04junk", "tls-handshake-failed"),
        (b"\x16\x03\x01\xff\xff", "oversized"),
        (b"\x16\x03\x01\x01\x00half a hello", "silent"),
        pytest.param(b"\x16\x03\x01\x00\x01\x01" * 500, "flood", id="tiny-records"),
        ((100).to_bytes(4) + b"half a frame", "silent"),
    ],
)
async def test_a_bad_peer_is_cut_off_while_trains_are_served(site, monkeypatch, data, fault):
    monkeypatch.setattr(gate, "PROVE_WITHIN_S", 1.0)
    async with running(site) as centre:
        seat = await site.seat("Novak")
        terminal = await logged_in(site, seat)
        reader, writer = await asyncio.open_connection(*site.address)
        writer.write(data)

        await cut_off(reader)

        assert fault in faults(centre)
        await assert_served(seat, terminal)


async def test_a_flood_of_connections_crowds_out_only_itself(site):
    async with running(site) as centre:
        seat = await site.seat("Novak")
        terminal = await logged_in(site, seat)
        flood = [await asyncio.open_connection(*site.address) for _ in range(2 * gate.MAX_STRANGERS)]

        await cut_off(flood[0][0])
        await logged_in(site, seat, "814", "12", "B")

        assert "crowded-out" in faults(centre)
        await assert_served(seat, terminal)
        assert len(centre.logbook.recent) < 20


async def test_a_flood_of_frames_is_cut_off_even_under_a_good_key(site):
    async with running(site) as centre:
        seat = await site.seat("Novak")
        terminal = await logged_in(site, seat)
        flooder = cab(site, site.enrol("814", Role.VEHICLE))
        await until(lambda: flooder.display().brake is Brake.NO_PERMISSION)

        for number in range(10 * gate.BURST_FRAMES):
            flooder.press(AskLogin(str(number), "B", "1", 25, 100))

        await until(lambda: "flood" in faults(centre))
        await assert_served(seat, terminal)


async def test_a_burst_of_frames_does_not_keep_a_stop_waiting(site):
    async with running(site) as centre:
        seat = await site.seat("Novak")
        await logged_in(site, seat)
        flooder = cab(site, site.enrol("814", Role.VEHICLE))
        await until(lambda: flooder.display().brake is Brake.NO_PERMISSION)
        written = []
        centre.logbook.listeners.append(lambda entry: written.append(entry.by))

        for number in range(50):
            flooder.press(AskLogin(str(number), "B", "1", 25, 100))
        await seat.send(StopAll())

        await until(lambda: written.count("814") >= 50)
        assert written.index("Novak") < 10


async def test_a_running_centre_announces_the_trains_of_the_next_hour(site):
    rows = (f"{at},A,,{at // 2}:{at % 2 * 3}0\n{at},B,{at // 2}:{at % 2 * 3}5,\n" for at in range(6, 58))
    (site.folder / "day.csv").write_text("train,station,arrival,departure\n" + "".join(rows))
    with (site.folder / "centre.toml").open("a") as settings:
        settings.write('timetable = "day.csv"\n')
    async with running(site) as centre:
        written = []
        centre.logbook.listeners.append(lambda entry: written.append(entry.record))

        expected = await until(lambda: [each for each in written if isinstance(each, Expected)])

    assert {tuple(call.place for call in each.calls) for each in expected} == {("A", "B")}
    assert 2 <= len(expected) <= 5  # two an hour, and those of the last hour that may yet come


async def test_an_unknown_key_and_a_stolen_name_are_refused(site, tmp_path):
    (tmp_path / "elsewhere").mkdir()
    elsewhere = Site(tmp_path / "elsewhere")
    site.enrol("810", Role.VEHICLE)
    async with running(site) as centre:
        for name in ("810", "stranger"):
            elsewhere.enrol(name, Role.VEHICLE)
            credentials = load_credentials(elsewhere.path / name, Role.VEHICLE, str(site.address))
            terminal = cab(site, replace(credentials, centre_key=Folder(site.folder).key().public))
            await until(lambda terminal=terminal: terminal.display().link_trouble == "key refused")
            assert terminal.display().brake is Brake.STARTING

        assert (faults(centre), centre.linked) == ({"unknown-key", "bad-signature"}, set())


async def test_a_refused_line_is_told_from_a_refused_key(site):
    for name, role in (("810", Role.VEHICLE), ("Novak", Role.DISPATCHER)):
        site.enrol(name, role)
        path = site.path / name / "line.toml"
        path.write_text(path.read_text().replace("speed_kmh = 60", "speed_kmh = 50"))
    async with running(site):
        terminal = cab(site, site.enrol("810", Role.VEHICLE))
        seat = site.keep_running(RemoteSeat(site.enrol("Novak", Role.DISPATCHER)))

        await until(lambda: terminal.display().link_trouble == "line file refused")
        await until(lambda: "another line file" in seat.trouble())


async def test_a_revoked_key_stops_at_once_and_its_train_keeps_what_it_holds(site):
    async with running(site) as centre:
        seat = await site.seat("Novak")
        terminal = await logged_in(site, seat)

        command("keys", "revoke", site.folder, "810")
        await until(lambda: terminal.display().link_trouble)
        assert [each.alarm for each in centre.alarms.standing.values()] == [Alarm.LINK_LOST]

        command("keys", "revoke", site.folder, "novak")
        result = await seat.send(orders.Stop("11"))
        assert (result.obstacles, centre.interlocking.permissions["11"].stop) == (
            (refusals.NoAnswer(),),
            None,
        )


async def test_a_vehicles_key_cannot_dispatch(site):
    async with running(site) as centre:
        impostor = site.keep_running(RemoteSeat(site.enrol("810", Role.VEHICLE)))
        await until(lambda: "810" in centre.linked)

        await impostor.send(TakeShift())

        assert (centre.in_command, faults(centre)) == (None, {"malformed"})


async def test_one_dispatcher_commands_and_a_handover_is_recorded(site):
    async with running(site) as centre:
        first, second = await site.seat("Novak"), await site.seat("Dvorak")
        terminal = await logged_in(site, first)

        assert (await second.send(Note("mine"))).obstacles == (refusals.NotInCommand(),)
        assert (await second.send(TakeShift())).obstacles == (refusals.ShiftHeld("Novak"),)
        assert (await first.send(HandOver("Nobody"))).obstacles == (refusals.NotPresent("Nobody"),)
        await assert_served(second, terminal)
        await first.send(HandOver("Dvorak"))

        await until(lambda: records.ShiftTaken("Dvorak", "Novak") in [entry.record for entry in second.log])
        assert (await first.send(Note("mine"))).obstacles == (refusals.NotInCommand(),)
    async with running(site) as centre:
        assert centre.in_command == "Dvorak"


async def test_higher_systems_read_events_and_can_say_nothing(site):
    async with running(site):
        reader, writer = await asyncio.open_connection(LOOPBACK, site.address.port + 1)
        seat = await site.seat("Novak")
        await seat.send(TakeShift())

        event = json.loads(await reader.readline())
        writer.write(b"anything\n")

        assert (event["number"], event["by"], event["record"]["type"]) == (2, "Novak", "ShiftTaken")
        await cut_off(reader)


async def test_a_second_centre_on_the_folder_refuses_to_start(site):
    async with running(site):
        with pytest.raises(InputError, match="another centre is running"):
            await serving(Folder(site.folder), Address(LOOPBACK, 0), pytest.fail).__aenter__()


async def test_a_line_with_assumed_values_runs_only_for_training(site):
    settings = site.folder / "centre.toml"
    settings.write_text(settings.read_text().replace("training = true", "training = false"))

    with pytest.raises(InputError, match="has assumed or inferred values"):
        await running(site).__aenter__()


async def test_a_drill_runs_simulated_trains_over_tcp(site):
    folder = Folder(site.folder)
    line = folder.line()
    drill = Drill(Scenario(line, (train(line, "7", "A 6:00", "B 6:02"),)), folder, site.address, 60)
    async with running(site):
        seat = await site.seat("Novak")
        await seat.send(TakeShift())
        driving = asyncio.create_task(drill.run(lambda log: None))
        for kind in (orders.LogIn, orders.Grant):
            asked = await until(
                lambda kind=kind: [
                    each.order for each in seat.view().requests if isinstance(each.order, kind)
                ]
            )
            await seat.send(asked[0])
        await asyncio.wait_for(driving, 30)

    assert (drill.outcome.went_well, drill.outcome.automatic_releases) == (True, 1)
    assert [key.name for key in folder.keys.listed() if not key.revoked] == ["Novak"]


async def test_private_keys_are_their_owners_alone(site):
    site.enrol("810", Role.VEHICLE)
    key = site.path / "810" / "key.toml"
    assert {stat.S_IMODE(path.stat().st_mode) for path in (key, site.folder / "centre-key.toml")} == {0o600}

    key.chmod(0o640)
    with pytest.raises(InputError, match="others can read"):
        load_credentials(key.parent, Role.VEHICLE)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("centre init centre --line cicenice-volary", "exists already"),
        ("centre serve 810", "is not a centre's folder"),
        ("keys enrol centre 810 --role vehicle -o new", "is taken"),
        ("keys enrol centre Centre --role vehicle -o new", "is taken"),
        ("keys enrol centre ../x --role vehicle -o new", "a name has up to"),
        ("keys enrol centre 814 --role vehicle -o 810", "exists already"),
        ("keys revoke centre 811", "no key '811' in force"),
        ("console 810", "is the key of a vehicle"),
        ("terminal run centre", "has no key.toml"),
        ("terminal run 810 --gpsd nowhere", "is not an address"),
        ("drill centre", "names no timetable"),
    ],
)
async def test_bad_input_names_its_cause_and_changes_nothing(site, radioblock, arguments, cause):
    site.enrol("810", Role.VEHICLE)

    ran = radioblock(*arguments.split())

    assert (ran.status, (site.path / "new").exists()) == (2, False)
    assert cause in ran.err
    assert [key["name"] for key in radioblock("keys", "list", "centre", "--json").json["keys"]] == ["810"]


async def test_a_revoked_name_can_be_given_a_new_key(site):
    old = site.enrol("810", Role.VEHICLE)
    command("keys", "revoke", site.folder, "810")
    shutil.rmtree(site.path / "810")
    new = site.enrol("810", Role.VEHICLE)

    assert Folder(site.folder).keys.in_force("810").key.raw == new.me.key.public.raw != old.me.key.public.raw


async def test_everyone_is_served_again_once_a_damaged_key_list_is_mended(site):
    async with running(site):
        seat = await site.seat("Novak")
        terminal = await logged_in(site, seat)
        keys = site.folder / "keys.toml"
        whole = keys.read_text()

        keys.write_text(whole + "x")
        await until(lambda: seat.trouble() and terminal.display().link_trouble)
        keys.write_text(whole)
        await until(lambda: not seat.trouble() and not terminal.display().link_trouble)

        await seat.send(StopAll())
        await until(lambda: terminal.display().brake is Brake.STOP, 5)
