"""The first release's centre folder, keys and terminal go through new keys and a new line."""

import asyncio
import shutil
import subprocess

import pytest

from centre import orders
from centre.journal import records
from centre.service.folder import Folder
from radioblock.line.file import load_line
from radioblock.radio.credentials import read_key_file
from radioblock.radio.messages import Brake
from tests.live.renewing import always, cab, hurry, issue, knows_the_new_key, listed, recorded, running
from tests.live.site import Site, command, until
from tests.released.program import released_command
from tests.released.test_stored_files import STORED

pytestmark = pytest.mark.long
LOG_IN = orders.LogIn("19101", "Sedlčany", "1", 25, 100, "810-1")


@pytest.fixture
async def site(tmp_path, monkeypatch):
    hurry(monkeypatch)
    made = Site(tmp_path)
    shutil.rmtree(made.folder)
    shutil.copytree(STORED / "centre", made.folder)
    for copy in ("810-1", "as-released"):
        shutil.copytree(STORED / "cab", tmp_path / copy)
    for secret in tmp_path.rglob("*key.toml"):
        secret.chmod(0o600)
    settings = made.folder / "centre.toml"
    settings.write_text(settings.read_text().replace("17198", str(made.address.port + 1)))
    made.line = load_line(STORED / "centre/line.toml")
    yield made
    await made.close()


def permit(centre):
    assert centre.order("Novák", LOG_IN, 0) == []
    assert centre.order("Novák", orders.Accept("19101", "Olbramovice"), 0) == []
    assert centre.order("Novák", orders.Grant("19101", (orders.Entry("Olbramovice", "5"),)), 0) == []


async def test_the_released_folders_get_new_keys_under_a_permission_and_then_a_new_line(site, radioblock):
    first, folder = read_key_file(site.path / "810-1"), site.path / "810-1"
    command("journal", "backup", site.folder, "-o", site.path / "before.db")
    async with running(site) as centre:
        terminal = await cab(site, "810-1", str(site.address))
        permit(centre)
        await until(lambda: terminal.display().brake is Brake.UNACKNOWLEDGED)
        held = centre.interlocking.permissions["19101"]
        salt = centre.credence.salt(held)

        async with always(lambda: not terminal.link_trouble and terminal.display().permission == held):
            command("keys", "renew", site.folder, "810-1")
            await until(lambda: listed(site.folder, "810-1").replaces)
            command("keys", "renew-centre", site.folder)
            await until(lambda: knows_the_new_key(site.folder, "810-1"))
            command("keys", "retire", site.folder)
            await until(lambda: recorded(centre, records.CentreKeyRetired))
        assert centre.order("Novák", orders.Stop("19101"), 0) == []
        await until(lambda: recorded(centre, records.StopConfirmed))
        assert centre.alarms.numbered == 0
        assert not recorded(centre, records.Rejected | records.KeyWithdrawn)
    now = read_key_file(folder)
    assert now.private_key != first.private_key
    assert now.centre_key == Folder(site.folder).key().public.hex != first.centre_key

    async with running(site) as centre:
        assert centre.credence.salt(held) == salt
        await until(lambda: "810-1" in centre.linked and not centre.unheard)
        new = issue(site, speed_kmh=50)
        await until((folder / "next.edition").exists)
        assert centre.line.spec.speed_kmh == terminal.line.spec.speed_kmh == 60
        await leave(centre, terminal)
        await until(lambda: terminal.line.fingerprint == new.fingerprint and not terminal.link_trouble)
        assert centre.order("Novák", LOG_IN, 0) == []
        await until(lambda: terminal.display().permission)

    assert load_line(folder / "line.toml").spec.speed_kmh == 50
    for journal in (site.folder, site.path / "before.db"):
        for key in (site.folder, folder):
            assert radioblock("journal", "verify", journal, "--key", key, "--json").json["signed"]
    assert radioblock("journal", "verify", site.folder, "--key", site.path / "as-released").status == 0


async def leave(centre, terminal):
    assert centre.order("Novák", orders.LiftStop("19101"), 0) == []
    assert centre.order("810-1", orders.Release("19101", 4), 0) == []
    assert centre.order("810-1", orders.LogOut("19101"), 0) == []
    await until(lambda: terminal.display().permission is None)


async def test_the_released_terminal_stays_linked_and_is_brought_up_to_date_by_hand(site, radioblock):
    program, folder = released_command(site.path / "release"), site.path / "810-1"
    flags = ["--headless", "--level", "rb0", "--centre", site.address, "--gpsd", site.address]

    def start():
        return site.start(*program, "terminal", "run", folder, *flags)

    async with running(site) as centre:
        terminal = start()
        await terminal.shows(link="ok")
        assert centre.order("Novák", LOG_IN, 0) == []
        await terminal.shows(train="19101")
        linked_from = len(terminal.states) - 1

        command("keys", "renew-centre", site.folder)
        await until(lambda: recorded(centre, records.CentreKeyChanged))
        assert "810-1" in radioblock("keys", "retire", site.folder).err
        command("keys", "renew", site.folder, "810-1", "-o", folder)
        await until(lambda: recorded(centre, records.KeyListed)[-1].key.next_key)
        terminal.type("logout")
        await terminal.shows(train=None)
        assert {each["link"] for each in terminal.states[linked_from:]} == {"ok"}
        assert centre.alarms.numbered == 0

        terminal.kill()
        await (terminal := start()).shows(link="ok")
        await until(lambda: listed(site.folder, "810-1").replaces)
        command("keys", "retire", site.folder)
        issue(site, speed_kmh=50)
        await until(lambda: records.Rejected("810-1", "wrong-line", 1) in recorded(centre, records.Rejected))

        command("keys", "renew", site.folder, "810-1", "-o", folder)
        terminal.kill()
        await (terminal := start()).shows(link="ok")
        assert (centre.line.spec.speed_kmh, centre.order("Novák", LOG_IN, 0)) == (50, [])
        await terminal.shows(train="19101")


async def test_the_released_program_reads_the_folder_until_something_is_renewed(site):
    program = released_command(site.path / "release")
    async with running(site):
        await cab(site, "814", str(site.address))
        command("keys", "revoke", site.folder, "810-1")

    export = ["journal", "export", site.folder / "journal.db", "-o", site.path / "log.csv"]
    for words in (export, ["keys", "list", site.folder]):
        ran = await asyncio.to_thread(subprocess.run, [*program, *words], capture_output=True, timeout=60)
        assert ran.returncode == 0, ran.stderr
