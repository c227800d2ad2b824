"""The journal in a real PostgreSQL: its fences, and moving it there and back."""

import datetime
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from benchmarks.rig.postgres import server
from centre.journal.records import JournalError, Noted
from centre.journal.store import Journal
from centre.service.folder import Folder

pytestmark = pytest.mark.needs("initdb")
NOW = datetime.datetime(2026, 3, 11, 8, tzinfo=datetime.UTC)


@pytest.fixture(scope="module")
def database():
    with server() as made:
        yield made


@pytest.fixture
def office(radioblock, tmp_path):
    """On SQLite, with entries."""
    radioblock("centre", "init", "office", "--line", "olbramovice-sedlcany")
    folder = Folder(tmp_path / "office")
    with Journal.open(folder.journal_path, writable=True) as journal:
        journal.sign_with(folder.key())
        journal.append(NOW, "Novák", *[Noted("Štětkovice, 100 % \0 ' \\")] * 1_200)
    return folder.path


@pytest.fixture
def shared(radioblock, office, database):
    assert radioblock("journal", "move", office, "--to", database.url).status == 0
    return Folder(office)


def content(office):
    with Folder(office).read_journal() as journal:
        return list(journal.rows()), journal.end()


def acting(folder):
    journal = folder.read_journal()
    journal.sign_with(folder.key())
    journal.take_term()
    return journal


def test_a_journal_moves_there_and_back_byte_for_byte(radioblock, office, database):
    before, settings = content(office), (office / "centre.toml").read_text()

    for there in (database.url, "sqlite", database.url, "sqlite"):
        assert radioblock("journal", "move", office, "--to", there).status == 0
        assert content(office) == before
        assert (office / "journal.db").exists() == (there == "sqlite")
        assert radioblock("journal", "verify", office, "--json").json["signed"]
    assert (office / "centre.toml").read_text() == settings


def test_both_stores_write_the_same_rows_and_checkpoint(radioblock, office, database):
    twin = Folder(shutil.copytree(office, office.with_name("twin")))
    radioblock("journal", "move", office, "--to", database.url)
    with acting(Folder(office)) as there, Journal.open(twin.journal_path, writable=True) as here:
        here.sign_with(twin.key())
        for journal in (there, here):
            journal.append(NOW, "Dvořák", Noted('{"NULL", a\\b}'), Noted("dvě"))

    assert content(office) == content(twin.path)


def test_the_commands_read_it(radioblock, shared, tmp_path):
    sound = {"entries": 1_200, "intact": True, "flaw": None, "signed": True}

    assert radioblock("journal", "verify", shared.journal_path, "--json").json == sound
    assert radioblock("journal", "export", shared.path, "-o", "all.jsonl", "--json").json == sound
    assert radioblock("journal", "backup", shared.path, "-o", "copy.db", "--json").json == sound
    assert radioblock("journal", "replay", shared.path, "--at", "09:00", "--json").json["entry"] == 1_200
    assert radioblock("centre", "status", shared.path, "--json").json == {
        "role": "down",
        "trains": 0,
        "alarms": 0,
        "entries": 1_200,
        "fault": None,
    }
    with Journal.open(tmp_path / "copy.db") as copy:
        assert copy.is_a_backup


def test_an_altered_entry_is_found_and_is_not_moved(radioblock, shared, database):
    database.sql(f"update {shared.journal_schema}.entries set by = 'x' where number = 1100")

    assert radioblock("journal", "verify", shared.path, "--json").json["flaw"] == "Entry 1100 was altered."
    assert "NOT intact" in radioblock("journal", "move", shared.path, "--to", "sqlite").err
    assert not shared.journal_path.exists()


def test_one_session_has_the_lock_and_nothing_is_moved_under_it(radioblock, shared):
    with shared.read_journal() as first, shared.read_journal() as second:
        assert (first.lock(), second.lock()) == (True, False)
        assert "a centre acts" in radioblock("journal", "move", shared.path, "--to", "sqlite").err


def test_an_earlier_term_commits_nothing_though_its_session_lives(shared):
    with acting(shared) as old, acting(shared) as older_too, acting(shared) as new:
        with pytest.raises(JournalError, match="another centre has taken over"):
            old.append(NOW, "", Noted("old"))

        assert not old.is_held() and not older_too.renew()
        assert new.append(NOW, "", Noted("new"))[0].number == 1_201


