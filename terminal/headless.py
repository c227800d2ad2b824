"""The terminal without a screen: commands in, and its state out as lines of JSON."""

import asyncio
import json

from radioblock.commands.running import follow_commands, print_line
from radioblock.errors import InputError
from radioblock.line.model import Dopravna, Line
from radioblock.names import not_one_of
from radioblock.radio.messages import (
    AskConsist,
    AskEndShunting,
    AskLogin,
    AskLogout,
    AskPermission,
    AskRenumber,
    AskShunt,
)
from radioblock.units import KMH
from terminal import events
from terminal.cab import entry
from terminal.display import Display
from terminal.live import LiveTerminal

COMMANDS = (
    "login TRAIN PLACE TRACK LENGTH PERCENT, ask PLACE, ack, release PLACE, "
    "number TRAIN, logout, withdraw, short, past, key, normal, shunt, shunted TRACK, "
    "consist LENGTH PERCENT, code PLACE TRACK CODE, slippery, dry, stop-at PLACE"
)
_PLAIN: dict[str, events.Key] = {
    "ack": events.Acknowledge(),
    "logout": AskLogout(),
    "key": events.TakeKey(),
    "normal": events.PointsNormal(),
    "shunt": AskShunt(),
    "withdraw": events.Withdraw(),
    "slippery": events.LowAdhesion(True),
    "dry": events.LowAdhesion(False),
    "short": events.StandsShort(True),
    "past": events.StandsShort(False),
}
_LOOK_S = 0.1


async def run_headless(terminal: LiveTerminal) -> None:
    """A line is printed at each change of state, and each second while the train moves."""
    loop = asyncio.get_running_loop()
    follow_commands(lambda text: terminal.press(parse_command(terminal.line, text)))
    async with asyncio.TaskGroup() as tasks:
        tasks.create_task(terminal.run())
        last, printed_s = None, 0.0
        while True:
            display = terminal.display()
            state = _state(display)
            if state != last or ((display.speed_mps or 0) > 1 and loop.time() >= printed_s + 1):
                last, printed_s = state, loop.time()
                await print_line(json.dumps(state | _motion(display), ensure_ascii=False))
            await asyncio.sleep(_LOOK_S)


def parse_command(line: Line, text: str) -> events.Key:
    def dopravna(name: list[str]) -> Dopravna:
        return entry.dopravna(line, " ".join(name))

    def track_of(place: Dopravna, typed: str) -> str | None:
        return typed if typed in place.tracks else entry.track(place, typed)

    match text.split():
        case [word] if word in _PLAIN:
            return _PLAIN[word]
        case ["login", train, *name, track, length, percent] if name:
            place = dopravna(name)
            consist = entry.length_m(length), entry.brake_percent(percent)
            named = track_of(place, track)
            return AskLogin(entry.train_number(train), place.name, named, *consist)
        case ["ask", *name] if name:
            return AskPermission(dopravna(name).name)
        case ["release", *name] if name:
            return events.Arrived(dopravna(name).number)
        case ["stop-at", *name] if name:
            return events.StopsAt(dopravna(name).number)
        case ["code", *name, track, code] if name:
            place = dopravna(name)
            return events.CheckCode(place.name, track_of(place, track), code)
        case ["consist", length, percent]:
            return AskConsist(entry.length_m(length), entry.brake_percent(percent))
        case ["shunted", track] if track.isprintable() and len(track) <= 80:
            return AskEndShunting(track)
        case ["number", train]:
            return AskRenumber(entry.train_number(train))
    raise InputError(not_one_of(text.strip(), [COMMANDS]))


def _state(display: Display) -> dict[str, object]:
    held = display.permission
    return {
        "train": held and held.train,
        "mode": display.mode,
        "level": display.level,
        "brake": display.brake,
        "permission_to": held.end_place if held and not held.at_rest else None,
        "holds": [str(resource) for resource in held.route] if held else [],
        "status": display.status,
        "low_adhesion": display.low_adhesion,
        "calls_driver": display.calls_driver,
        "asks_for_the_end": display.asks_for_the_end,
        "astray": display.is_astray,
        "release_code": display.release_code,
        "key_out": display.key_out,
        "level_crossings": {each.name: each.state for each in display.crossings},
        "link": display.link_trouble or "ok",
        "gnss": display.gnss_trouble or "ok",
        "message": display.message,
        "training": display.training,
    }


def _motion(display: Display) -> dict[str, object]:
    speeds = {
        "speed": display.speed_mps,
        "permitted": display.permitted_mps,
        "announced": display.announced_mps,
    }
    return {
        "km": display.km and round(display.km, 3),
        **{f"{name}_kmh": mps and round(mps / KMH) for name, mps in speeds.items()},
        "trusts_in_s": display.trusts_in_s and round(display.trusts_in_s),
        "sure_in_s": display.sure_in_s and round(display.sure_in_s),
        "to_end_m": display.to_end_m and round(display.to_end_m),
    }
