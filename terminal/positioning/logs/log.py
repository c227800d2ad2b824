"""A log's readings, and the fixes that a terminal would have made of them."""

import itertools
import statistics
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import ClassVar

from radioblock.files.account import Account, Notes
from radioblock.language import mark, tr
from radioblock.line.plane import distance_m
from terminal.events import Fix
from terminal.positioning.receiver.choice import Choice
from terminal.positioning.receiver.readings import NoFix, Reading

RECORDS = mark("Records of the log")
_STEPS_EACH_SIDE = 2


@dataclass(slots=True)
class Log:
    DATED_FROM_S: ClassVar[float] = 1e8
    """Smaller times count from the start of the log, or from its first midnight."""

    readings: list[Reading] = field(default_factory=list)
    skipped: int = 0
    first_skipped: str = ""
    """Where the first skipped line is, and what is wrong with it."""
    dated: bool = True
    notes: Notes = field(default_factory=Notes, compare=False)
    """Names whatever the file holds that was not used."""

    def add(self, reading: Reading, name: str, account: Account) -> None:
        """Of several with one time, the first is kept: a logger has dropped the fractions of a second."""
        if not self.readings or self.readings[-1].time_s != reading.time_s:
            self.readings.append(reading)
            account.use(name)
        else:
            account.leave_out(name, tr("It has the same time as the one before."))

    def leave_out(self, what: object, name: str, account: Account) -> None:
        """For a record that cannot be read."""
        self.skip(what)
        account.leave_out(name, tr("It cannot be read."))

    def skip(self, what: object) -> None:
        self.skipped += 1
        self.first_skipped = self.first_skipped or "".join(filter(str.isprintable, str(what)[:200]))

    def complaints(self) -> list[str]:
        words = tr(
            "Lines that could not be read: {count}. The first: {what}",
            count=self.skipped,
            what=self.first_skipped,
        )
        return [words] if self.skipped else []

    @property
    def has_speeds(self) -> bool:
        placed = [each for each in self.readings if each.lat is not None]
        return 2 * sum(each.speed_mps is not None for each in placed) > len(placed)

    def fixes(self) -> Iterator[tuple[float, Fix | NoFix]]:
        """Each fix with its time. Unlike a terminal, a log without speeds makes do with its positions."""
        choice, made_mps = Choice(), {} if self.has_speeds else self._speeds_from_positions()
        for at, reading in enumerate(self.readings):
            if outcome := choice.take(reading.device, reading.fix(made_mps.get(at)), reading.time_s):
                yield reading.time_s, outcome

    def _speeds_from_positions(self) -> dict[int, float]:
        """A speed for each reading's index: the median of those between its device's fixes around it."""
        tracks: dict[str, list[tuple[int, float, tuple[float, float]]]] = {}
        for at, each in enumerate(self.readings):
            if each.lat is not None and each.lon is not None:
                tracks.setdefault(each.device, []).append((at, each.time_s, (each.lon, each.lat)))
        speeds_mps = {}
        for track in tracks.values():
            steps_mps = [
                distance_m(here, there) / max(abs(later_s - time_s), 0.01)
                for (_, time_s, here), (_, later_s, there) in itertools.pairwise(track)
            ]
            for index, (at, _, _) in enumerate(track):
                around = steps_mps[max(index - 1 - _STEPS_EACH_SIDE, 0) : index + _STEPS_EACH_SIDE]
                speeds_mps[at] = statistics.median(around or [0.0])
        return speeds_mps
