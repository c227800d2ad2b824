"""A design, worked out and checked."""

from dataclasses import dataclass
from pathlib import Path

from level_crossings import reverse
from level_crossings.calculation import calculate
from level_crossings.design import Design
from level_crossings.working import Working
from radioblock.errors import concerning

DIRECTIONS = ("up", "down")


@dataclass(frozen=True, slots=True)
class Result:
    design: Design
    working: Working
    verdicts: dict[str, reverse.Verdict]

    @classmethod
    def of(cls, design: Design, path: Path | None = None) -> "Result":
        """Works the design out and checks it. An error names `path`."""
        with concerning(path):
            working = calculate(design)
        return cls(
            design, working, {way: reverse.check(design, way, working[f"Lp_{way}"]) for way in DIRECTIONS}
        )

    @property
    def agrees(self) -> bool:
        zones_m = (verdict.inputs.zone_m for verdict in self.verdicts.values())
        same_zone = all(abs(zone_m - self.working["dp"]) <= reverse.WITHIN_M for zone_m in zones_m)
        return same_zone and all(verdict.agrees for verdict in self.verdicts.values())
