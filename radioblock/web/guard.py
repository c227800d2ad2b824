"""Any page in the user's browser can send requests to a port on this machine. Only our own are answered."""

from collections.abc import Iterable

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from radioblock.language import tr

OWN_NAMES = ("127.0.0.1", "localhost")
_HTTP_PORT = 80
_POLICY = (
    "default-src 'self'; img-src 'self' data: {images}; object-src 'none'; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'"
)


def why_refused(method: str, host: str | None, origin: str | None, site: str | None, port: int) -> str | None:
    """`site` is the browser's Sec-Fetch-Site, and is left out for a link that the user has followed."""
    hosts = {f"{name}:{port}" for name in OWN_NAMES}.union(OWN_NAMES if port == _HTTP_PORT else ())
    if host not in hosts:
        return tr("This server answers only to {address}.", address=f"http://{OWN_NAMES[0]}:{port}/")
    is_foreign = origin not in (None, f"http://{host}") or site not in (None, "same-origin", "none")
    if is_foreign or (origin is None and method not in ("GET", "HEAD")):
        return tr("This server answers only its own pages.")
    return None


def protective_headers(image_origins: Iterable[str] = ()) -> dict[str, str]:
    """With these, the browser itself keeps a page from other hosts, and from running any text as a script."""
    return {
        "Content-Security-Policy": _POLICY.format(images=" ".join(image_origins)),
        "X-Content-Type-Options": "nosniff",
        "Cross-Origin-Resource-Policy": "same-origin",
        "Cache-Control": "no-store",
    }


class Guard:
    def __init__(self, app: ASGIApp, port: int, image_origins: Iterable[str] = ()) -> None:
        self._app, self._port, self._headers = app, port, protective_headers(image_origins)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
            return

        async def protected(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(self._headers)
            await send(message)

        headers, method = Headers(scope=scope), scope.get("method", "WEBSOCKET")
        is_link = method == "GET" and scope["path"] == "/" and headers.get("sec-fetch-mode") == "navigate"
        site = None if is_link else headers.get("sec-fetch-site")
        cause = why_refused(method, headers.get("host"), headers.get("origin"), site, self._port)
        await (PlainTextResponse(cause, 403) if cause else self._app)(scope, receive, protected)
