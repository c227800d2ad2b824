"""The board's end of the feed. It writes nothing but its login, and dials again whenever the feed breaks."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from functools import partial

import msgspec

from centre.board.board import Board
from centre.board.messages import MAX_MESSAGE_BYTES, Message
from radioblock.errors import InputError
from radioblock.language import mark, tr
from radioblock.radio.credentials import Credentials
from radioblock.radio.login import HEARTBEAT, LoginRefusedError, log_in
from radioblock.radio.renewal import Reader
from radioblock.radio.tls import ForeignCentreError
from radioblock.radio.wire import Address

_REDIAL_S, _GIVES_UP_AFTER_S = 1.0, 10.0
_DECODER: msgspec.json.Decoder[Message] = msgspec.json.Decoder(Message)


@asynccontextmanager
async def following(
    board: Board, locate: Callable[[], Address | None], key: Credentials | None = None
) -> AsyncIterator[None]:
    """`locate` is asked before each call, since a centre that starts again may take another port."""
    reader = Reader(key) if key else None
    work = [_follow(board, locate, reader), *([reader.renewal.run()] if reader else [])]
    tasks = list(map(asyncio.create_task, work))
    try:
        yield
    finally:
        for task in tasks:
            task.cancel()


async def _follow(board: Board, locate: Callable[[], Address | None], key: Reader | None) -> None:
    while True:
        if address := locate():
            board.trouble = partial(tr, await _listen(board, address, key), address=address)
        else:
            board.trouble = partial(tr, mark("The centre is not running."))
        await asyncio.sleep(_REDIAL_S)


async def _listen(board: Board, address: Address, key: Reader | None) -> str:
    """Until the feed ends. Says why it has."""
    writer, has_heard, has_beaten = None, False, False
    wrong_port = mark("What {address} sends is not for a board. Is that the centre's board_port?")
    try:
        async with asyncio.timeout(_GIVES_UP_AFTER_S) as patience:
            if key:
                reader, writer = await log_in(address, key.renewal.credentials, MAX_MESSAGE_BYTES)
                key.logged_in_at = address
            else:
                reader, writer = await asyncio.open_connection(*address, limit=MAX_MESSAGE_BYTES)
            while True:
                if (line := await reader.readuntil()) != HEARTBEAT:
                    board.hear(_DECODER.decode(line))
                    has_heard = True
                    patience.reschedule(asyncio.get_running_loop().time() + _GIVES_UP_AFTER_S)
                else:
                    has_beaten = True
    except LoginRefusedError:
        return mark("The centre at {address} refuses this key.")
    except ForeignCentreError:
        return mark("The centre at {address} is not the one that enrolled this key.")
    except asyncio.IncompleteReadError:
        if not (key or has_heard):
            return mark("The centre at {address} sends nothing. From another machine, a board needs --key.")
        return mark("No link to the centre at {address}.")
    except (OSError, UnicodeError) as error:
        # The port of the events takes the same key, and on a quiet line sends only heartbeats.
        is_quiet = isinstance(error, TimeoutError) and has_beaten and not has_heard
        return wrong_port if is_quiet else mark("No link to the centre at {address}.")
    except (msgspec.DecodeError, asyncio.LimitOverrunError, RecursionError, InputError):
        return wrong_port
    finally:
        if writer:
            writer.transport.abort()
