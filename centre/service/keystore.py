"""The public keys that a centre knows. A revoked one stays listed, as a record."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import msgspec

from centre.journal.records import Listed
from centre.routing import auto, first_come
from centre.service import key_list
from centre.service.key_list import Keys
from centre.service.switchboard import Enrolled
from radioblock.errors import InputError
from radioblock.files.durable import in_turn_with_others, replacing_durably, version_of
from radioblock.files.toml import read_toml, toml_text
from radioblock.language import tr
from radioblock.names import MAX_KEY_NAME_LENGTH, fold, is_key_name
from radioblock.radio.credentials import Role
from radioblock.radio.keys import CENTRE, PublicKey

FORMAT = 1
FORMAT_WITH_READERS = 2
FORMAT_WITH_RENEWALS = 3


class _File(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    format: int = FORMAT
    key: list[Listed] = []


class CallersKeys:
    """A caller's key in force, and during a renewal its next one. It stays one object through renewals."""

    def __init__(self, listed: Listed, proved: dict[str, str]) -> None:
        self._proved = proved
        self.follow(listed)

    def follow(self, listed: Listed) -> None:
        self.listed, self._key = listed, PublicKey.from_hex(listed.public_key)
        self._next = PublicKey.from_hex(listed.next_key) if listed.next_key else None

    @property
    def raw(self) -> bytes:
        return self._key.raw

    def signed(self, body: bytes, signature: bytes) -> bool:
        return self._key.signed(body, signature) or self.signed_anew(body, signature)

    def signed_anew(self, body: bytes, signature: bytes) -> bool:
        if self._next and self._next.signed(body, signature):
            self._proved[self._key.hex] = self._next.hex
            return True
        return False


class KeyStore:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.proved: dict[str, str] = {}
        """The next keys that have signed something, by the keys that they are to replace."""
        self._version: object = None
        self._in_force: dict[str, Enrolled] = {}
        self._loaded: dict[str, CallersKeys] = {}

    @classmethod
    def create(cls, path: Path) -> None:
        cls(path)._save([])

    def listed(self) -> list[Listed]:
        return read_toml(self.path, _File, FORMAT_WITH_RENEWALS).key

    def in_force(self, name: str) -> Enrolled | None:
        """The key as the file has it at this moment. While that cannot be read, no key is in force."""
        if (version := version_of(self.path)) != self._version:
            self._version, self._in_force = version, {}
            try:
                self._load(self.listed())
            except InputError:
                return None
        return self._in_force.get(name)

    def keys_of(self, name: str) -> CallersKeys | None:
        enrolled = self.in_force(name)
        return enrolled.key if enrolled and isinstance(enrolled.key, CallersKeys) else None

    def enrol(self, name: str, role: Role, key: PublicKey, centre_key: str | None = None) -> None:
        if not is_key_name(name):
            raise InputError(
                tr(
                    "'{name}': a name has up to {limit} letters, digits, spaces, dots or dashes.",
                    name=name,
                    limit=MAX_KEY_NAME_LENGTH,
                )
            )
        with self.editing() as keys:
            # A name keeps its role for good, so that nobody becomes a train by taking a vehicle's old name.
            taken = [each.name for each in keys.values() if not each.revoked or each.role is not role]
            if fold(name) in map(fold, (*taken, CENTRE, first_come.NAME, auto.NAME)):
                raise InputError(
                    tr("The name '{name}' is taken. Revoke its key first, or choose another.", name=name)
                )
            keys[key.hex] = Listed(
                name=name, role=role, public_key=key.hex, enrolled=key_list.now(), centre_key=centre_key
            )

    def revoke(self, name: str) -> None:
        with self.editing() as keys:
            key = self.named(keys, name)
            keys[key.public_key] = msgspec.structs.replace(key, revoked=key_list.now())

    def ask_to_renew(self, name: str | None) -> int:
        """None stands for all. Gives the number that are asked."""
        with self.editing() as keys:
            asked = [self.named(keys, name)] if name else [each for each in keys.values() if not each.revoked]
            # Another offer would void the key in a folder that was made by hand, and may be on its way.
            asked = [each for each in asked if each.renewal_asked or not each.next_key]
            if name and not asked:
                raise InputError(
                    tr("{name} has a new key from --output. Restart its program on that folder.", name=name)
                )
            for each in asked:
                key_list.amend(keys, each.public_key, renewal_asked=each.renewal_asked or key_list.now())
        return len(asked)

    def named(self, keys: Keys, name: str) -> Listed:
        if not (key := key_list.in_force_as(keys, name)):
            raise InputError(tr("{path}: has no key '{name}' in force.", path=self.path, name=name))
        return key

    def by_key(self) -> Keys:
        """Where a key is listed twice, as revoked and as not, it is revoked."""
        keys: Keys = {}
        for each in self.listed():
            if each.revoked or each.public_key not in keys:
                keys[each.public_key] = each
        return keys

    @contextmanager
    def editing(self) -> Iterator[Keys]:
        with in_turn_with_others(self.path.with_suffix(".lock")):
            before = self.by_key()
            yield (keys := dict(before))
            if keys != before:
                self._save(list(keys.values()))

    def _load(self, keys: list[Listed]) -> None:
        """A link lasts for as long as its `Enrolled` is the same. A reader proves its key only when it logs
        in, so its session must end with that key."""
        origins: dict[str | None, str] = {}
        for each in keys:
            inherited = None if each.role is Role.READER else origins.get(each.replaces)
            origin = origins[each.public_key] = inherited or each.public_key
            if not each.revoked:
                loaded = self._loaded.get(origin) or CallersKeys(each, self.proved)
                if loaded.listed != each:
                    loaded.follow(each)
                self._loaded[origin], self._in_force[each.name] = loaded, Enrolled(each.role, loaded)

    def _save(self, keys: list[Listed]) -> None:
        version = FORMAT_WITH_READERS if any(each.role is Role.READER for each in keys) else FORMAT
        file = _File(format=FORMAT_WITH_RENEWALS if has_renewals(keys) else version, key=keys)
        with replacing_durably(self.path) as draft:
            draft.write_text(toml_text(file, "Change this with `radioblock keys`."), encoding="utf-8")


def has_renewals(keys: list[Listed]) -> bool:
    return any(each.revision or each.centre_key or each.replaces for each in keys)
