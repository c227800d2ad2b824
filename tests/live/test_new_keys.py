"""Callers and the centre get new keys while they run, and what must not come of it."""

import asyncio
import contextlib
import datetime
import shutil
from dataclasses import replace

import msgspec
import pytest

from centre import orders
from centre.journal import records
from centre.journal.store import Journal
from centre.service import side_door
from centre.service.folder import Folder
from centre.service.subscription import follow_events
from radioblock.errors import InputError
from radioblock.radio import side_connection as side
from radioblock.radio.callers_folder import CallersFolder
from radioblock.radio.credentials import Role, read_key_file
from radioblock.radio.keys import PrivateKey
from radioblock.radio.messages import Brake, Level
from radioblock.radio.tls import open_pinned
from terminal.live import LiveTerminal
from tests.live.renewing import always, cab, hurry, knows_the_new_key, listed, recorded, running
from tests.live.site import command, until
from tests.sketches import log_in

NOON = datetime.datetime(2026, 3, 11, 12).astimezone()


@pytest.fixture(autouse=True)
def _hurried(monkeypatch):
    hurry(monkeypatch)


def stranger(site, credentials):
    """It runs on credentials that were read earlier, and renews nothing."""
    return site.keep_running(LiveTerminal(replace(credentials, folder=None), Level.RB0, None))


async def test_everyone_renews_without_losing_the_link_and_the_old_key_is_then_refused(site):
    old = site.enrol("810", Role.VEHICLE)
    async with running(site) as centre:
        terminal, seat = await cab(site), await site.seat("Novak")
        assert centre.order("", log_in("1", "A1", vehicle="810"), 0) == []

        async with always(lambda: not terminal.link_trouble and not seat.trouble()):
            command("keys", "renew", site.folder, "--all")
            await until(lambda: all(listed(site.folder, name).replaces for name in ("810", "Novak")))
        assert (centre.alarms.numbered, recorded(centre, records.KeyWithdrawn)) == (0, [])

        thief = stranger(site, old)
        await until(lambda: thief.link_trouble == "key refused")
        centre.order("", orders.Stop("1"), 0)
        await until(lambda: terminal.display().brake is Brake.STOP)


@pytest.mark.parametrize("is_written", [False, True], ids=["before the write", "after the write"])
async def test_a_power_cut_in_the_cab_leaves_a_key_that_works(site, monkeypatch, is_written):
    cuts, renew = [], CallersFolder.renew

    def cut(*arguments):
        if is_written:
            renew(*arguments)
        cuts.append(True)
        raise OSError

    monkeypatch.setattr(CallersFolder, "renew", cut)
    async with running(site):
        await cab(site)
        command("keys", "renew", site.folder, "810")
        await until(lambda: cuts)
        await site.close()
    monkeypatch.setattr(CallersFolder, "renew", renew)

    async with running(site):
        await cab(site)
        await until(lambda: listed(site.folder, "810").replaces)
    assert listed(site.folder, "810").public_key == site.enrol("810", Role.VEHICLE).me.key.public.hex


async def test_a_caller_that_was_off_follows_two_changes_and_holds_up_the_retiring(site, radioblock):
    site.enrol("810", Role.VEHICLE)
    schema = Folder(site.folder).journal_schema
    command("keys", "renew-centre", site.folder)
    command("keys", "renew-centre", site.folder)
    newest = Folder(site.folder).key().public.hex
    refused = radioblock("keys", "retire", site.folder)
    assert (refused.status, "810" in refused.err, len(Folder(site.folder).centre_keys())) == (2, True, 3)

    async with running(site):
        await cab(site)
        await until(lambda: listed(site.folder, "810").centre_key == newest)
    command("keys", "retire", site.folder)

    states = [each["state"] for each in radioblock("keys", "list", site.folder, "--json").json["centre_keys"]]
    assert states == ["retired", "retired", "current"]
    assert (read_key_file(site.path / "810").centre_key, Folder(site.folder).journal_schema) == (
        newest,
        schema,
    )


async def test_a_forced_retiring_shuts_out_a_caller_until_it_is_renewed_by_hand(site):
    async with running(site):
        behind = stranger(site, site.enrol("810", Role.VEHICLE))
        await until(lambda: not behind.link_trouble)
        command("keys", "renew-centre", site.folder)
        command("keys", "retire", site.folder, "--force")
        await until(lambda: behind.link_trouble == "not our centre")

        command("keys", "renew", site.folder, "810", "-o", site.path / "810")
        assert not (await cab(site)).link_trouble


