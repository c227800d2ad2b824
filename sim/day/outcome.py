"""How a simulated day went."""

import hashlib
import statistics
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from radioblock.line.spec import Points
from sim.checks.checker import Collision, Conflict, Derailment
from sim.checks.positioning import Positioning
from sim.checks.protection import Tally
from sim.checks.warning_times import Passage
from sim.day.fleet import Fleet
from sim.people.run_log import Log
from sim.scenario.model import Fault


@dataclass(frozen=True, slots=True)
class Outcome:
    logs: tuple[Log, ...]
    collisions: tuple[Collision, ...]
    conflicts: tuple[Conflict, ...]
    stuck: tuple[str, ...]
    """The trains of a deadlock."""
    automatic_releases: int
    positioning: Positioning
    passages: tuple[Passage, ...] = ()
    warnings_s: dict[str, list[tuple[float, float]]] = field(default_factory=dict)
    """When each protected level crossing warned."""
    derailments: tuple[Derailment, ...] = ()
    train_m: float = 0.0
    faults: Counter[Fault] = field(default_factory=Counter)
    """How many of each kind were injected."""
    points_thrown: int = 0
    """How often crews threw points. Signallers' throws do not count."""
    run_throughs: int = 0
    protection: Tally | None = None
    """A drill has no tally, since its centre runs elsewhere."""
    doubts: int = 0
    """How many times track was put in doubt."""

    @classmethod
    def of(
        cls,
        fleet: Fleet,
        *,
        deadlocked: bool,
        faults: Mapping[Fault, int] | None = None,
        protection: Tally | None = None,
        doubts: int = 0,
    ) -> "Outcome":
        """`faults` are those that the fleet does not know of."""
        units, points = fleet.units.values(), fleet.railway.rails.points.values()
        cabs = fleet.terminal_cabs
        own = {
            Fault.GNSS: sum(cab.receiver.faults for cab in cabs),
            Fault.DRIVER: sum(len(log.lapses) for log in fleet.logs.values()),
            Fault.RESTART: sum(cab.restarts for cab in cabs),
            Fault.CROSSING: sum(site.faults for site in fleet.sites.named.values()),
        }
        return cls(
            logs=tuple(fleet.logs.values()),
            collisions=tuple(fleet.checker.collisions),
            conflicts=tuple(fleet.checker.conflicts),
            stuck=tuple(unit.train for unit in units if deadlocked),
            automatic_releases=sum(cab.automatic_releases for cab in cabs),
            derailments=tuple(fleet.checker.derailments),
            train_m=fleet.train_m,
            faults=Counter(own) + Counter(faults),
            points_thrown=sum(each.throws for each in points if each.kind is not Points.SIGNALLER),
            run_throughs=sum(each.run_throughs for each in points),
            protection=protection,
            doubts=doubts,
            positioning=fleet.positioning,
            passages=tuple(fleet.passages),
            warnings_s={name: site.warnings_s for name, site in fleet.sites.named.items()},
        )

    @property
    def delays_s(self) -> list[float]:
        """The delays of the trains that arrived."""
        return [log.delay_s for log in self.logs if log.delay_s is not None]

    @property
    def excused(self) -> dict[str, dict[str, int]]:
        return self.protection.excused() if self.protection else {}

    @property
    def all_arrived(self) -> bool:
        """A train that broke down and was hauled away counts as arrived."""
        return all(log.arrived_s is not None or log.hauled_by for log in self.logs)

    @property
    def went_well(self) -> bool:
        unexcused = self.protection and self.protection.unexcused
        return self.all_arrived and not (
            self.collisions or self.derailments or self.conflicts or self.stuck or unexcused
        )

    @property
    def digest(self) -> str:
        """A hash of every train's movements, to the second."""
        movements = [(log.train.number, log.departed_s, log.calls, log.emergency_brakes) for log in self.logs]
        return hashlib.sha256(repr((movements, self.automatic_releases)).encode()).hexdigest()[:16]

    def figures(self) -> dict[str, int | float | str]:
        return {
            "trains": len(self.logs),
            "arrived": len(self.delays_s),
            "collisions": len(self.collisions),
            "conflicting_permissions": len(self.conflicts),
            "deadlocks": int(bool(self.stuck)),
            "emergency_brakes": sum(log.emergency_brakes for log in self.logs),
            "automatic_releases": self.automatic_releases,
            **self._protection_figures(),
            "points_thrown": self.points_thrown,
            "run_throughs": self.run_throughs,
            "wrong_positions": self.positioning.wrong,
            "crossing_passages": len(self.passages),
            "short_warnings": sum(each.too_soon for each in self.passages),
            "unavoidable_short_warnings": sum(each.unavoidable for each in self.passages),
            "mean_delay_s": round(statistics.fmean(self.delays_s or [0.0]), 1),
            "max_delay_s": round(max(self.delays_s, default=0.0), 1),
            "digest": self.digest,
        }

    def _protection_figures(self) -> dict[str, int]:
        if (tally := self.protection) is None:
            return {"early_releases": self.positioning.early_releases}
        return {
            "early_releases": tally.early_releases.total(),
            "unprotected_s": tally.unprotected_s.total(),
            "unexcused_releases": tally.early_releases[None],
            "doubts": self.doubts,
            "unexcused_s": tally.unprotected_s[None],
        }
