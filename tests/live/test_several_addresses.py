"""A caller that is given several addresses finds the centre that acts."""

import asyncio
import socket
import tomllib

import pytest

from centre.service.folder import Folder
from centre.service.serving import serving
from radioblock.errors import InputError
from radioblock.radio import carrier
from radioblock.radio.credentials import Role, load_credentials, parse_addresses
from radioblock.radio.messages import Level
from radioblock.radio.wire import Address
from terminal.fitting.link import try_link
from terminal.live import LiveTerminal
from tests.live.site import LOOPBACK, command, free_port, until


def test_addresses_are_separated_by_commas():
    assert parse_addresses("a:1, [::1]:2,a:1") == (Address("a", 1), Address("::1", 2))
    with pytest.raises(InputError, match="'b' is not an address"):
        parse_addresses("a:1,b")


async def test_only_a_key_with_standbys_has_the_newer_format(site):
    for name, centres in (("one", "a:1"), ("two", "a:1,b:2")):
        command(
            "keys",
            "enrol",
            site.folder,
            name,
            "--role",
            "vehicle",
            "-o",
            site.path / name,
            "--centre",
            centres,
        )
        assert load_credentials(site.path / name, Role.VEHICLE).addresses == parse_addresses(centres)
    one, two = (tomllib.loads((site.path / name / "key.toml").read_text()) for name in ("one", "two"))

    assert list(one) == ["format", "name", "role", "host", "port", "private_key", "centre_key"]
    assert (one["format"], two["format"]) == (1, 2)


async def test_a_check_passes_over_a_dead_centre_and_a_frozen_one(site, monkeypatch):
    monkeypatch.setattr(carrier, "ANSWER_WITHIN_S", 1.0)
    site.enrol("810", Role.VEHICLE)
    with socket.create_server((LOOPBACK, 0)) as frozen:
        centres = f"{LOOPBACK}:{free_port()},{LOOPBACK}:{frozen.getsockname()[1]},{site.address}"
        async with serving(Folder(site.folder), site.address, pytest.fail):
            finding = await try_link(load_credentials(site.path / "810", Role.VEHICLE, centres), site.address)

    assert f"The centre at {site.address} accepts" in str(finding)


async def test_after_a_lost_link_the_next_address_comes_first(site):
    site.enrol("810", Role.VEHICLE)
    called = asyncio.Event()

    def note(_, writer):
        called.set()
        writer.close()

    async with await asyncio.start_server(note, LOOPBACK, 0) as standby:
        centres = f"{site.address},{LOOPBACK}:{standby.sockets[0].getsockname()[1]}"
        credentials = load_credentials(site.path / "810", Role.VEHICLE, centres)
        async with serving(Folder(site.folder), site.address, pytest.fail):
            terminal = site.keep_running(LiveTerminal(credentials, Level.RB0, site.address))
            await until(lambda: terminal.link_trouble is None)
            assert not called.is_set()
        # Whoever called the first address again would now be heard before the standby.
        again = []
        async with await asyncio.start_server(
            lambda _, w: (again.append(called.is_set()), w.close()), *site.address
        ):
            await until(lambda: again)

    assert again[0]
