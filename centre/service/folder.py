"""A centre's folder: its settings, key, line, list of enrolled keys and journal."""

import hashlib
import shutil
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Annotated

import msgspec

from centre.journal.base import Store
from centre.journal.store import Journal
from centre.service.disk import Disk
from centre.service.editions import Editions
from centre.service.high_water import HighWater
from centre.service.keyring import KeyRing
from centre.service.keystore import KeyStore
from centre.service.presence import Presence
from radioblock.errors import InputError
from radioblock.files.disk import alone_with, new_folder, replacing
from radioblock.files.toml import read_toml, toml_text
from radioblock.language import tr
from radioblock.line.file import load_line, save_line
from radioblock.line.model import Line
from radioblock.radio.credentials import LINE_FILE, Port, parse_address
from radioblock.radio.keys import PrivateKey, PublicKey
from radioblock.radio.wire import Address

FORMAT = 1
LOOPBACK = "127.0.0.1"
_SETTINGS, _KEYS, _JOURNAL = "centre.toml", "keys.toml", "journal.db"
_HIGH_WATER, _BOARD_ADDRESS = "high-water", "board-address"
_PREFACE = """\
A radioblock centre. It reads these settings when it starts.
host, port: where terminals and consoles connect. "0.0.0.0" opens it to the network.
events_host, events_port: the read-only stream of events. Off loopback it takes TLS and a reader's key.
board_port: optional; live boards on other machines connect to it, on events_host, under the same rule.
require_tls: refuse terminals and consoles that connect without TLS, as older releases do.
training: must be true while the line has assumed or inferred values. Every screen shows it.
signed_journal: refuse a journal that has entries and no checkpoint.
timetable: optional; a table, CZPTT or GTFS. It gives planned tracks and delays.
planner_settings: optional; the planner's settings file. The timetable's trains get its vehicles."""


class Settings(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    format: int = FORMAT
    host: str = LOOPBACK
    port: Port
    events_host: str = LOOPBACK
    events_port: Port
    board_port: Port | None = None
    training: bool
    timetable: str | None = None
    planner_settings: str | None = None
    signed_journal: bool = False
    journal: str | None = None
    """The URL of PostgreSQL, if the journal is there. It may hold a password."""
    journal_schema: Annotated[str, msgspec.Meta(pattern=r"^[a-z][a-z0-9_]{0,62}\Z")] | None = None
    require_tls: bool = False


class Folder:
    def __init__(self, path: Path) -> None:
        if not (path / _SETTINGS).is_file():
            raise InputError(tr("{path}: is not a centre's folder. `centre init` makes one.", path=path))
        self.path = path
        self.settings_path = path / _SETTINGS
        self.settings = read_toml(self.settings_path, Settings, FORMAT)
        self.journal_path = path / _JOURNAL
        self.disk = Disk()
        self.high_water = HighWater(path / _HIGH_WATER, self.disk)
        self.presence = Presence(path / "role", self.disk)
        self.timetable_path = path / self.settings.timetable if self.settings.timetable else None
        planner = self.settings.planner_settings
        self.planner_path = path / planner if planner else None
        self.keys = KeyStore(path / _KEYS)
        self.ring, self.editions = KeyRing(path), Editions(path)

    @classmethod
    def create(
        cls,
        path: Path,
        line: Line,
        settings: Settings,
        timetable: Path | None,
        planner: Path | None = None,
        finish: Callable[["Folder"], object] | None = None,
    ) -> "Folder":
        """Files are copied in. A folder of CZPTT is large and gets updated, so it is pointed to."""
        with new_folder(path) as draft:
            if timetable and timetable.is_file():
                name = shutil.copyfile(timetable, draft / f"timetable{timetable.suffix}").name
                settings = msgspec.structs.replace(settings, timetable=name)
            elif timetable:
                settings = msgspec.structs.replace(settings, timetable=str(timetable.resolve()))
            if planner:
                name = shutil.copyfile(planner, draft / "planner.toml").name
                settings = msgspec.structs.replace(settings, planner_settings=name)
            (draft / _SETTINGS).write_text(toml_text(settings, _PREFACE), encoding="utf-8")
            KeyRing(draft).create()
            save_line(line, draft / LINE_FILE)
            KeyStore.create(draft / _KEYS)
            Journal.create(draft / _JOURNAL, simulated=False).close()
            if finish:
                finish(cls(draft))
        return cls(path)

    @property
    def local_address(self) -> Address:
        """Where a program on this machine reaches the centre."""
        return _from_this_machine(Address(self.settings.host, self.settings.port))

    @property
    def local_events_address(self) -> Address:
        return _from_this_machine(Address(self.settings.events_host, self.settings.events_port))

    def board_address(self) -> Address | None:
        """Where a board on this machine reaches the centre, if that is running."""
        with suppress(OSError, UnicodeError, InputError):
            return parse_address((self.path / _BOARD_ADDRESS).read_text("utf-8").strip())
        return None

    @contextmanager
    def feeding_boards_at(self, address: Address) -> Iterator[None]:
        note = self.path / _BOARD_ADDRESS
        note.write_text(f"{_from_this_machine(address)}\n", "utf-8")
        try:
            yield
        finally:
            with suppress(OSError):
                note.unlink()

    def line(self) -> Line:
        return load_line(self.path / LINE_FILE, is_enrolled=True)

    def key(self) -> PrivateKey:
        return self.ring.read().current

    def centre_keys(self) -> list[PublicKey]:
        """Every key by which a caller may know this centre."""
        return [each.public for each in self.ring.read().answered]

    @property
    def journal_schema(self) -> str:
        """Each line has its own, so that many can share a database."""
        return (
            self.settings.journal_schema
            or f"radioblock_{hashlib.sha256(self.ring.read().first.public.raw).hexdigest()[:16]}"
        )

    def read_journal(self) -> Store:
        if self.settings.journal is None:
            return Journal.open(self.journal_path)
        from centre.journal.postgres import SharedJournal

        journal = SharedJournal.connect(self.settings.journal, self.journal_schema, self.journal_path)
        try:
            journal.live_head()
        except InputError:
            journal.close()
            raise
        return journal

    def keep_journal_at(self, url: str | None) -> None:
        """Changes the settings alone, and keeps their comments. None stands for the file."""
        import tomlkit

        document = tomlkit.parse(self.settings_path.read_text("utf-8-sig"))
        if url:
            document.update(journal=url, journal_schema=self.journal_schema)
        else:
            document.pop("journal", None)
            document.pop("journal_schema", None)
        with replacing(self.settings_path) as draft:
            draft.chmod(0o600)
            draft.write_text(tomlkit.dumps(document), "utf-8")
        self.settings = read_toml(self.settings_path, Settings, FORMAT)

    def is_signed(self, journal: Store) -> bool:
        """True if the journal is signed, or if the settings say that it ought to be."""
        return journal.has_checkpoint or (self.settings.signed_journal and any(journal.entries()))

    def held(self) -> AbstractContextManager[None]:
        """Two centres on one journal could grant one section twice."""
        return alone_with(
            self.ring.first_path, tr("{path}: another centre is running on this folder.", path=self.path)
        )


def _from_this_machine(address: Address) -> Address:
    host = address.host
    return Address({"0.0.0.0": LOOPBACK, "": LOOPBACK, "::": "::1"}.get(host, host), address.port)
