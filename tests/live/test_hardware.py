"""The terminal on gpiozero's mock pins, against a real centre."""

import asyncio
import json
import socket
import time

import pytest
from gpiozero import Device
from gpiozero.pins.mock import MockFactory

from centre import orders
from centre.desk.instructions import TakeShift
from centre.service.folder import Folder
from centre.service.serving import serving
from radioblock.errors import InputError
from radioblock.radio.credentials import Role
from radioblock.radio.messages import AskLogin, AskShunt, Brake, Level
from radioblock.radio.wire import Address
from terminal import events
from terminal.hardware.board import Board
from terminal.hardware.recorder import Recorder
from terminal.hardware.settings import load_settings
from terminal.hardware.wiring import Wiring
from terminal.live import LiveTerminal
from terminal.positioning.logs import read_log
from tests.live.site import LOOPBACK, free_port, until
from tests.sim.test_dark_crossings import goes_dark

PINS = {
    "brake": 17,
    "buzzer": 18,
    "key_lock": 22,
    "traction": 12,
    "integrity": 23,
    "odometer": 24,
    "backwards": 25,
    "brake_applied": 27,
}


@pytest.fixture
def pins(tmp_path, monkeypatch):
    """A contact is closed, as it is on a sound vehicle, unless the test names it in `open`."""
    factory = MockFactory()
    monkeypatch.setattr(Device, "pin_factory", factory)
    wired = {name: factory.pin(number) for name, number in PINS.items()}
    wired["open"] = set()
    set_pull = type(wired["brake"])._set_pull

    def pull(pin, value):
        set_pull(pin, value)
        if value == "up" and any(
            pin is wired[name] for name in {"integrity", "brake_applied"} - wired["open"]
        ):
            pin.drive_low()

    monkeypatch.setattr(type(wired["brake"]), "_set_pull", pull)
    lines = "".join(f"{name} = {number}\n" for name, number in PINS.items())
    (tmp_path / "onboard.toml").write_text(f"format = 1\nmetres_per_pulse = 0.25\n[pins]\n{lines}")
    yield wired
    factory.reset()


@pytest.fixture
async def cab(site, pins):
    async with serving(Folder(site.folder), site.address, print):
        wiring = Wiring(site.path / "onboard.toml", Level.RB0)
        terminal = LiveTerminal(
            site.enrol("810", Role.VEHICLE), Level.RB0, Address(LOOPBACK, free_port()), wiring=wiring
        )
        site.keep_running(terminal)
        terminal.seat = seat = await site.seat("Novak")
        await seat.send(TakeShift())
        await until(lambda: terminal.display().brake is Brake.NO_PERMISSION)
        terminal.press(AskLogin("1", "A", "1", 25, 100))
        await seat.send((await until(lambda: seat.view().requests))[0].order)
        await until(lambda: terminal.display().permission)
        yield terminal
        await site.close()
        wiring.close()


async def set_out(cab, pins):
    await cab.seat.send(orders.Grant("1", (orders.Entry("B", "1"),)))
    await until(lambda: cab.display().brake is Brake.UNACKNOWLEDGED)
    assert not any(each.state for each in pins["brake"].states)
    cab.press(events.Acknowledge())
    await until(lambda: len(pins["brake"].states) > 6)


async def stays_applied(pin):
    changes = len(pin.states)
    await asyncio.sleep(0.3)
    return (len(pin.states), bool(pin.state)) == (changes, False)


async def test_the_brake_is_released_by_pulses_alone_so_a_hang_applies_it(cab, pins):
    await set_out(cab, pins)

    changes = len(pins["brake"].states)
    time.sleep(0.5)  # noqa: ASYNC251

    assert len(pins["brake"].states) == changes


async def test_traction_is_allowed_only_while_the_brake_is_released(cab, pins):
    assert not pins["traction"].state
    await set_out(cab, pins)
    assert pins["traction"].state

    await cab.seat.send(orders.Stop("1"))
    await until(lambda: cab.display().brake is Brake.STOP)

    assert not pins["traction"].state


@pytest.mark.parametrize("output", ["brake = 2", "brake = 17\nkey_lock = 3", "brake = 17\ntraction = 2"])
def test_an_output_on_a_pin_with_a_fixed_pull_up_is_refused(tmp_path, output):
    (path := tmp_path / "onboard.toml").write_text(f"format = 1\n[pins]\n{output}\n")
    with pytest.raises(InputError, match="fixed pull-up"):
        load_settings(path)

    path.write_text("format = 1\n[antenna]\nbehind_cab_m = 4\n[pins]\nbrake = 17\nintegrity = 2\n")
    assert load_settings(path).antenna.behind_cab_m == 4


