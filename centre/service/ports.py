"""Where centres listen. Lines of one process may share a port.

A caller's first bytes say which line it wants: TLS names the centre's key, and a plain frame is signed by
a key that one line has enrolled. They are only looked at. The line then gets the connection untouched, and
checks it as it checks any other.
"""

import asyncio
import socket
import ssl
from collections.abc import AsyncIterator, Callable, Collection
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from centre.service.folder import Folder
from centre.service.gate import MAX_STRANGERS, PROVE_WITHIN_S
from centre.service.tunnel import begins_tls
from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.radio.frames import Unverified, peek
from radioblock.radio.tls import name_of
from radioblock.radio.wire import MAX_FRAME_TO_CENTRE_BYTES, Address, FrameReader, OversizedFrameError, clock

Door = Callable[[], asyncio.Protocol]
_BACKLOG = 1024
_OPENING_BYTES = MAX_FRAME_TO_CENTRE_BYTES + 1024
_LOOKS_AGAIN_S = 0.02
_READS_KEYS_EVERY_S = 1.0


class Ports:
    def __init__(self, shared: Collection[Address] = ()) -> None:
        self.shared = {address: SharedPort(address) for address in shared}

    @asynccontextmanager
    async def listening(self, address: Address, folder: Folder, door: Door) -> AsyncIterator[Address]:
        """Gives the address that it has got, which differs where any free port was asked for."""
        if port := self.shared.get(address):
            async with port.admitting(folder.path, door):
                yield address
            return
        server = await _listen(address, door)
        try:
            yield Address(*server.sockets[0].getsockname()[:2])
        finally:
            server.close()


@dataclass(slots=True)
class _Line:
    folder: Folder
    """The port's own, since the line reads its keys in another thread."""
    loop: asyncio.AbstractEventLoop
    door: Door
    names: frozenset[str] = frozenset()

    def read_names(self) -> None:
        with suppress(InputError, OSError):
            self.names = frozenset(map(name_of, self.folder.centre_keys()))

    def has_enrolled_the_signer_of(self, unverified: Unverified) -> bool:
        enrolled = self.folder.keys.in_force(unverified.frame.sender)
        return bool(enrolled and enrolled.key.signed(unverified.body, unverified.signature))

    def take(self, caller: socket.socket) -> None:
        async def connect() -> None:
            try:
                await self.loop.connect_accepted_socket(self.door, caller)
            except OSError:
                caller.close()

        work = connect()
        try:
            asyncio.run_coroutine_threadsafe(work, self.loop)
        except RuntimeError:  # the line has just ended
            work.close()
            caller.close()


class SharedPort:
    def __init__(self, address: Address) -> None:
        self._address = address
        self._lines: dict[Path, _Line] = {}
        self._strangers: dict[asyncio.Task[None], None] = {}
        self._names_read_s = clock()

    @asynccontextmanager
    async def admitting(self, path: Path, door: Door) -> AsyncIterator[None]:
        """For a line, in its own thread."""
        line = _Line(Folder(path), asyncio.get_running_loop(), door)
        line.read_names()
        if twin := next((each for each in list(self._lines.values()) if each.names & line.names), None):
            cause = tr("{path} is served there with the same key", path=twin.folder.path)
            raise _cannot_listen(self._address, cause)
        self._lines[path] = line
        try:
            yield
        finally:
            del self._lines[path]

    async def run(self) -> None:
        server = await _listen(self._address, lambda: _Arrival(self._receive))
        try:
            await asyncio.Event().wait()
        finally:
            server.close()
            for task in self._strangers:
                task.cancel()

    def _receive(self, caller: socket.socket) -> None:
        def forget(task: asyncio.Task[None]) -> None:
            self._strangers.pop(task, None)
            caller.close()

        task = asyncio.create_task(self._direct(caller))
        self._strangers[task] = None
        task.add_done_callback(forget)
        if len(self._strangers) > MAX_STRANGERS * max(len(self._lines) // 10, 1):
            oldest = next(iter(self._strangers))
            del self._strangers[oldest]
            oldest.cancel()

    async def _direct(self, caller: socket.socket) -> None:
        """A caller whom no line claims is hung up on. There is no journal that could count it."""
        with suppress(OSError, OversizedFrameError):
            async with asyncio.timeout(PROVE_WITHIN_S):
                line = await self._wanted_by(caller)
            if line:
                line.take(socket.socket(fileno=caller.detach()))

    async def _wanted_by(self, caller: socket.socket) -> _Line | None:
        seen = b""
        while opening := await _first_bytes(caller):
            if opening != seen and begins_tls(opening):
                with suppress(ssl.SSLWantReadError):
                    return await self._named(_server_name_in(opening))
            elif opening != seen and (frames := list(FrameReader(MAX_FRAME_TO_CENTRE_BYTES).feed(opening))):
                unverified, lines = peek(frames[0]), list(self._lines.values())
                return unverified and next(
                    (each for each in lines if each.has_enrolled_the_signer_of(unverified)), None
                )
            seen = opening
            await asyncio.sleep(_LOOKS_AGAIN_S)
        return None

    async def _named(self, name: str | None) -> _Line | None:
        lines = list(self._lines.values())
        is_unknown = not any(name in each.names for each in lines)
        if name and is_unknown and clock() > self._names_read_s + _READS_KEYS_EVERY_S:  # a key may be new
            self._names_read_s = clock()
            await asyncio.gather(*(asyncio.to_thread(each.read_names) for each in lines))
        return next((each for each in lines if name in each.names), None)


class _Arrival(asyncio.Protocol):
    """Takes a connection from asyncio before anything is read from it."""

    def __init__(self, receive: Callable[[socket.socket], None]) -> None:
        self._receive = receive

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        assert isinstance(transport, asyncio.Transport)
        with suppress(OSError):
            self._receive(transport.get_extra_info("socket").dup())
        transport.abort()


async def _first_bytes(caller: socket.socket) -> bytes:
    """They stay unread. Nothing, once the caller has hung up."""
    loop, readable = asyncio.get_running_loop(), asyncio.Event()
    loop.add_reader(caller, readable.set)
    try:
        await readable.wait()
    finally:
        loop.remove_reader(caller)
    return caller.recv(_OPENING_BYTES, socket.MSG_PEEK)


def _server_name_in(hello: bytes) -> str | None:
    """Begins a handshake only to hear the name. Raises `SSLWantReadError` if the hello is not whole yet."""
    names: list[str | None] = []

    def note(_: object, name: str | None, __: object) -> int:
        names.append(name)
        return ssl.ALERT_DESCRIPTION_UNRECOGNIZED_NAME

    incoming = ssl.MemoryBIO()
    incoming.write(hello)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.sni_callback = note
    try:
        context.wrap_bio(incoming, ssl.MemoryBIO(), server_side=True).do_handshake()
    except ssl.SSLWantReadError:
        raise
    except ssl.SSLError:
        pass
    return names[0] if names else None


async def _listen(address: Address, door: Door) -> asyncio.Server:
    try:
        return await asyncio.get_running_loop().create_server(door, *address, backlog=_BACKLOG)
    except (OSError, UnicodeError) as error:
        raise _cannot_listen(address, error) from None


def _cannot_listen(address: Address, cause: object) -> InputError:
    return InputError(tr("Cannot listen on {address}: {cause}.", address=address, cause=cause))
