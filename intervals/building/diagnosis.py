"""What to tell a planner for whose wishes no timetable exists."""

from dataclasses import dataclass, replace

from intervals.building.obstacles import Bottleneck, bottleneck, clashing, shortest_interval_s
from intervals.building.opening import Opening, least_upgrades
from intervals.building.pattern import Drafts
from intervals.building.wishes import Buffer, Extra, Wish, Wishes
from radioblock.line.model import Direction


@dataclass(frozen=True)
class Diagnosis:
    wishes: Wishes
    clash: tuple[Wish, ...]
    bottleneck: Bottleneck | None = None
    shared_throats: tuple[str, ...] = ()
    """The places in the bottleneck where two sections meet in one throat."""
    shortest_s: int | None = None
    opening: Opening | None = None


def diagnose(drafts: Drafts, wishes: Wishes) -> Diagnosis:
    """Building helps where the line is too tight for the trains, and not where two minutes clash."""
    clash, line = clashing(drafts, wishes), drafts.plan.line
    needed = replace(
        wishes, further=tuple(each for each in wishes.further if isinstance(each, Extra | Buffer))
    )
    if (
        not set(clash) <= set(needed.further)
        or (tight := bottleneck(drafts, replace(wishes, further=clash))) is None
    ):
        return Diagnosis(wishes, clash)
    shared = tuple(
        name for name in tight.places if any(len(line.sections_leaving(name, end)) > 1 for end in Direction)
    )
    return Diagnosis(
        wishes, clash, tight, shared, shortest_interval_s(drafts, needed), least_upgrades(drafts.plan, needed)
    )
