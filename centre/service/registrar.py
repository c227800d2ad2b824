"""Keeps a running centre's folder and its journal saying the same of keys and editions.

Commands change the folder, and the registrar journals that. What another centre has journalled, it writes
into the folder. Callers are told nothing that the journal lacks. Files are read and written in a thread.
"""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from msgspec.structs import replace

from centre.journal import records
from centre.journal.base import Store
from centre.journal.logbook import Logbook
from centre.journal.records import Listed, Registered
from centre.service import key_list
from centre.service.folder import Folder
from centre.service.key_list import Keys
from centre.service.keyring import OwnKeys
from centre.service.keystore import has_renewals
from radioblock.errors import InputError, concerning
from radioblock.files.durable import version_of
from radioblock.language import tr
from radioblock.radio.keys import PrivateKey, PublicKey
from radioblock.radio.line_edition import Edition
from radioblock.radio.side_connection import News
from radioblock.radio.wire import clock

EVERY_S = 0.5


@dataclass(slots=True)
class _Heard:
    """What callers have shown, by their keys in force."""

    proved: dict[str, str] = field(default_factory=dict)
    centre_keys: dict[str, str] = field(default_factory=dict)
    offers: dict[str, tuple[str, str]] = field(default_factory=dict)

    def enter_in(self, keys: Keys) -> None:
        for key, centre_key in self.centre_keys.items():
            key_list.amend(keys, key, centre_key=centre_key)
        for key, next_key in self.proved.items():
            key_list.promote(keys, key, next_key)
        taken = {*keys, *(each.next_key for each in keys.values())}
        for key, (next_key, centre_key) in self.offers.items():
            if next_key not in taken:
                taken.add(next_key)
                key_list.amend(keys, key, next_key=next_key, next_centre_key=centre_key)


