"""A caller's end of the side connection: it keeps its keys and its line up to date.

Whatever fails in here is tried again later, and the link goes on as it was. The disk is used from a thread.
"""

import asyncio
import math
import random
import secrets
from abc import ABC, abstractmethod
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import replace
from typing import TypeVar

import msgspec

from radioblock.errors import InputError
from radioblock.line.model import Line
from radioblock.radio import side_connection as side
from radioblock.radio.callers_folder import CallersFolder
from radioblock.radio.credentials import Credentials
from radioblock.radio.frames import EPOCH_BYTES
from radioblock.radio.keys import KEY_BYTES, PrivateKey, PublicKey
from radioblock.radio.line_edition import Edition, Heading
from radioblock.radio.succession import is_unbroken, keys_in
from radioblock.radio.tls import open_pinned
from radioblock.radio.wire import Address, clock

M = TypeVar("M", bound=side.Message)
ASKS_EVERY_S = 300.0
"""On average. The times are scattered, so that a fleet does not ask all at once."""
AGAIN_AFTER_S = 2.0
"""After a failure, or while its line is refused. It doubles each time, up to `ASKS_EVERY_S`."""
_LOOK_S = 0.25


class Holder(ABC):
    """The program that holds the credentials, as far as a renewal concerns it."""

    @abstractmethod
    def answering_centre(self) -> Address | None:
        """Where the centre answers, if it does. No other address is worth a call."""

    def is_on_another_line(self) -> bool:
        """The centre has said so."""
        return False

    def use_keys(self, credentials: Credentials) -> None:
        """The link must go on."""
        return

    def check_line(self, line: Line) -> None:
        """Raises `InputError` if the program cannot work on it."""
        return

    def may_change_line(self) -> bool:
        return True

    async def use_line(self, credentials: Credentials) -> None:
        """They have a new epoch: the program starts afresh, with a new link."""
        return


