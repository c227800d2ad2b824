"""The board's site. Every route is a GET, and none reaches the centre."""

from pathlib import Path

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from centre.board.board import SILENT_AFTER_S, Board
from centre.board.departures import departures_from
from centre.board.graph import graph_of
from centre.board.ground import Ground
from centre.board.trains import notices_of, trains_of
from radioblock.web.site import as_json, site

USUAL_PORT = 8197


def board_site(board: Board, port: int, tiles: str | None = None) -> Starlette:
    async def state(request: Request) -> Response:
        return as_json(
            state_of(board, **{key: request.query_params.get(key) for key in ("stop", "line", "graph")})
        )

    return site(Path(__file__).with_name("static"), [Route("/state", state)], port, tiles)


def state_of(
    board: Board, stop: str | None = None, line: str | None = None, graph: str | None = None
) -> dict[str, object]:
    """`line` and `graph` are the stamps of those that the page has, which are then left out."""
    known, board.looked_at_s = board.known, board.now_s()
    ground, present = known.ground, known.present
    state: dict[str, object] = {"trouble": board.trouble() if board.trouble else None}
    if ground is None or present is None:
        return state
    if line != ground.line.fingerprint.hex():
        state["line"] = _line(ground)
    if graph != known.runs_stamp:
        state["graph"] = {"stamp": known.runs_stamp, "trains": graph_of(ground, known.runs)}
    stop = stop if stop and stop in ground.line.places else next(iter(ground.line.places))
    return state | {
        "age_s": max(board.now_s() - known.present_s, 0),
        "silent_after_s": SILENT_AFTER_S,
        "time_s": present.time_s,
        "training": present.training,
        "trains": trains_of(ground, present, known.runs.runs),
        "notices": notices_of(ground, present),
        "stop": stop,
        "departures": [each._asdict() for each in departures_from(stop, known.runs, present)],
    }


def _line(ground: Ground) -> dict[str, object]:
    line = ground.line
    return {
        "stamp": line.fingerprint.hex(),
        "name": line.name,
        "outline": ground.outline,
        "marks": ground.axis.described(),
        "stops": list(line.places),
    }
