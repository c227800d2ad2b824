"""What is renewed at the acting centre holds at a standby whose folder was copied before."""

import shutil

import pytest

from benchmarks.rig.postgres import server
from centre import orders
from centre.journal import records
from centre.service.folder import Folder
from centre.service.ports import Ports
from centre.service.standby import Standby
from radioblock.commands.output import note
from radioblock.errors import InputError
from radioblock.radio.credentials import Role
from tests.live.renewing import cab, hurry, issue, knows_the_new_key, listed, recorded
from tests.live.site import command, until
from tests.sketches import log_in

pytestmark = [pytest.mark.long, pytest.mark.needs("initdb")]


@pytest.fixture(scope="module")
def database():
    with server() as made:
        yield made


@pytest.fixture
def standby(site, database, monkeypatch):
    hurry(monkeypatch)
    for name in ("810", "814"):
        site.enrol(name, Role.VEHICLE)
    command("journal", "move", site.folder, "--to", database.url)
    return shutil.copytree(site.folder, site.path / "standby")


async def acting(site, folder):
    centres = []
    site.keep_running(Standby(Folder(folder), site.address, note, centres.append, Ports()))
    return (await until(lambda: centres))[0]


async def test_a_standby_takes_over_the_keys_and_the_line_from_the_journal(site, standby, radioblock):
    first = await acting(site, site.folder)
    terminal = await cab(site)
    site.enrol("815", Role.VEHICLE)
    command("keys", "revoke", site.folder, "814")
    assert "--copied" in radioblock("keys", "renew-centre", site.folder).out
    shutil.copy(site.folder / "centre-keys.toml", standby)
    command("keys", "renew-centre", site.folder, "--copied")
    command("keys", "renew", site.folder, "810")
    await until(lambda: listed(site.folder, "810").replaces and knows_the_new_key(site.folder, "810"))
    command("keys", "retire", site.folder, "--force")
    new = issue(site, speed_kmh=50)
    await until(lambda: terminal.line.fingerprint == new.fingerprint and not terminal.link_trouble)
    assert recorded(first, records.EditionTakenUp)
    await site.close()

    second = await acting(site, standby)

    assert (second.line.fingerprint, (await cab(site)).link_trouble) == (new.fingerprint, None)
    folder = Folder(standby)
    assert [bool(folder.keys.in_force(name)) for name in ("810", "814", "815")] == [True, False, True]
    assert [each.hex for each in folder.centre_keys()] == [Folder(site.folder).key().public.hex]
    await site.close()
    command("journal", "move", standby, "--to", "sqlite")
    assert radioblock("journal", "verify", standby, "--json").json["signed"]


async def test_a_standby_with_another_line_file_refuses_to_act(site, standby):
    await acting(site, site.folder)
    await site.close()
    line = standby / "line.toml"
    line.write_text(line.read_text().replace("speed_kmh = 60", "speed_kmh = 50"))

    with pytest.raises(InputError, match="not the one in the shared journal"):
        await Standby(Folder(standby), site.address, note, pytest.fail, Ports()).run()


async def test_an_edition_that_another_centre_has_withdrawn_does_not_come_back(site, standby):
    first = await acting(site, site.folder)
    first.order("", log_in("9", "B1"), 0)
    for speed_kmh in (70, 80):
        issue(site, speed_kmh=speed_kmh)
    await until(lambda: first.logbook.register.coming and first.logbook.register.coming.number == 2)
    await site.close()
    second = await acting(site, standby)
    second.order("", orders.LogOut("9"), 0)
    await site.close()

    first = await acting(site, site.folder)

    assert first.logbook.register.coming is None and Folder(site.folder).editions.coming(0) is None
    issue(site, standby, speed_kmh=40)
    assert Folder(standby).editions.coming(0).heading.number == 3