class Renewal:
    def __init__(self, credentials: Credentials, holder: Holder) -> None:
        self.credentials, self._holder = credentials, holder
        self.trouble: str | None = None
        """Why the last news could not be acted on, unless the network was to blame."""
        self._secret = secrets.token_bytes(KEY_BYTES)
        """The next key. It is the same in each offer, as the centre may have accepted an earlier one."""

    async def run(self) -> None:
        if self.credentials.folder is None:
            return
        folder, holder = CallersFolder(self.credentials.folder), self._holder
        due_s, not_before_s, pause_s = -math.inf, -math.inf, AGAIN_AFTER_S
        while True:
            await asyncio.sleep(_LOOK_S)
            is_urgent = holder.is_on_another_line() and holder.may_change_line()
            if not (address := holder.answering_centre()) or clock() < (not_before_s if is_urgent else due_s):
                continue
            line, has_asked = self.credentials.line, await self._try(folder, address)
            is_settled = has_asked and (self.credentials.line is not line or not is_urgent)
            pause_s = AGAIN_AFTER_S if is_settled else min(2 * pause_s, ASKS_EVERY_S)
            not_before_s = clock() + pause_s * random.uniform(0.5, 1)
            due_s = clock() + ASKS_EVERY_S * random.uniform(0.5, 1.5) if has_asked else not_before_s

    async def _try(self, folder: CallersFolder, address: Address) -> bool:
        try:
            async with asyncio.timeout(side.LASTS_AT_MOST_S):
                if await self._ask(folder, address):
                    await self._ask(folder, address)
        except OSError:
            return False
        except Exception as error:
            self.trouble = str(error) if isinstance(error, InputError) else repr(error)
            return False
        self.trouble = None
        return True

    async def _ask(self, folder: CallersFolder, address: Address) -> bool:
        """True if it has learnt a new key of the centre's. Asking for that key tells the centre so."""
        async with _logged_in(address, self.credentials) as (call, news):
            if await self._follow_succession(folder, news):
                return True
            if news.renew:
                await self._renew_own_key(folder, call)
            due = await self._fetch_editions(folder, call, news)
        if due:
            await self._take_up(folder, due)
        return False

    async def _follow_succession(self, folder: CallersFolder, news: side.News) -> bool:
        pinned, keys = self.credentials.centre_key, keys_in(news.successions)
        if pinned.hex not in keys or not await asyncio.to_thread(is_unbroken, news.successions):
            return False
        await asyncio.to_thread(folder.note, news.successions)
        if pinned.hex == keys[-1]:
            return False
        newest = PublicKey.from_hex(keys[-1])
        await asyncio.to_thread(folder.pin, newest, self._own_key)
        self.credentials = replace(self.credentials, centre_key=newest)
        self._holder.use_keys(self.credentials)
        return True

    async def _renew_own_key(self, folder: CallersFolder, call: "_Call") -> None:
        """The centre takes both keys before the folder changes, and drops the old one only after."""
        key = PrivateKey(self._secret)
        statement = side.offer_statement(self.credentials.centre_key, call.challenge)
        await call.request(side.Offer(key.public.raw, key.sign(statement)), side.Accepted)
        await asyncio.to_thread(folder.renew, self._secret, self._own_key)
        self._secret = secrets.token_bytes(KEY_BYTES)
        self.credentials = replace(self.credentials, me=replace(self.credentials.me, key=key))
        self._holder.use_keys(self.credentials)

    async def _fetch_editions(self, folder: CallersFolder, call: "_Call", news: side.News) -> Edition | None:
        """Gives the one that the centre runs on, if the caller does not."""
        if news.in_force:
            await asyncio.to_thread(folder.refuse_if_older, news.in_force)
            if news.in_force.fingerprint != self.credentials.line.fingerprint:
                return await self._fetched(folder, call, news.in_force)
            if news.in_force.is_signed_by(self.credentials.centre_key):
                await asyncio.to_thread(folder.note, heading=news.in_force)
        if news.coming:
            await self._fetched(folder, call, news.coming)
        return None

    async def _fetched(self, folder: CallersFolder, call: "_Call", heading: Heading) -> Edition:
        centre_key = self.credentials.centre_key
        if not (edition := await asyncio.to_thread(folder.kept, heading, centre_key)):
            edition = Edition(heading, (await call.request(side.Fetch(heading.digest), side.Content)).content)
            await asyncio.to_thread(edition.check, centre_key)
            await asyncio.to_thread(folder.keep, edition)
        return edition

    async def _take_up(self, folder: CallersFolder, edition: Edition) -> None:
        holder = self._holder
        line = await asyncio.to_thread(edition.line, self.credentials.centre_key)
        holder.check_line(line)
        if not holder.may_change_line():
            return
        await asyncio.to_thread(folder.take_up, edition.heading, line)
        if holder.may_change_line():  # the disk has taken its time
            me = replace(self.credentials.me, epoch=secrets.token_bytes(EPOCH_BYTES), line=line.fingerprint)
            self.credentials = replace(self.credentials, me=me, line=line)
            await holder.use_line(self.credentials)

    @property
    def _own_key(self) -> PublicKey:
        key = self.credentials.me.key
        assert isinstance(key, PrivateKey)
        return key.public


class _Call:
    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader, self._writer = reader, writer
        self.challenge = b""

    async def hear(self, shape: type[M]) -> M:
        return await side.read_message(self._reader, msgspec.msgpack.Decoder(shape))

    async def request(self, message: side.Message, answer: type[M]) -> M:
        self._writer.write(side.as_bytes(message))
        return await self.hear(answer)


@asynccontextmanager
async def _logged_in(address: Address, credentials: Credentials) -> AsyncIterator[tuple[_Call, side.News]]:
    me, centre_key = credentials.me, credentials.centre_key
    reader, writer = await open_pinned(address, centre_key, protocol=side.PROTOCOL)
    try:
        call = _Call(reader, writer)
        call.challenge = (await call.hear(side.Challenge)).challenge
        login = side.Login(me.name, me.key.sign(side.login_statement(centre_key, call.challenge)))
        yield call, await call.request(login, side.News)
    finally:
        writer.transport.abort()


class Reader(Holder):
    """A reader of the events or of the boards' feed. It logs in with `renewal.credentials`."""

    def __init__(self, credentials: Credentials) -> None:
        self.renewal = Renewal(credentials, self)
        self.logged_in_at: Address | None = None

    def answering_centre(self) -> Address | None:
        return self.logged_in_at