async def test_a_reader_learns_both_new_keys_on_its_own_port(site):
    credentials, events = site.enrol("info", Role.READER), []
    async with running(site) as centre:
        reading = asyncio.create_task(follow_events(credentials, events.append, print))
        command("keys", "renew-centre", site.folder)
        command("keys", "renew", site.folder, "info")
        await until(lambda: listed(site.folder, "info").replaces)
        command("keys", "retire", site.folder)

        await until(
            lambda: centre.logbook.write("", records.Noted("later"), 0) and b"later" in b"".join(events)
        )
        reading.cancel()


async def test_an_old_key_vouches_for_old_journals_and_for_nothing_later(site, radioblock):
    site.enrol("810", Role.VEHICLE)
    stolen = Folder(site.folder).key()
    async with running(site) as centre:
        command("journal", "backup", site.folder, "-o", site.path / "old.db")
        command("keys", "renew-centre", site.folder)
        await cab(site)
        await until(lambda: listed(site.folder, "810").centre_key)
        await until(lambda: CallersFolder(site.path / "810").renewals().succession[0].entry)
        command("journal", "backup", site.folder, "-o", site.path / "new.db")
        assert recorded(centre, records.CentreKeyChanged)

    def verdicts(name):
        keys = (site.folder, site.path / "810")
        return [radioblock("journal", "verify", site.path / name, "--key", key).status for key in keys]

    assert verdicts("old.db") == verdicts("new.db") == [0, 0]
    for name in ("old.db", "new.db"):
        with Journal.open(site.path / name, writable=True) as journal:
            journal.sign_with(stolen)
            journal.append(NOON, "", *[records.Noted("forged")] * 5)
        assert verdicts(name) == [1, 1]


async def test_an_append_that_changes_the_key_and_is_taken_back_leaves_the_old_signature(site):
    command("keys", "renew-centre", site.folder)
    own = Folder(site.folder).ring.read()
    with Journal.open(site.folder / "journal.db", writable=True) as journal:
        journal.sign_with(own.first)
        journal.expect(own.current)
        journal.append(NOON, "", records.Noted("one"))
        journal.take_back(journal.append(NOON, "", records.CentreKeyChanged(own.successions[0])))
        journal.append(NOON, "", records.Noted("two"))

        assert journal.verify(own.known).signed


async def test_a_folder_with_an_old_list_learns_from_the_journal_across_a_new_day(site, monkeypatch):
    revoked, keys = site.enrol("814", Role.VEHICLE), site.folder / "keys.toml"
    site.enrol("810", Role.VEHICLE)
    stale = keys.read_text()
    async with running(site) as centre:
        await cab(site)
        command("keys", "renew-centre", site.folder)
        command("keys", "renew", site.folder, "810")
        command("keys", "revoke", site.folder, "814")
        await until(lambda: any(each.key.replaces for each in recorded(centre, records.KeyListed)))
        later = datetime.datetime.now().astimezone() + datetime.timedelta(days=2)
        monkeypatch.setattr("centre.service.serving.wall_clock", lambda: later)
        await until(lambda: recorded(centre, records.CarriedOver))
        await site.close()
    keys.write_text(stale)

    async with running(site):
        await cab(site)
        thief = stranger(site, revoked)
        await until(lambda: thief.link_trouble == "key refused")


async def test_an_older_journal_undoes_neither_a_revoking_nor_a_retiring(site, radioblock):
    site.enrol("810", Role.VEHICLE)
    command("keys", "renew", site.folder, "810")
    async with running(site) as centre:
        command("journal", "backup", site.folder, "-o", site.path / "old.db")
        command("keys", "revoke", site.folder, "810")
        command("keys", "renew-centre", site.folder)
        command("keys", "retire", site.folder)
        await until(lambda: recorded(centre, records.CentreKeyRetired))
    shutil.copy(site.path / "old.db", site.folder / "journal.db")

    async with running(site) as centre:
        assert centre.logbook.register.retired

    assert (Folder(site.folder).keys.in_force("810"), len(Folder(site.folder).centre_keys())) == (None, 1)
    assert radioblock("journal", "verify", site.folder, "--json").json["signed"]


