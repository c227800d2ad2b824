"""The public keys that a centre knows. A revoked one stays listed, as a record."""

import datetime
import fcntl
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import msgspec

from centre.routing import auto, first_come
from centre.service.switchboard import Enrolled
from radioblock.errors import InputError
from radioblock.files.disk import replacing, unwritable
from radioblock.files.toml import read_toml, toml_text
from radioblock.language import tr
from radioblock.names import MAX_KEY_NAME_LENGTH, fold, is_key_name
from radioblock.radio.credentials import HexKey, Role
from radioblock.radio.keys import CENTRE, PublicKey

FORMAT = 1
FORMAT_WITH_READERS = 2


class Listed(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, omit_defaults=True):
    name: str
    role: Role
    public_key: HexKey
    enrolled: datetime.datetime
    revoked: datetime.datetime | None = None


class _File(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    format: int = FORMAT
    key: list[Listed] = []


class KeyStore:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._version: object = None
        self._in_force: dict[str, Enrolled] = {}
        self._loaded: dict[str, PublicKey] = {}

    @classmethod
    def create(cls, path: Path) -> None:
        cls(path)._save([])

    def listed(self) -> list[Listed]:
        return read_toml(self._path, _File, FORMAT_WITH_READERS).key

    def in_force(self, name: str) -> Enrolled | None:
        """The key as the file has it at this moment. While that cannot be read, no key is in force."""
        try:
            status = self._path.stat()
            if (version := (status.st_ino, status.st_ctime_ns, status.st_size)) != self._version:
                self._version, self._in_force = version, {}
                self._in_force = {
                    each.name: self._enrolled(each) for each in self.listed() if not each.revoked
                }
        except (OSError, InputError):
            return None
        return self._in_force.get(name)

    def enrol(self, name: str, role: Role, key: PublicKey) -> None:
        if not is_key_name(name):
            raise InputError(
                tr(
                    "'{name}': a name has up to {limit} letters, digits, spaces, dots or dashes.",
                    name=name,
                    limit=MAX_KEY_NAME_LENGTH,
                )
            )
        with self._editing() as keys:
            # A name keeps its role for good, so that nobody becomes a train by taking a vehicle's old name.
            taken = [each.name for each in keys if not each.revoked or each.role is not role]
            if fold(name) in map(fold, (*taken, CENTRE, first_come.NAME, auto.NAME)):
                raise InputError(
                    tr("The name '{name}' is taken. Revoke its key first, or choose another.", name=name)
                )
            keys.append(Listed(name=name, role=role, public_key=key.raw.hex(), enrolled=_now()))

    def revoke(self, name: str) -> None:
        with self._editing() as keys:
            active = {fold(each.name): index for index, each in enumerate(keys) if not each.revoked}
            if fold(name) not in active:
                raise InputError(tr("{path}: has no key '{name}' in force.", path=self._path, name=name))
            keys[active[fold(name)]] = msgspec.structs.replace(keys[active[fold(name)]], revoked=_now())

    def _enrolled(self, listed: Listed) -> Enrolled:
        """The same key gives the same object each time, so that a rewritten file disturbs no link."""
        key = self._loaded.setdefault(listed.public_key, PublicKey(bytes.fromhex(listed.public_key)))
        return Enrolled(listed.role, key)

    @contextmanager
    def _editing(self) -> Iterator[list[Listed]]:
        try:
            with self._path.with_suffix(".lock").open("a") as lock:
                fcntl.flock(lock, fcntl.LOCK_EX)
                keys = self.listed()
                yield keys
                self._save(keys)
        except OSError as error:
            raise unwritable(self._path, error) from None

    def _save(self, keys: list[Listed]) -> None:
        version = FORMAT_WITH_READERS if any(each.role is Role.READER for each in keys) else FORMAT
        with replacing(self._path) as draft:
            draft.write_text(
                toml_text(_File(format=version, key=keys), "Change this with `radioblock keys`."),
                encoding="utf-8",
            )


def _now() -> datetime.datetime:
    return datetime.datetime.now().astimezone().replace(microsecond=0)
