"""The demo in a browser. Each tab gets a day of its own, in a process of its own, with that day's board."""

import copy
import secrets
import shlex
import socket
import tempfile
from collections.abc import Sequence
from pathlib import Path

import jinja2
from aiohttp import web
from aiohttp.typedefs import Handler
from textual_serve.server import Server, to_int

from radioblock.commands.output import say
from radioblock.language import spoken, tr
from radioblock.web.guard import protective_headers, why_refused
from radioblock.web.serving import address_of, port_of
from radioblock.web.site import SHARED
from sim.training.demo import BOARD_ADDRESS_FILE

_TAB = "{tab:[0-9a-f]{16}}"
_FONT_SIZE = 16
_ENDS_WITHIN_S = 1.0


def serve_demo(command: Sequence[str], listener: socket.socket) -> None:
    """Until Ctrl+C or SIGTERM."""
    with listener, tempfile.TemporaryDirectory(prefix="radioblock-") as boards:
        site = demo_site(command, port_of(listener), Path(boards))
        said = tr("It is at {address}. Ctrl+C ends it.", address=address_of(listener))
        web.run_app(
            site, sock=listener, shutdown_timeout=_ENDS_WITHIN_S, print=lambda _: say(said, flush=True)
        )


def demo_site(command: Sequence[str], port: int, boards: Path) -> web.Application:
    """Each tab's process writes the address of its board into a file in `boards`."""
    terminals, here = Server(shlex.join(command)), Path(__file__).parent
    page = jinja2.Template((here / "page.html").read_text("utf-8"), autoescape=True)

    async def index(request: web.Request) -> web.Response:
        text = page.render(
            host=request.host,
            tab=secrets.token_hex(8),
            font_size=to_int(request.query.get("fontsize", ""), _FONT_SIZE),
            language=spoken(),
            starting=tr("The day is being prepared…"),
            ended=tr("This demo has ended."),
            again=tr("Start again"),
            board=tr("Live board (F2)"),
        )
        return web.Response(text=text, content_type="text/html")

    async def terminal(request: web.Request) -> web.StreamResponse:
        own, file = copy.copy(terminals), boards / request.match_info["tab"]
        own.command = shlex.join(["env", f"{BOARD_ADDRESS_FILE}={file}", *command])
        try:
            return await own.handle_websocket(request)
        finally:
            file.unlink(missing_ok=True)

    async def board(request: web.Request) -> web.Response:
        try:
            raise web.HTTPSeeOther((boards / request.match_info["tab"]).read_text("utf-8"))
        except FileNotFoundError:
            raise web.HTTPNotFound(text=tr("This demo has ended.")) from None

    @web.middleware
    async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
        if cause := _why_refused(request, port):
            raise web.HTTPForbidden(text=cause)
        return await handler(request)

    site = web.Application(middlewares=[guard])
    site.on_response_prepare.append(_protect)
    site.add_routes(
        [
            web.get("/", index),
            web.get(f"/ws/{_TAB}", terminal),
            web.get(f"/board/{_TAB}", board),
            web.get("/download/{key}", terminals.handle_download),
            web.static("/static", terminals.statics_path),
            web.static("/page", here / "static"),
            web.static("/shared", SHARED),
        ]
    )
    return site


def _why_refused(request: web.Request, port: int) -> str | None:
    """A websocket starts a process, so it must name its origin, as a POST must."""
    headers = request.headers
    method = "WEBSOCKET" if request.path.startswith("/ws/") else request.method
    is_link = method == "GET" and request.path == "/" and headers.get("Sec-Fetch-Mode") == "navigate"
    site = None if is_link else headers.get("Sec-Fetch-Site")
    return why_refused(method, headers.get("Host"), headers.get("Origin"), site, port)


async def _protect(_: web.Request, response: web.StreamResponse) -> None:
    """The terminal writes style sheets of its own. Scripts are still taken only from this server."""
    response.headers.update(protective_headers())
    response.headers["Content-Security-Policy"] += "; style-src 'self' 'unsafe-inline'"
