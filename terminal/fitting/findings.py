"""What the check has found, and the levels that this leaves."""

from enum import StrEnum
from typing import NamedTuple

from radioblock.radio.messages import Level

LEVELS = (Level.RB0, Level.RB0_PLUS, Level.RB1, Level.RB2)


class Part(StrEnum):
    RECEIVER = "receiver"
    PINS = "pins"
    LINK = "link"


class Finding(NamedTuple):
    part: Part
    words: str
    change: str = ""
    """What to do about it, if anything."""
    bars: Level | None = None
    """The lowest level that it makes the vehicle unfit for."""


def fit_for(findings: list[Finding]) -> list[Level]:
    barred = (LEVELS.index(each.bars) for each in findings if each.bars)
    return list(LEVELS[: min(barred, default=len(LEVELS))])
