"""What the command `sim` does, for programs."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, replace
from os import PathLike, fspath
from pathlib import Path

from sim.commands.scenario import disturbed, load_scenario, parse_level
from sim.day.running import simulate


@dataclass(frozen=True, slots=True)
class Day:
    went_well: bool
    """Every train arrived, with no collision, derailment, conflict or deadlock."""
    delays_s: Mapping[str, float | None]
    """Each train's delay at its last place. None for one that never got there."""
    figures: Mapping[str, int | float | str]
    """Counts and means, under the keys that `sim --json` gives them."""


def simulate_day(
    line: str | PathLike[str],
    *,
    timetable: str | PathLike[str] | None = None,
    date: datetime.date | None = None,
    level: str = "rb1",
    seed: int = 0,
    delay_min: float = 0.0,
    faults: str = "",
    signatures: bool = True,
) -> Day:
    """The arguments are those of `sim`. What an import left out is said on standard error."""
    loaded = load_scenario(
        fspath(line), Path(timetable) if timetable else None, date.isoformat() if date else None
    )
    equipped = replace(loaded, level=parse_level(level), signatures=signatures)
    outcome = simulate(disturbed(equipped, seed, str(delay_min), faults))
    return Day(outcome.went_well, {log.train.number: log.delay_s for log in outcome.logs}, outcome.figures())
