"""One day of a campaign, and the sum of many."""

import pickle
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from msgspec import Struct

from radioblock.radio.messages import Level
from sim.day.running import simulate
from sim.scenario.model import Scenario

_SUMMED = (
    "trains",
    "arrived",
    "collisions",
    "conflicting_permissions",
    "deadlocks",
    "emergency_brakes",
    "early_releases",
    "unexcused_releases",
    "unprotected_s",
    "unexcused_s",
    "doubts",
    "points_thrown",
    "crossing_passages",
    "short_warnings",
    "unavoidable_short_warnings",
)


class Day(Struct, frozen=True):
    seed: int
    level: Level
    failed: bool
    counts: dict[str, int] = {}
    faults: dict[str, int] = {}
    train_m: int = 0
    digest: str = ""
    crash: str | None = None
    """The error, if the simulator itself broke."""
    excused: dict[str, dict[str, int]] = {}
    """By cause, the `unprotected_s` and `early_releases` that no such system can know of."""


@dataclass(frozen=True, slots=True)
class Plan:
    """It travels to the workers, where it is unpacked once."""

    scenario: bytes
    levels: tuple[Level, ...]
    """The seeds take them in turn."""

    @classmethod
    def of(cls, scenario: Scenario, levels: Sequence[Level]) -> "Plan":
        return cls(pickle.dumps(scenario), tuple(levels))

    def run(self, seed: int) -> Day:
        level = self.levels[seed % len(self.levels)]
        try:
            outcome = simulate(replace(_unpacked(self.scenario), seed=seed, level=level))
        except Exception as error:
            return Day(seed, level, failed=True, crash=repr(error))
        figures = outcome.figures()
        counts = {key: int(figures[key]) for key in _SUMMED}
        failed = not outcome.went_well or counts["short_warnings"] > 0
        return Day(
            seed,
            level,
            failed,
            counts,
            {kind.value: count for kind, count in outcome.faults.items()},
            round(outcome.train_m),
            outcome.digest,
            excused=outcome.excused,
        )


@lru_cache(maxsize=1)
def _unpacked(packed: bytes) -> Scenario:
    scenario: Scenario = pickle.loads(packed)
    return scenario


def totals(days: Sequence[Day]) -> dict[str, object]:
    counts, faults = Counter[str](), Counter[str]()
    excused: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for day in days:
        for cause, figures in day.excused.items():
            excused[cause].update(figures)
        counts.update(day.counts)
        faults.update(day.faults)
    return {
        "days": len(days),
        **{key: counts[key] for key in _SUMMED},
        "train_km": round(sum(day.train_m for day in days) / 1000),
        "faults": dict(sorted(faults.items())),
        "excused": {cause: dict(figures) for cause, figures in sorted(excused.items())},
        "failed_seeds": sorted(day.seed for day in days if day.failed),
    }
