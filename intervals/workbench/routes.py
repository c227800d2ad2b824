"""What the page may ask. Changes are made one at a time, on the event loop."""

import asyncio
import tempfile
from collections.abc import AsyncIterator
from contextlib import aclosing
from pathlib import Path, PurePath
from typing import Generic, Literal, TypeVar

import msgspec
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import Response, StreamingResponse
from starlette.routing import Route

from intervals.workbench.bench import Bench
from intervals.workbench.downloads import exported
from intervals.workbench.edits import Edit
from intervals.workbench.jobs import Progress, running
from intervals.workbench.line_view import line_view
from intervals.workbench.tasks import Task
from intervals.workbench.view import View
from radioblock.errors import InputError
from radioblock.files.archive import MAX_UNPACKED_BYTES
from radioblock.files.disk import MAX_FILE_BYTES
from radioblock.language import tr
from radioblock.units import parse_date
from radioblock.web.site import as_json, chunks_within, site

T = TypeVar("T")
Step = Literal["undo", "redo", "save", "reopen", "keep_as_variant", "drop_variant", "swap_with_variant"]
_MOST_ASKED_BYTES = 200_000
_LONGEST_NAME = 100


class _Asked(msgspec.Struct, Generic[T], forbid_unknown_fields=True):
    revision: int
    what: T


def workbench(bench: Bench, port: int, tiles: str | None = None) -> Starlette:
    routes = _Routes(bench)
    reading = {
        "/work": routes.work,
        "/line": routes.line,
        "/finding/{revision:int}/{at:int}": routes.finding,
        "/occupation": routes.occupation,
        "/rosters": routes.rosters,
        "/export/{name}": routes.export,
    }
    changing = {"/edit": routes.edit, "/step": routes.step, "/task": routes.task, "/open": routes.open}
    listed = [Route(path, each) for path, each in reading.items()]
    listed += [Route(path, each, methods=["POST"]) for path, each in changing.items()]
    return site(Path(__file__).with_name("static"), listed, port, tiles)


class _Routes:
    def __init__(self, bench: Bench) -> None:
        self._bench, self._view = bench, View(bench)

    async def work(self, _: Request) -> Response:
        return as_json(self._view.work())

    async def line(self, _: Request) -> Response:
        return as_json(line_view(self._bench.work.plan))

    async def occupation(self, _: Request) -> Response:
        return as_json(self._view.occupation())

    async def rosters(self, _: Request) -> Response:
        return as_json(self._view.rosters())

    async def finding(self, request: Request) -> Response:
        self._bench.expect(request.path_params["revision"])
        found = self._bench.findings[request.path_params["at"] :][:1]
        return as_json(self._view.explained(found[0])) if found else Response(status_code=404)

    async def export(self, request: Request) -> Response:
        name, content = await asyncio.to_thread(exported, self._bench.work, request.path_params["name"])
        headers = {"Content-Disposition": f'attachment; filename="{name}"'}
        return Response(content, headers=headers, media_type="application/octet-stream")

    async def edit(self, request: Request) -> Response:
        edit = await self._asked(request, _Asked[Edit])
        self._bench.change(edit.made_to(self._bench.work))
        return await self.work(request)

    async def step(self, request: Request) -> Response:
        getattr(self._bench, await self._asked(request, _Asked[Step]))()
        return await self.work(request)

    async def task(self, request: Request) -> Response:
        """A line of JSON for each report of progress, and one for the end. Hanging up cancels it."""
        task = await self._asked(request, _Asked[Task])
        lines = (msgspec.json.encode(each) + b"\n" async for each in self._told(task))
        return StreamingResponse(lines, media_type="application/x-ndjson")

    async def open(self, request: Request) -> Response:
        """The file is read under its own name, which says its format, in a temporary folder."""
        bench, typed, revision = self._bench, request.query_params, self._bench.revision
        name = "".join(filter(str.isprintable, PurePath(typed.get("name", "")).name))[-_LONGEST_NAME:].lstrip(
            "."
        )
        date, notes = parse_date(typed["date"]) if typed.get("date") else None, list[str]()
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, name or "timetable")
            limit_bytes = MAX_UNPACKED_BYTES if path.suffix.lower() == ".zip" else MAX_FILE_BYTES
            with await asyncio.to_thread(path.open, "wb") as file:
                async for chunk in chunks_within(request, limit_bytes):
                    await asyncio.to_thread(file.write, chunk)
            try:
                opened = await asyncio.to_thread(bench.work.opening, path, date, notes)
            except InputError as error:
                raise InputError(str(error).replace(f"{folder}/", "")) from None
        bench.expect(revision)
        bench.change(opened, *(note.replace(f"{folder}/", "") for note in notes))
        return await self.work(request)

    async def _told(self, task: Task) -> AsyncIterator[object]:
        bench, revision = self._bench, self._bench.revision
        try:
            async with aclosing(running(task, bench.work)) as reports:
                async for told in reports:
                    if isinstance(told, Progress):
                        yield told._asdict()
                        continue
                    bench.expect(revision)
                    if told.timetable is not None:
                        bench.change(bench.work.with_trains(*told.timetable))
                    yield {"words": told.words, "has_changed": told.timetable is not None, **told.more}
        except InputError as error:
            yield {"error": str(error)}

    async def _asked(self, request: Request, shape: type[_Asked[T]]) -> T:
        body = b"".join([chunk async for chunk in chunks_within(request, _MOST_ASKED_BYTES)])
        try:
            asked = msgspec.json.decode(body, type=shape)
        except (msgspec.MsgspecError, UnicodeError) as error:
            raise InputError(tr("The request cannot be read: {cause}.", cause=error)) from None
        self._bench.expect(asked.revision)
        return asked.what
