"""The live board of a demo's day. It is told what a real centre would tell it."""

import contextlib
import math
from collections.abc import Callable, Iterator
from pathlib import Path

from centre.board.board import Board
from centre.board.messages import Railway
from centre.board.routes import USUAL_PORT, board_site
from centre.board.telling import present_of, runs_of
from centre.routing.outlook import HORIZON_S
from dispatching.forecast.day import Day
from radioblock.errors import InputError
from radioblock.web.serving import address_of, in_the_background, listening, port_of
from sim.training.demo.stage import Stage

_EVERY_S, _RUNS_EVERY_S, _UNWATCHED_AFTER_S = 0.5, 2.0, 5.0


class StageBoard:
    def __init__(self, stage: Stage) -> None:
        self._world, self.board = stage.world, Board()
        self._present_s = self._runs_s = -math.inf
        line = stage.world.scenario.line
        self.board.hear(Railway(line.spec, line.drawn))

    def tell(self) -> None:
        """It may be called at every frame. No forecast is made while nobody looks."""
        board, office, real_s = self.board, self._world.office, self.board.now_s()
        is_watched = real_s < board.looked_at_s + _UNWATCHED_AFTER_S
        if not office.working or real_s < self._present_s + _EVERY_S:
            return
        if is_watched and real_s >= self._runs_s + _RUNS_EVERY_S:
            self._runs_s = real_s
            board.hear(runs_of(office.centre, self._forecast(), self._world.now_s))
        self._present_s = board.now_s()
        board.hear(present_of(office.desk, self._world.now_s, self._present_s))

    def _forecast(self) -> Day | None:
        try:
            day = self._world.office.desk.outlook.glance(self._world.now_s)
            day.run(day.now_s + HORIZON_S)
        except InputError:
            return None
        return day


@contextlib.contextmanager
def showing(stage: Stage, address_file: Path) -> Iterator[Callable[[], None]]:
    """Serves the board while the block runs. It gives the function that keeps the board up to date."""
    shown, listener = StageBoard(stage), listening(0, USUAL_PORT)
    with in_the_background(board_site(shown.board, port_of(listener)), listener):
        address_file.write_text(address_of(listener), "utf-8")
        yield shown.tell
