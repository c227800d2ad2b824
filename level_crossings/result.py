"""A design, worked out and checked."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from level_crossings import reverse
from level_crossings.calculation import calculate
from level_crossings.design import Design
from level_crossings.remarks import Remark, remarks_on
from level_crossings.working import Working
from radioblock.errors import concerning

DIRECTIONS = ("up", "down")


@dataclass(frozen=True, slots=True)
class Result:
    design: Design
    working: Working
    verdicts: dict[str, reverse.Verdict]
    further_checks: dict[str, reverse.PreRinging | reverse.Sighting]
    """By the symbol that each checks."""
    remarks: list[Remark]

    @classmethod
    def of(cls, design: Design, path: Path | None = None) -> "Result":
        """Works the design out and checks it. An error names `path`."""
        with concerning(path):
            working = calculate(design)
        verdicts = {way: reverse.check(design, way, working[f"Lp_{way}"]) for way in DIRECTIONS}
        return cls(design, working, verdicts, dict(_further_checks(design, working)), remarks_on(working))

    @property
    def agrees(self) -> bool:
        return self.lengths_agree and all(check.agrees for check in self.further_checks.values())

    @property
    def lengths_agree(self) -> bool:
        zones_m = (verdict.inputs.zone_m for verdict in self.verdicts.values())
        same_zone = all(abs(zone_m - self.working["dp"]) <= reverse.WITHIN_M for zone_m in zones_m)
        return same_zone and all(verdict.agrees for verdict in self.verdicts.values())


def _further_checks(
    design: Design, working: Working
) -> Iterator[tuple[str, reverse.PreRinging | reverse.Sighting]]:
    for symbol in ("tz", "tzz"):
        if symbol in working.values:
            yield symbol, reverse.check_pre_ringing(design, working[symbol], beyond_the_track=symbol == "tzz")
    for way in DIRECTIONS:
        if (symbol := f"Lpp_{way}") in working.values:
            yield symbol, reverse.check_sighting(design, way, working[symbol], working[f"Lp_{way}"])
