"""What the tests of new keys and editions share."""

import asyncio
import contextlib

from msgspec.structs import replace

from centre.service import line_change, registrar, side_door
from centre.service.folder import Folder
from centre.service.serving import serving
from radioblock.commands.output import note
from radioblock.line.build import build_line
from radioblock.line.file import load_line, save_line
from radioblock.radio import renewal
from radioblock.radio.credentials import Role, load_credentials
from radioblock.radio.messages import Brake, Level
from terminal.live import LiveTerminal
from terminal.logic import state
from tests.live.site import command, until


def hurry(monkeypatch):
    """Minutes become moments."""
    for module, name, value in (
        (renewal, "ASKS_EVERY_S", 0.3),
        (renewal, "AGAIN_AFTER_S", 0.1),
        (renewal, "_LOOK_S", 0.05),
        (side_door, "LOGINS_A_MINUTE", 10_000),
        (registrar, "EVERY_S", 0.05),
        (line_change, "QUIET_FOR_S", 0.3),
        (line_change, "_LOOK_S", 0.05),
        (state, "BLIND_STOP_S", 0.2),
    ):
        monkeypatch.setattr(module, name, value)


def running(site):
    return serving(Folder(site.folder), site.address, note)


async def cab(site, name="810", addresses=None):
    site.enrol(name, Role.VEHICLE)
    terminal = LiveTerminal(load_credentials(site.path / name, Role.VEHICLE, addresses), Level.RB0, None)
    site.keep_running(terminal)
    await until(lambda: terminal.display().brake not in (None, Brake.STARTING))
    return terminal


def issue(site, folder=None, **changes):
    save_line(build_line(replace(site.line.spec, **changes)), site.path / "new.toml")
    command("centre", "edition", folder or site.folder, site.path / "new.toml")
    return load_line(site.path / "new.toml")


def listed(folder, name):
    return next(each for each in Folder(folder).keys.listed() if each.name == name and not each.revoked)


def knows_the_new_key(folder, name):
    return listed(folder, name).centre_key == Folder(folder).key().public.hex


def recorded(centre, kind):
    return [entry.record for entry in centre.logbook.recent if isinstance(entry.record, kind)]


@contextlib.asynccontextmanager
async def always(condition):
    """It must hold at every turn of the loop that is looked at, for as long as the block runs."""
    looks = []

    async def watch():
        while True:
            looks.append(bool(condition()))
            await asyncio.sleep(0.005)

    watching = asyncio.create_task(watch())
    try:
        yield
    finally:
        watching.cancel()
    assert set(looks) == {True}