async def test_a_stop_applies_the_brake_and_sounds_the_buzzer(cab, pins):
    await set_out(cab, pins)

    await cab.seat.send(orders.Stop("1"))
    await until(lambda: cab.display().brake is Brake.STOP)

    assert (await stays_applied(pins["brake"]), pins["buzzer"].state) == (True, True)


def test_the_buzzer_sounds_when_a_level_crossing_ahead_fails(pins, tmp_path):
    world, wiring = goes_dark(1_500), Wiring(tmp_path / "onboard.toml", Level.RB0)
    terminal, sounded = world.fleet.units["unit-1"].cab.terminal, []

    for _ in range(4):
        sounded.append(wiring._buzzes(terminal, world.now_s))
        world.advance(world.now_s + 1)
    wiring.close()

    assert sounded == [False, False, False, True]


async def test_an_open_integrity_loop_brakes_and_is_recorded(cab, pins, site):
    await set_out(cab, pins)

    pins["integrity"].drive_high()
    await until(lambda: cab.display().brake is Brake.INTEGRITY)

    assert await stays_applied(pins["brake"])
    records = await until(
        lambda: [
            json.loads(line)
            for line in (site.path / "recorder.jsonl").read_text().splitlines()
            if "integrity" in line
        ]
    )
    assert (records[0]["train"], records[0]["brake"], records[0]["to"]) == ("1", "integrity", "B")


async def test_the_key_is_freed_only_for_shunting_or_points(cab, pins):
    cab.press(AskShunt())
    await cab.seat.send(orders.Shunt("1"))
    await until(lambda: cab.display().brake is Brake.UNACKNOWLEDGED)
    assert not any(each.state for each in pins["key_lock"].states)

    cab.press(events.Acknowledge())

    assert await until(lambda: pins["key_lock"].state)


def test_pulses_become_metres_and_speed_and_a_brake_that_does_not_apply_is_noticed(pins, tmp_path):
    board = Board(load_settings(tmp_path / "onboard.toml"))

    def second(now_s, pulses):
        for _ in range(pulses):
            pins["odometer"].drive_low()
            pins["odometer"].drive_high()
        return list(board.read(now_s))[-1]

    assert [second(0, 0), second(1, 40)] == [events.Odometry(0, 0), events.Odometry(10, 10)]
    pins["backwards"].drive_low()
    assert second(2, 4) == events.Odometry(-1, 1)

    pins["brake_applied"].drive_high()
    board.apply_brake(10)
    assert not board.brake_fails
    board.apply_brake(14)
    assert board.brake_fails
    board.close()


@pytest.mark.parametrize(
    ("contact", "fault"), [("integrity", "loop is open"), ("brake_applied", "brake is not applied")]
)
def test_a_terminal_whose_self_test_fails_does_not_start(pins, tmp_path, contact, fault, monkeypatch):
    monkeypatch.setattr("terminal.hardware.board._APPLIES_WITHIN_S", 0.1)
    pins["open"].add(contact)

    with pytest.raises(InputError, match=fault):
        Wiring(tmp_path / "onboard.toml", Level.RB2)
    assert not any(each.state for each in pins["brake"].states)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("buzzer = 4", "brake"),
        ("brake = 4\nbuzzer = 4", "pin 4 is used twice"),
        ("brake = 40", "pins, brake"),
        ("brake = 4\nodometer = 5", "metres_per_pulse"),
        ("brake = 4", "RB2 needs"),
    ],
)
def test_wrong_settings_are_refused_by_name(tmp_path, text, cause):
    (tmp_path / "s.toml").write_text(f"format = 1\n[pins]\n{text}\n")

    with pytest.raises(InputError, match=cause):
        Wiring(tmp_path / "s.toml", Level.RB2)


def test_the_recorder_keeps_the_newest_within_its_limit_and_can_be_replayed(tmp_path):
    recorder = Recorder(tmp_path / "r.jsonl", 20_000)
    for second in range(1000):
        recorder.fix(events.Fix(49, 14, 4, 10, 1.8e9 + second, guessed=True))
    recorder.close()

    assert 14_000 < sum(path.stat().st_size for path in tmp_path.iterdir()) <= 20_000
    assert list(read_log(tmp_path / "r.jsonl").fixes())[-1][1] == events.Fix(49, 14, 4, 10, 1.8e9 + 999, True)


async def test_the_loop_feeds_systemds_watchdog(site, monkeypatch):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(f"\0{site.path}"[:100])
        systemd.setblocking(False)
        monkeypatch.setenv("NOTIFY_SOCKET", f"@{site.path}"[:100])
        site.keep_running(LiveTerminal(site.enrol("810", Role.VEHICLE), Level.RB0, site.address))

        for _ in range(2):
            assert b"WATCHDOG=1" in await asyncio.wait_for(
                asyncio.get_running_loop().sock_recv(systemd, 99), 30
            )