@pytest.mark.long
def test_a_replica_gives_no_lock_and_a_commit_that_it_lacks_does_not_count(radioblock, office):
    with server() as primary, server(replica_of=primary) as replica:
        assert "read-only" in radioblock("journal", "move", office, "--to", replica.url).err
        radioblock("journal", "move", office, "--to", primary.url)
        with acting(Folder(office)) as journal, ThreadPoolExecutor() as pool:
            replica.crash()
            appending = pool.submit(journal.append, NOW, "", Noted("only on the primary"))
            while not appending.done():  # the server then reports success, with a warning
                primary.sql(
                    "select pg_cancel_backend(pid) from pg_stat_activity where wait_event = 'SyncRep'"
                )

            assert isinstance(appending.exception(), JournalError) and not journal.is_held()
        assert primary.sql(f"select entries from {Folder(office).journal_schema}.head") == "1201"


def test_a_forgotten_copy_of_the_folder_has_no_journal_to_act_on(radioblock, shared, tmp_path):
    shutil.copytree(shared.path, tmp_path / "copy")
    radioblock("journal", "move", shared.path, "--to", "sqlite")

    for command in (("centre", "serve", "copy"), ("journal", "move", "copy", "--to", "sqlite")):
        ran = radioblock(*command)
        assert ran.status == 2 and "the journal was moved by" in ran.err


def test_a_live_journal_is_not_moved_over(radioblock, office, database, tmp_path):
    shutil.copytree(office, tmp_path / "copy")
    radioblock("journal", "move", office, "--to", database.url)

    assert "holds another journal" in radioblock("journal", "move", "copy", "--to", database.url).err
    assert content(tmp_path / "copy") == content(office)


@pytest.mark.parametrize("is_written", [False, True])
def test_an_interrupted_move_is_finished_by_running_it_again(
    radioblock, office, database, monkeypatch, is_written
):
    before, keep = content(office), Folder.keep_journal_at

    def interrupted(folder, url):
        if is_written:
            keep(folder, url)
        raise KeyboardInterrupt

    for there in (database.url, "sqlite"):
        with monkeypatch.context() as patch:
            patch.setattr(Folder, "keep_journal_at", interrupted)
            assert radioblock("journal", "move", office, "--to", there).status
        assert database.sql(f"select in_transit from {Folder(office).journal_schema}.head")

        radioblock("journal", "move", office, "--to", there)
        assert content(office) == before


def test_a_backup_that_is_moved_stays_a_backup(radioblock, office, database, tmp_path):
    radioblock("journal", "backup", office, "-o", "copy.db")
    shutil.copy(tmp_path / "copy.db", office / "journal.db")

    for there in (database.url, "sqlite"):
        radioblock("journal", "move", office, "--to", there)
    with Journal.open(office / "journal.db") as journal:
        assert journal.is_a_backup


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://nobody:hunter2@127.0.0.1:{port}/postgres",
        "postgresql://nobody:a@hunter2@127.0.0.1:{port}/postgres",
        "postgresql://nobody:hunter2%zz@127.0.0.1:{port}/postgres",
        "postgresql://127.0.0.1:hunter2/x@127.0.0.1:{port}/postgres",
        "mysql://nobody:hunter2@127.0.0.1:{port}/postgres",
    ],
)
def test_a_bad_url_makes_no_folder_and_shows_no_password(radioblock, database, tmp_path, url):
    ran = radioblock(
        "centre", "init", "new", "--line", "olbramovice-sedlcany", "--journal", url.format(port=database.port)
    )

    assert ran.status == 2 and "hunter2" not in ran.out + ran.err
    assert not (tmp_path / "new").exists()


def test_without_the_extra_it_says_how_to_install_it(radioblock, office, database, monkeypatch):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    for name in ("centre.journal.session", "centre.journal.postgres", "centre.service.moving"):
        monkeypatch.delitem(sys.modules, name, raising=False)

    assert "'.[postgres]'" in radioblock("journal", "move", office, "--to", database.url).err
