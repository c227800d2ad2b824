"""Moves a folder's journal between its file and PostgreSQL.

At no step can centres act on both. The database's copy is *in transit*, which no centre takes, from before
the file is given up until after, and a move that is interrupted is finished by running it again.
"""

import secrets
import socket
import time
from pathlib import Path

from centre.journal.base import Store
from centre.journal.postgres import OUTLASTS_A_LEASE_S, SharedJournal
from centre.journal.store import Journal
from centre.service.folder import Folder
from radioblock.errors import InputError
from radioblock.files.disk import unwritable
from radioblock.files.durable import replacing_durably, sync_folder
from radioblock.language import tr

_TOKEN = "move-token"


def move_to_database(folder: Folder, url: str, name: Path | None = None) -> int:
    """Gives the number of entries. `name` is what the folder will be called, if it is still a draft."""
    schema = folder.journal_schema
    with folder.held(), SharedJournal.connect(url, schema, name or folder.path) as target:
        if folder.settings.journal not in (None, url):
            raise _is_there_already(folder)
        _lock(target)
        if folder.settings.journal is None:
            mover = _mover(folder, name or folder.path)
            with Journal.open(folder.journal_path, writable=True) as source:
                _verify(source, folder)
                if target.exists and not (target.head().in_transit and _begins(source, target)):
                    raise _holds_another(target)
                target.fill_from(source, mover)
            _verify(target, folder)
            folder.keep_journal_at(url)
        elif not (moved_by := target.head().in_transit) or moved_by != _mover(folder, name or folder.path):
            raise _is_there_already(folder)
        _remove(folder.journal_path)
        target.put_in_transit(None)
        (folder.path / _TOKEN).unlink(missing_ok=True)
        return target.head().entries


def move_to_file(folder: Folder) -> int:
    if folder.settings.journal is None:
        raise InputError(tr("{path}: its journal is in a file already.", path=folder.path))
    path = folder.journal_path
    with (
        folder.held(),
        SharedJournal.connect(folder.settings.journal, folder.journal_schema, folder.path) as source,
    ):
        _lock(source)
        if source.head().doubts:
            raise InputError(
                tr(
                    "{path}: a doubt is waiting to be journalled. Serve the folder once, and then move it.",
                    path=folder.path,
                )
            )
        mover = _mover(folder, folder.path)
        if source.head().in_transit != mover:
            source.live_head()
        entries = _verify(source, folder)
        if path.exists():
            with Journal.open(path) as found:
                if not _begins(source, found):
                    raise _holds_another(found)
        with replacing_durably(path) as draft:
            with Journal.create(draft, simulated=False) as target:
                target.fill_from(source, as_backup=source.head().losses > 0)
                _verify(target, folder)
            source.put_in_transit(mover)
            _remove(path)
        time.sleep(OUTLASTS_A_LEASE_S)  # a centre may have lost its session just now, and not know it yet
        folder.keep_journal_at(None)
        (folder.path / _TOKEN).unlink(missing_ok=True)
    return entries


def _mover(folder: Folder, name: Path) -> str:
    """Only the folder that began a move may finish it, and two machines may have the same name and path."""
    token = folder.path / _TOKEN
    if not token.exists():
        with replacing_durably(token) as draft:
            draft.write_text(secrets.token_hex(8), "ascii")
    return f"{socket.gethostname()}:{name.resolve()} ({token.read_text('ascii', 'replace')})"


def _lock(journal: SharedJournal) -> None:
    if not journal.lock():
        raise InputError(
            tr("{path}: a centre acts on this journal. Stop it, and every standby.", path=journal.path)
        )


def _verify(journal: Store, folder: Folder) -> int:
    verdict = journal.verify(folder.ring.read().known if folder.is_signed(journal) else None)
    if verdict.flaw:
        raise InputError(tr("{path}: NOT intact. {flaw}", path=journal.path, flaw=verdict.flaw))
    return verdict.entries


def _begins(journal: Store, earlier: Store) -> bool:
    """True if all of `earlier` is the beginning of `journal`."""
    last = earlier.end().last_number
    return list(journal.rows(last, last)) == list(earlier.rows(last, last))


def _remove(path: Path) -> None:
    sync_folder(path.parent)  # what was decided before must outlive a power cut, if this does
    try:
        for suffix in ("", "-wal", "-shm"):
            path.with_name(path.name + suffix).unlink(missing_ok=True)
    except OSError as error:
        raise unwritable(path, error) from None


def _holds_another(target: Store) -> InputError:
    return InputError(
        tr("{path}: the place to move to holds another journal, which is left alone.", path=target.path)
    )


def _is_there_already(folder: Folder) -> InputError:
    return InputError(tr("{path}: its journal is in a database already.", path=folder.path))
