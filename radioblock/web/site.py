"""A page's files and routes as one application, in the language that its user has chosen."""

import contextlib
from collections.abc import AsyncIterator, Sequence
from pathlib import Path
from urllib.parse import urlsplit

import msgspec
from starlette.applications import Starlette
from starlette.middleware import Middleware
from starlette.requests import HTTPConnection, Request
from starlette.responses import FileResponse, Response
from starlette.routing import BaseRoute, Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Receive, Scope, Send

from radioblock import language
from radioblock.errors import InputError
from radioblock.language import Language, tr
from radioblock.web.guard import Guard

SHARED = Path(__file__).with_name("static")
LANGUAGE_COOKIE = "radioblock-language"
BAD_INPUT = 422


def site(static: Path, routes: Sequence[BaseRoute], port: int, tiles: str | None = None) -> Starlette:
    """`static` holds the page's index.html. An `InputError` reaches the page as {"error": its text}."""

    async def index(_: Request) -> Response:
        return FileResponse(static / "index.html")

    async def settings(_: Request) -> Response:
        return as_json({"language": language.spoken(), "texts": language.translations(), "tiles": tiles})

    async def refusal(_: Request, error: Exception) -> Response:
        return as_json({"error": str(error)}, BAD_INPUT)

    files = [Mount("/shared", StaticFiles(directory=SHARED)), Mount("/page", StaticFiles(directory=static))]
    return Starlette(
        routes=[Route("/", index), Route("/settings", settings), *routes, *files],
        middleware=[
            Middleware(_Speaking),
            Middleware(Guard, port, [_origin_of_tiles(tiles)] if tiles else []),
        ],
        exception_handlers={InputError: refusal},
    )


def as_json(document: object, status: int = 200) -> Response:
    return Response(msgspec.json.encode(document), status, media_type="application/json")


async def chunks_within(request: Request, limit_bytes: int) -> AsyncIterator[bytes]:
    """A request's body. It stops reading at the limit, or at once if the request says that it is longer."""
    too_large = InputError(tr("It is larger than the limit of {mb:g} MB.", mb=limit_bytes / 1e6))
    announced, read_bytes = request.headers.get("content-length", ""), 0
    if announced.isdecimal() and int(announced) > limit_bytes:
        raise too_large
    async for chunk in request.stream():
        if (read_bytes := read_bytes + len(chunk)) > limit_bytes:
            raise too_large
        yield chunk


def _origin_of_tiles(address: str) -> str:
    with contextlib.suppress(ValueError):
        parts = urlsplit(address)
        is_plain = all(each.isalnum() or each in ".-:" for each in parts.netloc)
        if (
            parts.scheme in ("http", "https")
            and parts.hostname
            and is_plain
            and all(f"{{{each}}}" in address for each in "zxy")
        ):
            return f"{parts.scheme}://{parts.netloc}"
    raise InputError(
        "--tiles: " + tr("Give an address such as {example}.", example="https://HOST/{z}/{x}/{y}.png")
    )


class _Speaking:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        chosen = HTTPConnection(scope).cookies.get(LANGUAGE_COOKIE) if scope["type"] == "http" else None
        with language.speaking(Language(chosen) if chosen in tuple(Language) else language.spoken()):
            await self._app(scope, receive, send)
