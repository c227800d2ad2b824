"""Joins a terminal to its board and its recorder."""

import math
from collections.abc import Callable
from pathlib import Path

from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.radio.messages import Brake, CrossingState, Level
from terminal import events
from terminal.display import is_intervention
from terminal.hardware.board import Board
from terminal.hardware.recorder import Recorder
from terminal.hardware.settings import load_settings
from terminal.logic.terminal import Terminal
from terminal.supervision.speed import Status

_CHIME_S = 0.3
_STATE_EVERY_S = 1.0


class Wiring:
    def __init__(self, path: Path, level: Level) -> None:
        """Opens the pins with the brake applied, and runs the self-test."""
        self.settings = settings = load_settings(path)
        if level is Level.RB2 and not settings.pins.odometer:
            raise InputError(tr("{path}: RB2 needs the pin 'odometer'.", path=path))
        self._board = Board(settings)
        try:
            self._board.self_test()
            self.recorder = Recorder(path.parent / settings.recorder, int(settings.recorder_mb * 1e6))
        except InputError:
            self._board.close()
            raise
        self._chime_causes: tuple[object, ...] = ()
        self._chime_until_s = self._recorded_s = -math.inf
        self._recorded: dict[str, object] = {}

    @property
    def trouble(self) -> str | None:
        if self._board.brake_fails:
            return tr("THE BRAKE HAS NOT APPLIED. Stop the train.")
        return tr("The recorder cannot write.") if self.recorder.fails else None

    def close(self) -> None:
        self._board.close()
        self.recorder.close()

    def cycle(self, terminal: Terminal, press: Callable[[events.Event], None], now_s: float) -> None:
        for event in self._board.read(now_s):
            press(event)
        is_released = now_s <= terminal.braking.released_until_s
        self._board.allow_traction(allowed=is_released and not terminal.cuts_traction)
        self._board.pulse_brake(released=is_released, now_s=now_s)
        self._board.show(buzzes=self._buzzes(terminal, now_s), frees_key=terminal.modes.key_is_free)

    def after(self, event: events.Event | None, terminal: Terminal, now_s: float) -> None:
        """The brake does not wait for the next cycle. Without an event, a message has come."""
        if now_s > terminal.braking.released_until_s:
            self._board.apply_brake(now_s)
        if isinstance(event, events.Fix):
            self.recorder.fix(event)
        elif event and not isinstance(event, events.Tick | events.Odometry):
            self.recorder.note("INPUT", input=repr(event))
        held, position = terminal.permission, terminal.position
        state: dict[str, object] = {
            "train": held and held.train,
            "serial": held and held.serial,
            "steps": held and [held.first_step, held.last_step],
            "to": held and held.end_place,
            "mode": terminal.mode,
            "level": terminal.level,
            "brake": terminal.brake,
        }
        is_due = terminal.is_known_to_move and now_s >= self._recorded_s + _STATE_EVERY_S
        if state != self._recorded or is_due:
            self._recorded, self._recorded_s = state, now_s
            km = position and round(terminal.line.km_at(position.section, position.middle_m), 3)
            self.recorder.note("STATE", **state, km=km, speed_mps=terminal.locator.speed_mps)

    def _buzzes(self, terminal: Terminal, now_s: float) -> bool:
        """It buzzes steadily before and during an intervention, and once for anything else to look at."""
        status = terminal.status
        crossings = terminal.level_crossings
        causes = (
            terminal.brake is Brake.UNACKNOWLEDGED,
            status is not Status.NORMAL,
            bool(terminal.journey.unheeded),
            terminal.level is not terminal.fitted,
            is_intervention(terminal.brake),
            *(crossings.state(name) is CrossingState.FAULTY for name in terminal.line.protected),
        )
        if any(now and not before for now, before in zip(causes, self._chime_causes, strict=False)):
            self._chime_until_s = now_s + _CHIME_S
        self._chime_causes = causes
        intervenes = is_intervention(terminal.brake) and not terminal.is_certainly_standing(now_s)
        return (
            intervenes or terminal.vigilance.calls or status is Status.WARNING or now_s < self._chime_until_s
        )
