"""The centre's end of the side connections: callers get its keys and editions, and offer new keys."""

import asyncio
import secrets
from collections import Counter
from contextlib import suppress

import msgspec

from centre.journal.logbook import Logbook
from centre.service.keystore import CallersKeys, KeyStore
from centre.service.registrar import Registrar
from centre.service.tunnel import SideProtocol, Tunnel
from radioblock.radio import side_connection as side
from radioblock.radio.frames import Fault
from radioblock.radio.keys import PrivateKey, PublicKey
from radioblock.radio.wire import clock

LOG_IN_WITHIN_S = 5.0
MAX_STRANGERS = 32
"""Connections that have not logged in yet. One more pushes the oldest out."""
MAX_VISITS = 64
LOGINS_A_MINUTE = 12
"""For each caller."""
_CHALLENGE_BYTES = 32
_PIECE_BYTES, _BETWEEN_PIECES_S = 16_000, 0.02
_LOGIN = msgspec.msgpack.Decoder(side.Login)
_REQUEST: msgspec.msgpack.Decoder[side.Offer | side.Fetch] = msgspec.msgpack.Decoder(side.Offer | side.Fetch)


class SideDoor:
    def __init__(self, registrar: Registrar, keys: KeyStore, logbook: Logbook) -> None:
        self._registrar, self._keys, self._logbook = registrar, keys, logbook
        self._visits: dict[_Visit, asyncio.Task[None]] = {}
        self._logins: Counter[str] = Counter()
        self._minute_ends_s = 0.0

    def visit(self, tunnel: Tunnel) -> SideProtocol:
        visit = _Visit(tunnel, self._logbook)
        self._visits[visit] = asyncio.create_task(self._serve(visit))
        self._visits[visit].add_done_callback(lambda _: self._visits.pop(visit))
        strangers = [each for each in self._visits if not each.name and not each.tunnel.is_closing()]
        if len(strangers) > MAX_STRANGERS:
            strangers[0].refuse("crowded-out")
        return visit

    def close(self) -> None:
        for visit, task in self._visits.items():
            visit.tunnel.abort()
            task.cancel()

    async def _serve(self, visit: "_Visit") -> None:
        try:
            with suppress(OSError):
                async with asyncio.timeout(LOG_IN_WITHIN_S) as patience:
                    if (key := visit.tunnel.key) and (caller := await self._log_in(visit, key)):
                        patience.reschedule(asyncio.get_running_loop().time() + side.LASTS_AT_MOST_S)
                        await self._answer(visit, key, caller)
        finally:
            visit.tunnel.abort()

    async def _log_in(self, visit: "_Visit", key: PrivateKey) -> CallersKeys | None:
        await visit.send(side.Challenge(visit.challenge))
        login = await side.read_message(visit.reader, _LOGIN)
        caller, statement = self._keys.keys_of(login.name), side.login_statement(key.public, visit.challenge)
        if not (caller and caller.signed(statement, login.signature)):
            why = (login.name, Fault.BAD_SIGNATURE) if caller else ("", Fault.UNKNOWN_KEY)
            self._logbook.reject(*why, clock())
            return None
        if not self._has_room_for(login.name):
            return None
        visit.name, visit.has_the_next_key = login.name, caller.signed_anew(statement, login.signature)
        return caller

    def _has_room_for(self, name: str) -> bool:
        """A caller has one visit at a time, so that no earlier offer of a key can overtake a later one."""
        if clock() > self._minute_ends_s:
            self._minute_ends_s, self._logins = clock() + 60, Counter()
        self._logins[name] += 1
        if self._logins[name] > LOGINS_A_MINUTE:
            return False
        for each, task in self._visits.items():
            if each.name == name:
                task.cancel()
        return sum(each.name not in ("", name) for each in self._visits) < MAX_VISITS

    async def _answer(self, visit: "_Visit", key: PrivateKey, caller: CallersKeys) -> None:
        registrar, listed = self._registrar, caller.listed
        if not registrar.may_act():
            return
        if not visit.has_the_next_key:
            registrar.note_that_it_knows(listed, key.public)
        is_asked = listed.renewal_asked is not None and not visit.has_the_next_key
        await visit.send(registrar.news(key, renew=is_asked))
        for _ in range(side.MAX_REQUESTS):
            request = await side.read_message(visit.reader, _REQUEST)
            if self._keys.keys_of(visit.name) is None:
                return
            if isinstance(request, side.Fetch) and (content := registrar.content(request.digest)):
                await visit.send(side.Content(content))
            elif isinstance(request, side.Offer) and is_asked and _is_proved(request, key, visit.challenge):
                if not await registrar.accept(listed, PublicKey(request.key), key.public):
                    return
                is_asked = False
                await visit.send(side.Accepted())
            else:
                return
        await visit.reader.read()  # closing first would lose what is still unsent


def _is_proved(offer: side.Offer, centre_key: PrivateKey, challenge: bytes) -> bool:
    return PublicKey(offer.key).signed(side.offer_statement(centre_key.public, challenge), offer.signature)


class _Visit(SideProtocol):
    def __init__(self, tunnel: Tunnel, logbook: Logbook) -> None:
        self.tunnel, self._logbook = tunnel, logbook
        self.reader, self.challenge = asyncio.StreamReader(), secrets.token_bytes(_CHALLENGE_BYTES)
        self.name, self.has_the_next_key = "", False
        self._heard_bytes = 0

    def data_received(self, data: bytes) -> None:
        self.tunnel.feed(data)

    def connection_lost(self, error: Exception | None) -> None:
        self.reader.feed_eof()

    def hear(self, data: bytes) -> None:
        self._heard_bytes += len(data)
        if self._heard_bytes > side.MAX_TO_CENTRE_BYTES:
            self.refuse("oversized")
        else:
            self.reader.feed_data(data)

    def refuse(self, why: str) -> None:
        self.tunnel.abort()
        self._logbook.reject(self.name, why, clock())

    async def send(self, message: side.Message) -> None:
        """In pieces, so that neither the centre's loop nor the caller's radio is taken up for long."""
        data = side.as_bytes(message)
        for start in range(0, len(data), _PIECE_BYTES):
            while start:
                await asyncio.sleep(_BETWEEN_PIECES_S)
                if self.tunnel.is_closing():
                    raise ConnectionResetError
                if not self.tunnel.get_write_buffer_size():
                    break
            self.tunnel.write(data[start : start + _PIECE_BYTES])
