"""The board's end of the feed. It never writes a byte, and dials again whenever the feed breaks."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from functools import partial

import msgspec

from centre.board.board import Board
from centre.board.messages import MAX_MESSAGE_BYTES, Message
from radioblock.errors import InputError
from radioblock.language import mark, tr
from radioblock.radio.wire import Address

_REDIAL_S, _GIVES_UP_AFTER_S = 1.0, 10.0
_DECODER: msgspec.json.Decoder[Message] = msgspec.json.Decoder(Message)


@asynccontextmanager
async def following(board: Board, locate: Callable[[], Address | None]) -> AsyncIterator[None]:
    """`locate` is asked before each call, since a centre that starts again may take another port."""
    task = asyncio.create_task(_follow(board, locate))
    try:
        yield
    finally:
        task.cancel()


async def _follow(board: Board, locate: Callable[[], Address | None]) -> None:
    while True:
        if address := locate():
            board.trouble = partial(tr, await _listen(board, address), address=address)
        else:
            board.trouble = partial(tr, mark("The centre is not running."))
        await asyncio.sleep(_REDIAL_S)


async def _listen(board: Board, address: Address) -> str:
    """Until the feed ends. Says why it has."""
    writer = None
    try:
        async with asyncio.timeout(_GIVES_UP_AFTER_S) as patience:
            reader, writer = await asyncio.open_connection(*address, limit=MAX_MESSAGE_BYTES)
            while True:
                board.hear(_DECODER.decode(await reader.readuntil()))
                patience.reschedule(asyncio.get_running_loop().time() + _GIVES_UP_AFTER_S)
    except (OSError, UnicodeError, asyncio.IncompleteReadError):
        return mark("No link to the centre at {address}.")
    except (msgspec.DecodeError, asyncio.LimitOverrunError, RecursionError, InputError):
        return mark("What {address} sends is not for a board. Is that the centre's board_port?")
    finally:
        if writer:
            writer.transport.abort()
