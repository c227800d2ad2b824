"""Runs a site, on loopback unless it is given a host."""

import contextlib
import socket
import threading
import webbrowser
from collections.abc import Iterator

import uvicorn
from starlette.types import ASGIApp

from radioblock.commands.output import say
from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.web.guard import OWN_NAMES

_TRIES = 20
_ENDS_WITHIN_S = 2


def listening(port: int | None, usual: int, host: str = OWN_NAMES[0]) -> socket.socket:
    """On `port`, where 0 means any. Without one, on the `usual` port or the first free one after it."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for number in range(usual, usual + _TRIES) if port is None else [port]:
        try:
            listener = socket.create_server((host, number), family=family)
        except (OSError, TypeError) as error:  # the latter for a name that cannot be encoded
            address, cause = f"{host}:{number}", getattr(error, "strerror", error)
        else:
            # Otherwise an answer's body waits some 40 ms for its header to be acknowledged.
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return listener
    raise InputError(tr("Cannot listen on {address}: {cause}.", address=address, cause=cause))


def port_of(listener: socket.socket) -> int:
    return int(listener.getsockname()[1])


def address_of(listener: socket.socket) -> str:
    host = listener.getsockname()[0]
    return f"http://{f'[{host}]' if ':' in host else host}:{port_of(listener)}/"


def server_for(app: ASGIApp) -> uvicorn.Server:
    options = {"log_level": "error", "server_header": False, "proxy_headers": False, "ws": "none"}
    return uvicorn.Server(uvicorn.Config(app, timeout_graceful_shutdown=_ENDS_WITHIN_S, **options))  # type: ignore[arg-type]


def serve(app: ASGIApp, listener: socket.socket, *, browser: bool) -> None:
    """Until Ctrl+C or SIGTERM."""
    say(tr("It is at {address}. Ctrl+C ends it.", address=address_of(listener)), flush=True)
    if browser:
        threading.Thread(target=webbrowser.open, args=[address_of(listener)], daemon=True).start()
    with listener, contextlib.suppress(KeyboardInterrupt):
        server_for(app).run([listener])


@contextlib.contextmanager
def in_the_background(app: ASGIApp, listener: socket.socket) -> Iterator[None]:
    server = server_for(app)
    thread = threading.Thread(target=server.run, args=[[listener]], daemon=True)
    thread.start()
    try:
        yield
    finally:
        server.should_exit = True
        thread.join()
        listener.close()