class Registrar:
    def __init__(
        self,
        folder: Folder,
        journal: Store,
        logbook: Logbook,
        fingerprint: bytes,
        warn: Callable[[str], None],
        in_force: Edition | None = None,
    ) -> None:
        """`in_force` is for an edition that the folder may lack."""
        self._folder, self._journal, self._logbook = folder, journal, logbook
        self._fingerprint, self._warn = fingerprint, warn
        self.may_act: Callable[[], bool] = lambda: True
        self.on_own_keys: Callable[[OwnKeys], None] = lambda keys: None
        self.own = folder.ring.read()
        self.coming: Edition | None = None
        self._in_force = in_force
        self._callers: Keys = {}
        self._heard = _Heard()
        self._round_done = asyncio.Event()
        self._seen: object = None
        self._said: set[str] = set()

    def begin(self) -> None:
        """Before any caller is heard. It raises if the folder cannot take in what the journal says."""
        self._read(self._logbook.register.carried(), _Heard())
        self._write()

    async def run(self) -> None:
        """Whatever goes wrong in here, the centre carries on."""
        while True:
            await asyncio.sleep(EVERY_S)
            try:
                if self.may_act():
                    await self._round()
            except Exception as error:
                self._say(str(error) if isinstance(error, InputError) else repr(error))

    def news(self, key: PrivateKey, *, renew: bool) -> News:
        in_force, coming = (
            each.heading.signed_by(key) if each else None for each in (self._in_force, self.announced)
        )
        successions = self.own.successions[: len(self._logbook.register.successions)]
        return News(successions, renew, in_force, coming)

    @property
    def announced(self) -> Edition | None:
        """The edition that waits, once the journal has it."""
        coming = self.coming
        return coming if coming and self._logbook.register.coming == _issue_of(coming) else None

    def content(self, digest: bytes) -> bytes | None:
        editions = filter(None, (self._in_force, self.announced))
        return next((each.content for each in editions if each.heading.digest == digest), None)

    def note_that_it_knows(self, caller: Listed, centre_key: PublicKey) -> None:
        if self.own.place_of(centre_key.hex) > self.own.place_of(caller.centre_key):
            self._heard.centre_keys[caller.public_key] = centre_key.hex

    async def accept(self, caller: Listed, next_key: PublicKey, centre_key: PublicKey) -> bool:
        """True once both the folder and the journal have the key, so that every centre will take it."""
        self._heard.offers[caller.public_key] = (next_key.hex, centre_key.hex)
        await self._round_done.wait()
        journalled = self._logbook.register.keys.get(caller.public_key)
        is_listed = journalled == self._callers.get(caller.public_key)
        return bool(
            journalled and is_listed and not journalled.revoked and journalled.next_key == next_key.hex
        )

    async def _round(self) -> None:
        folder, register = self._folder, self._logbook.register
        heard, self._heard = self._heard, _Heard()
        done, self._round_done = self._round_done, asyncio.Event()
        heard.proved = dict(folder.keys.proved)
        folder.keys.proved.clear()
        try:
            paths = (folder.keys.path, folder.ring.path, folder.editions.coming_path)
            seen = [*map(version_of, paths), register.successions]
            if seen != self._seen or heard != _Heard():
                self._seen = None
                await asyncio.to_thread(self._read, register.carried(), heard)
                if self.may_act() and self._write():
                    self._seen = seen
        finally:
            done.set()

    def _read(self, journalled: Registered, heard: _Heard) -> None:
        """A list that needs no change is not opened for writing, so a full disk does not stop a start."""
        store = self._folder.keys
        found = store.by_key()
        key_list.merge(callers := dict(found), journalled.keys)
        if callers != found or heard != _Heard():
            with store.editing() as callers:
                key_list.merge(callers, journalled.keys)
                heard.enter_in(callers)
        self._callers = callers
        self.own = self._folder.ring.learn(journalled.successions, journalled.retired)
        self._read_editions(journalled)

    def _read_editions(self, journalled: Registered) -> None:
        editions, coming = self._folder.editions, None
        installed = editions.installed(self.own.keys)
        if installed and installed.heading.fingerprint == self._fingerprint:
            self._in_force = installed
        in_force = journalled.in_force.number if journalled.in_force else 0
        try:
            found = editions.coming(max(in_force, installed.heading.number if installed else 0))
            if found and found.heading.number <= journalled.issued and _issue_of(found) != journalled.coming:
                editions.discard(found)  # another centre has withdrawn it, or given its number to another
            elif found:
                with concerning(editions.coming_path):
                    found.check(*(each.public for each in self.own.answered))
                coming = found
        except InputError as error:
            self._say(str(error))
        self.coming = coming

    def _write(self) -> bool:
        """A key is answered to before any caller can hear of it, and retired even if the journal fails."""
        for key in self.own.keys:
            self._journal.expect(key)
        self.on_own_keys(self.own)
        unjournalled = list(self._unjournalled())
        return not unjournalled or self._logbook.write_all("", unjournalled, clock())

    def _unjournalled(self) -> Iterator[records.Record]:
        register, own, callers = self._logbook.register, self.own, list(self._callers.values())
        for succession in own.successions[len(register.successions) :]:
            yield records.CentreKeyChanged(replace(succession, entry=0))
        yield from (records.CentreKeyRetired(key) for key in own.retired if key not in register.retired)
        # Until it is shared, or something is renewed, a journal stays one that the first release reads.
        if self._folder.settings.journal or register.keys or own.successions or has_renewals(callers):
            yield from (
                records.KeyListed(each) for each in callers if register.keys.get(each.public_key) != each
            )
        if self._in_force and self._in_force.heading.number > register.edition:  # the journal was put back
            yield taking_up(self._in_force)
        if register.coming != (issue := self.coming and _issue_of(self.coming)):
            if register.coming:
                yield records.EditionWithdrawn(register.coming.number)
            if issue:
                yield issue

    def _say(self, cause: str) -> None:
        if cause not in self._said:
            self._said.add(cause)
            with suppress(OSError):
                self._warn(tr("Keys or editions are not being renewed: {cause}", cause=cause))


def taking_up(edition: Edition) -> records.EditionTakenUp:
    return records.EditionTakenUp(edition.heading.number, edition.heading.fingerprint.hex(), edition.content)


def _issue_of(edition: Edition) -> records.EditionIssued:
    return records.EditionIssued(edition.heading.number, edition.heading.fingerprint.hex())
