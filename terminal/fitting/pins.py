"""Tries the pins, and says what each missing one costs."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.radio.messages import Level
from terminal.fitting.findings import Finding, Part
from terminal.hardware.board import Board
from terminal.hardware.settings import Settings, load_settings


def try_pins(path: Path | None) -> Iterator[Finding]:
    """The brake is never released."""
    if path is None:
        words = tr("No pins were tried. Without them the terminal only shows that it would brake.")
        yield Finding(Part.PINS, words, tr("Name the vehicle's settings with --hardware."), Level.RB2)
        return
    settings = load_settings(path)
    try:
        with contextlib.closing(Board(settings)) as board:
            board.self_test()
            contacts = board.contacts()
    except InputError as error:
        yield Finding(Part.PINS, str(error), tr("Mend the wiring, or the settings."), Level.RB0)
        return
    closed, opened = (
        ", ".join(name for name, each in contacts.items() if each is state) or "–" for state in (True, False)
    )
    yield Finding(
        Part.PINS, tr("The self-test has passed. Closed: {closed}. Open: {open}.", closed=closed, open=opened)
    )
    yield from _unwired(settings)


def _unwired(settings: Settings) -> Iterator[Finding]:
    losses = {
        "brake_applied": tr("Nothing shows that the brake has applied."),
        "traction": tr("Traction is not cut before the brake."),
        "controller_open": tr("A train that rolls away in neutral is braked late."),
        "integrity": tr("A parting goes unseen, so a train that can part needs --hauled."),
        "other_cab": tr("After a turn the train is stopped a length early."),
        "backwards": tr("Without GNSS, a roll backwards counts as forwards."),
        "odometer": tr("There is no odometer."),
    }
    for name, words in losses.items():
        if getattr(settings.pins, name) is None:
            bars = Level.RB2 if name == "odometer" else None
            yield Finding(Part.PINS, words, tr("Wire the pin {name}.", name=name), bars)
