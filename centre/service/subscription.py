"""The reader's end of the events: it logs in at whichever centre acts, and dials again when that fails."""

import asyncio
import itertools
from collections.abc import Callable

from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.radio.carrier import patience_with
from radioblock.radio.credentials import Credentials
from radioblock.radio.login import HEARTBEAT, LoginRefusedError, log_in
from radioblock.radio.renewal import Reader
from radioblock.radio.tls import ForeignCentreError
from radioblock.radio.wire import MAX_FRAME_FROM_CENTRE_BYTES, Address

_REDIAL_S = 0.5


async def follow_events(
    credentials: Credentials, on_event: Callable[[bytes], None], tell: Callable[[str], None]
) -> None:
    """Gives each line to `on_event`. It ends only when every address in turn has refused for good."""
    reader = Reader(credentials)
    renewing = asyncio.create_task(reader.renewal.run())
    try:
        await _dial(reader, on_event, tell)
    finally:
        renewing.cancel()


async def _dial(reader: Reader, on_event: Callable[[bytes], None], tell: Callable[[str], None]) -> None:
    addresses = reader.renewal.credentials.addresses
    refusals: list[str] = []
    complaints: set[str] = set()

    def linked(address: Address) -> None:
        complaints.clear()
        reader.logged_in_at = address
        tell(tr("Reading the events of {address}.", address=address))

    for address in itertools.cycle(addresses):
        try:
            await _listen(address, reader.renewal.credentials, linked, on_event)
        except LoginRefusedError:
            refusals.append(tr("The centre at {address} refuses this key.", address=address))
        except ForeignCentreError:
            refusals.append(
                tr("The centre at {address} is not the one that enrolled this key.", address=address)
            )
        except (OSError, UnicodeError, asyncio.IncompleteReadError, asyncio.LimitOverrunError):
            refusals.clear()
        if len(refusals) == len(addresses):
            raise InputError(" ".join(refusals))
        complaint = refusals[-1] if refusals else tr("No link to the centre at {address}.", address=address)
        if complaint not in complaints:
            complaints.add(complaint)
            tell(complaint)
        await asyncio.sleep(_REDIAL_S)


async def _listen(
    address: Address,
    credentials: Credentials,
    on_login: Callable[[Address], None],
    on_event: Callable[[bytes], None],
) -> None:
    answer_s, silence_s = patience_with(credentials.addresses)
    async with asyncio.timeout(2 * answer_s):
        reader, writer = await log_in(address, credentials, MAX_FRAME_FROM_CENTRE_BYTES)
    try:
        on_login(address)
        while True:
            async with asyncio.timeout(silence_s):
                line = await reader.readuntil()
            if line != HEARTBEAT:
                on_event(line)
    finally:
        writer.transport.abort()
