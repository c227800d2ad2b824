"""The days that a campaign has finished, one line of JSON each, so that it can be resumed."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import msgspec

from radioblock.errors import InputError
from radioblock.files.toml import unknown_format
from radioblock.language import tr
from radioblock.movement.braking import BrakePosition
from radioblock.radio.messages import Level
from sim.campaign.days import Day
from sim.scenario.model import Scenario

FORMAT = 1
MAX_LINE_BYTES = 100_000
_USUAL_BRAKE_POSITION = f", brake_position={BrakePosition.P!r}"


class _Header(msgspec.Struct, frozen=True):
    format: int
    campaign: str
    """A hash of everything but the seeds."""


def identity(scenario: Scenario, levels: tuple[Level, ...]) -> str:
    trains = [
        (
            train.number,
            train.vehicle,
            [(call.place.name, call.arrival_s, call.departure_s, call.track) for call in train.calls],
        )
        for train in scenario.timetable
    ]
    settings = (levels, sorted(scenario.faults), scenario.mean_delay_s, scenario.routing, scenario.signatures)
    # Format 1 hashes this text. A field that is newer than it counts only where it is not the default.
    text = repr((scenario.line.fingerprint, trains, settings)).replace(_USUAL_BRAKE_POSITION, "")
    return hashlib.sha256(text.encode()).hexdigest()[:32]


@contextmanager
def kept(path: Path | None, campaign: str) -> Iterator[tuple[list[Day], Callable[[Day], object]]]:
    """The days done so far, and a way to add one."""
    if path is None:
        yield [], lambda _: None
        return
    with path.open("a+b", buffering=0) as file:
        days, whole_bytes = _read(path, campaign)
        file.truncate(whole_bytes)  # a last line that was cut off is run again
        if not whole_bytes:
            file.write(msgspec.json.encode(_Header(FORMAT, campaign)) + b"\n")
        yield days, lambda day: file.write(msgspec.json.encode(day) + b"\n")


def _read(path: Path, campaign: str) -> tuple[list[Day], int]:
    with path.open("rb") as file:
        if not (first := file.readline(MAX_LINE_BYTES)):
            return [], 0
        days, whole_bytes = [], len(first)
        try:
            header = msgspec.json.decode(first, type=_Header)
            if header.format != FORMAT:
                raise InputError(unknown_format(path, header.format, FORMAT))
            if header.campaign != campaign:
                raise InputError(
                    tr("{path}: is of a campaign with another line, timetable or options.", path=path)
                )
            while (line := file.readline(MAX_LINE_BYTES)).endswith(b"\n") or len(line) == MAX_LINE_BYTES:
                days.append(msgspec.json.decode(line, type=Day))
                whole_bytes += len(line)
        except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
            raise InputError(
                tr("{path}: is not a campaign's file, or is damaged. It is left alone.", path=path)
            ) from None
    return days, whole_bytes if first.endswith(b"\n") else 0
