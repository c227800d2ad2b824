"""The centre's own keys: its first, and each one that has followed.

The first stays in a file of its own for good, as the check codes and the journal's schema come from it.
"""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import msgspec
from msgspec.structs import replace

from centre.journal.chain import KnownKeys
from centre.journal.register import Register
from radioblock.errors import InputError
from radioblock.files.durable import in_turn_with_others
from radioblock.language import tr
from radioblock.radio.credentials import read_secret, replace_secret, write_secret
from radioblock.radio.keys import KEY_BYTES, HexKey, PrivateKey
from radioblock.radio.succession import MAX_SUCCESSIONS, Succession, endorse, is_unbroken, keys_in

FORMAT = 1


class _First(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    format: int = FORMAT
    private_key: HexKey


class _Successor(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    private_key: HexKey
    awaits_copying: bool = False
    succession: Succession


class _Later(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    format: int = FORMAT
    retired: list[HexKey] = []
    successor: list[_Successor] = []


@dataclass(frozen=True, slots=True)
class OwnKeys:
    keys: tuple[PrivateKey, ...]
    """Oldest first."""
    successions: tuple[Succession, ...]
    """Without that of a key which is still to be copied to the standbys."""
    retired: tuple[str, ...]

    @property
    def first(self) -> PrivateKey:
        return self.keys[0]

    @property
    def current(self) -> PrivateKey:
        return self.keys[len(self.successions)]

    @property
    def prepared(self) -> PrivateKey | None:
        """The key that is still to be copied."""
        return None if self.keys[-1] is self.current else self.keys[-1]

    @property
    def answered(self) -> list[PrivateKey]:
        """A prepared key is among them, as another copy of the folder may have announced it."""
        return [each for each in self.keys if each.public.hex not in self.retired]

    @property
    def known(self) -> KnownKeys:
        return KnownKeys(self.current.public, self.successions)

    def place_of(self, key: str | None) -> int:
        """0 for the first key, which None stands for, and for one that is not ours."""
        return next((place for place, each in enumerate(self.keys) if each.public.hex == key), 0)


class KeyRing:
    def __init__(self, folder: Path) -> None:
        self.first_path, self.path = folder / "centre-key.toml", folder / "centre-keys.toml"

    def create(self) -> None:
        write_secret(self.first_path, _First(private_key=secrets.token_hex(KEY_BYTES)))

    def read(self) -> OwnKeys:
        return self._own(self._later())

    def renew(self, *, awaits_copying: bool) -> PrivateKey:
        secret = secrets.token_bytes(KEY_BYTES)
        with self._editing() as later:
            own, key = self._own(later), PrivateKey(secret)
            if own.prepared:
                raise InputError(
                    tr("{path}: copy it to every standby first, and then give --copied.", path=self.path)
                )
            if len(own.successions) >= MAX_SUCCESSIONS:
                raise InputError(tr("A centre's key can be renewed {limit} times.", limit=MAX_SUCCESSIONS))
            succession = endorse(own.current, key.public)
            later.successor.append(
                _Successor(private_key=secret.hex(), awaits_copying=awaits_copying, succession=succession)
            )
        return key

    def confirm_copied(self) -> PrivateKey:
        with self._editing() as later:
            if not (key := self._own(later).prepared):
                raise InputError(tr("{path}: has no key that awaits copying.", path=self.path))
            later.successor[-1] = replace(later.successor[-1], awaits_copying=False)
        return key

    def retire_before(self, key: PrivateKey) -> None:
        with self._editing() as later:
            own = self._own(later)
            earlier = [each.public.hex for each in own.keys[: own.place_of(key.public.hex)]]
            later.retired[:] = dict.fromkeys([*later.retired, *earlier])

    def check_against(self, register: Register) -> None:
        """Raises unless the folder has every key that the journal has been signed with."""
        ours, journalled = [each.public.hex for each in self.read().keys], keys_in(register.successions)
        if ours[: len(journalled)] != journalled:
            raise InputError(
                tr(
                    "{path}: lacks the centre's key {key:.16}, which the journal has. "
                    "Copy that file from the folder where the key was renewed.",
                    path=self.path,
                    key=journalled[-1],
                )
            )

    def learn(self, successions: tuple[Succession, ...], retired: tuple[str, ...]) -> OwnKeys:
        """Takes in what the journal says. An older journal that was put back undoes nothing."""
        entries = {each.key: each.entry for each in successions}

        def informed(each: _Successor) -> _Successor:
            if each.succession.key not in entries:
                return each
            entry = max(each.succession.entry, entries[each.succession.key])
            return replace(each, awaits_copying=False, succession=replace(each.succession, entry=entry))

        found = self._later()
        if list(map(informed, found.successor)) != found.successor or set(retired) - set(found.retired):
            with self._editing() as found:
                found.successor[:] = map(informed, found.successor)
                found.retired[:] = dict.fromkeys([*found.retired, *retired])
        return self._own(found)

    def _later(self) -> _Later:
        return read_secret(self.path, _Later) if self.path.exists() else _Later()

    def _own(self, later: _Later) -> OwnKeys:
        files: list[_First | _Successor] = [read_secret(self.first_path, _First), *later.successor]
        keys = tuple(PrivateKey(bytes.fromhex(each.private_key)) for each in files)
        successions = [each.succession for each in later.successor]
        in_use = [each.succession for each in later.successor if not each.awaits_copying]
        is_sound = (
            is_unbroken(successions)
            and keys_in(successions) in ([], [each.public.hex for each in keys])
            and in_use in (successions, successions[:-1])
            and keys[len(in_use)].public.hex not in later.retired
        )
        if not is_sound:
            raise InputError(tr("{path}: its keys do not follow from this centre's first.", path=self.path))
        return OwnKeys(keys, tuple(in_use), tuple(later.retired))

    @contextmanager
    def _editing(self) -> Iterator[_Later]:
        with in_turn_with_others(self.path.with_suffix(".lock")):
            later = self._later()
            yield later
            replace_secret(self.path, later)
