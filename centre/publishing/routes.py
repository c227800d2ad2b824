"""The publisher's site. Every route is a GET, and is answered from what was last heard."""

import asyncio
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from urllib.parse import quote

from google.protobuf.json_format import MessageToJson
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route

from centre.board.board import SILENT_AFTER_S
from centre.publishing.metrics import LineMetrics
from centre.publishing.realtime import Realtime
from radioblock.language import tr
from radioblock.web.site import as_json

_FILES = {
    f"{feed.replace('_', '-')}.{form}": (feed, form)
    for feed in ("trip_updates", "vehicle_positions")
    for form in ("pb", "json")
}
_NOT_FOUND, _UNAVAILABLE = 404, 503


def publishing_site(lines: Sequence[Realtime], tell: Callable[[str], None]) -> Starlette:
    """It follows the lines while it runs. `tell` hears when one's feeds are withheld, and when no longer."""
    by_name, collector = {each.line.name: each for each in lines}, LineMetrics([each.line for each in lines])

    async def index(_: Request) -> Response:
        return as_json({"metrics": "/metrics", "lines": [_described(each) for each in lines]})

    async def metrics(_: Request) -> Response:
        return Response(generate_latest(collector), media_type=CONTENT_TYPE_PLAIN_0_0_4)

    async def realtime(request: Request) -> Response:
        name, file = request.path_params["line"], request.path_params["file"]
        if name not in by_name or file not in _FILES:
            return PlainTextResponse(tr("There is no such feed. They are listed at /."), _NOT_FOUND)
        if (feeds := by_name[name].feeds()) is None:
            return PlainTextResponse(by_name[name].why_withheld(), _UNAVAILABLE)
        feed, form = _FILES[file]
        if form == "pb":
            return Response(getattr(feeds, feed).SerializeToString(), media_type="application/x-protobuf")
        text = MessageToJson(getattr(feeds, feed), preserving_proto_field_name=True, ensure_ascii=False)
        return Response(text, media_type="application/json")

    @asynccontextmanager
    async def following(_: Starlette) -> AsyncIterator[None]:
        async with AsyncExitStack() as stack:
            for each in lines:
                await stack.enter_async_context(each.line.followed())
            stack.callback(asyncio.create_task(_tell_changes(lines, tell)).cancel)
            yield

    routes = [Route("/", index), Route("/metrics", metrics), Route("/lines/{line}/{file}", realtime)]
    return Starlette(routes=routes, lifespan=following)


def _described(realtime: Realtime) -> dict[str, object]:
    line = realtime.line
    return {
        "line": line.name,
        "up": line.acting.present is not None,
        "withheld": realtime.why_withheld(),
        "feeds": [f"/lines/{quote(line.name, safe='')}/{file}" for file in _FILES],
    }


async def _tell_changes(lines: Sequence[Realtime], tell: Callable[[str], None]) -> None:
    said: dict[str, str] = {}
    while True:
        await asyncio.sleep(SILENT_AFTER_S)
        for each in lines:
            name, text = each.line.name, each.why_withheld() or tr("Its metrics and feeds are live.")
            if said.get(name) != text:
                said[name] = text
                tell(f"{name}: {text}")