async def test_a_key_revoked_in_one_folder_takes_along_what_it_was_renewed_to_in_another(site):
    site.enrol("810", Role.VEHICLE)
    stale = (site.folder / "keys.toml").read_text()
    async with running(site) as centre:
        await cab(site)
        command("keys", "renew", site.folder, "810")
        await until(lambda: any(each.key.replaces for each in recorded(centre, records.KeyListed)))
    (site.folder / "keys.toml").write_text(stale)
    command("keys", "revoke", site.folder, "810")

    async with running(site):
        assert Folder(site.folder).keys.in_force("810") is None


async def test_a_folder_that_lacks_the_new_key_says_so_and_does_not_act(site, radioblock):
    command("keys", "renew-centre", site.folder)
    async with running(site):
        pass
    (site.folder / "centre-keys.toml").unlink()

    with pytest.raises(InputError, match="lacks the centre's key"):
        async with running(site):
            pass
    assert "lacks the centre's key" in radioblock("centre", "status", site.folder, "--json").json["fault"]


async def visit(site, name, key, *requests):
    """The answers that a caller gets before the centre hangs up. A request is made from the challenge."""
    centre_key, answers = Folder(site.folder).key().public, []
    decoder = msgspec.msgpack.Decoder(side.Challenge | side.News | side.Accepted | side.Content)
    reader, writer = await open_pinned(site.address, centre_key, protocol=side.PROTOCOL)
    challenge = (await side.read_message(reader, decoder)).challenge
    login = side.Login(name, key.sign(side.login_statement(centre_key, challenge)))
    with contextlib.closing(writer), contextlib.suppress(OSError):
        for message in (login, *(each(side.offer_statement(centre_key, challenge)) for each in requests)):
            writer.write(side.as_bytes(message))
            answers.append(type(await side.read_message(reader, decoder)))
    return answers


async def test_the_side_connection_refuses_what_it_has_not_asked_for(site, monkeypatch):
    own, others = (site.enrol(name, Role.VEHICLE).me.key for name in ("810", "814"))
    new = PrivateKey(bytes(32))

    def offer(key, signer):
        return lambda statement: side.Offer(key.public.raw, signer.sign(statement))

    async with running(site):
        assert await visit(site, "810", others) == await visit(site, "nobody", own) == []
        assert await visit(site, "810", own, offer(new, new)) == [side.News]
        command("keys", "renew", site.folder, "810")
        assert await visit(site, "810", own, offer(new, own)) == [side.News]
        assert await visit(site, "810", own, offer(others, others)) == [side.News]
        assert await visit(site, "810", own, lambda _: side.Fetch(bytes(5_000))) == [side.News]
        assert await visit(site, "810", own, offer(new, new)) == [side.News, side.Accepted]

        monkeypatch.setattr(side_door, "LOGINS_A_MINUTE", 2)
        assert [await visit(site, "814", others) for _ in range(3)] == [[side.News], [side.News], []]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("keys renew centre", "Give a name or --all"),
        ("keys renew centre --all -o 810", "Give a name or --all"),
        ("keys renew centre 999", "has no key '999' in force"),
        ("keys renew centre 810 -o 814", "does not hold the key of 810"),
        ("keys renew centre 810 -o centre", "exists already"),
        ("keys renew-centre centre --copied", "no key that awaits copying"),
        ("keys retire centre", "answers to no earlier key"),
        ("centre edition centre line.toml", "the same as the line in force"),
        ("centre edition centre --withdraw", "no edition is waiting"),
        ("centre edition centre 810/key.toml", "key.toml"),
    ],
)
async def test_a_wrong_command_names_its_cause_and_changes_no_key(site, radioblock, arguments, cause):
    for name in ("810", "814"):
        site.enrol(name, Role.VEHICLE)
    before = {path: path.read_bytes() for path in site.path.rglob("*key*.toml")}

    ran = radioblock(*arguments.split())

    assert (ran.status, cause in ran.err) == (2, True)
    assert {path: path.read_bytes() for path in site.path.rglob("*key*.toml")} == before


async def test_a_folder_that_is_on_its_way_to_a_vehicle_is_not_made_useless(site, radioblock):
    async with running(site):
        await cab(site)
        command("keys", "renew", site.folder, "810", "-o", site.path / "carried")
        carried = listed(site.folder, "810").next_key

        assert "Asked to renew: 0" in radioblock("keys", "renew", site.folder, "--all").out
        assert "has a new key from --output" in radioblock("keys", "renew", site.folder, "810").err
        command("keys", "renew-centre", site.folder)
        await until(lambda: knows_the_new_key(site.folder, "810"))

        assert "know only an earlier key: 810" in radioblock("keys", "retire", site.folder).err
        assert listed(site.folder, "810").next_key == carried
