"""Whether a train should go now, or wait, and on which track.

It runs the forecast on with the choices made so far. Wherever one train then waits for another, the other
order is a rival. Each rival for the train at hand is run too, and then improved in the same way at the
conflicts that follow, so that a choice is judged together with the best that can be done after it.
The effort is counted in hops, not in time, so the same state always gives the same answer.
"""

from typing import Final, NamedTuple

from dispatching.forecast.hop import Hop, Key
from dispatching.search.guided import Choices, GuidedDay

HORIZON_S: Final = 5_400.0
"""Trains that start later are left out."""
CLEARLY_BETTER_S: Final = 10.0
STANDS_BY_S: Final = 45.0
"""What it takes to give up a decision that the dispatcher has been shown."""
EFFORT_HOPS: Final = 3_000
_MOST_RIVALS: Final = 3
_LATER_CONFLICTS: Final = 6
_MEETS_WITHIN_S: Final = 900.0
_USUAL_SHARE: Final = 0.6
"""The share of the mean starting delay to expect. Most trains are less late than the mean."""


class Decision(NamedTuple):
    day: GuidedDay
    """The day, run to its end with the best choices."""
    gain_s: float = 0.0
    """The gain over the best way to do the opposite: to go if it waits, and to wait if it goes."""


def usual_delay_s(seen_s: list[float]) -> float:
    """What to expect of a train that has not started, from those that have."""
    return _USUAL_SHARE * sum(seen_s) / (len(seen_s) + 1)


def decide(believed: GuidedDay, hop: Hop, *, shown: bool = False) -> Decision:
    """`shown` says that the dispatcher has seen the present choice, which raises the bar for a change."""
    base = believed.run_with(believed.choices)
    rivals = rivals_for(believed, base, hop)
    if not rivals:
        return Decision(base)
    runs = min(max(EFFORT_HOPS // max(len(base.passed), 1) // (len(rivals) + 1) - 1, 0), _LATER_CONFLICTS)
    kept = _improved(believed, base, hop.key, runs)
    others = [_improved(believed, believed.run_with(each), hop.key, runs) for each in rivals]
    best = _cheapest(others)
    best = best if best.cost_s < kept.cost_s - (STANDS_BY_S if shown else CLEARLY_BETTER_S) else kept
    waits = _waits(believed, best, hop.key)
    opposites = [day for day in [kept, *others] if _waits(believed, day, hop.key) != waits]
    return Decision(best, _cheapest(opposites).cost_s - best.cost_s if opposites else 0.0)


def _cheapest(days: list[GuidedDay]) -> GuidedDay:
    costs_s = [day.cost_s for day in days]
    return days[costs_s.index(min(costs_s))]


def _waits(believed: GuidedDay, day: GuidedDay, key: Key) -> bool:
    return any(believed.is_pending(each) for each in day.choices.holds.get(key, ()))


def rivals_for(believed: GuidedDay, base: GuidedDay, hop: Hop) -> list[Choices]:
    key, choices = hop.key, base.choices
    rivals = [choices.freeing(key)] if _waits(believed, base, key) else []
    others = hop.crosses + [other for holds, other in base.conflicts() if holds == key]
    awaited = choices.holds.get(key, ())
    fresh = [other for other in dict.fromkeys(others) if believed.is_pending(other) and other not in awaited]
    rivals += [choices.holding(key, other) for other in fresh[:_MOST_RIVALS]]
    return rivals + [choices.on_track(key, track) for track in _other_tracks(base, hop)]


def _other_tracks(day: GuidedDay, hop: Hop) -> list[int]:
    """Those that are worth trying. The track matters only where points take time, or passengers cross."""
    passed = day.passed.get(hop)
    if passed is None or not (hop.has_a_choice and (hop.thrown_in or hop.passengers_cross)):
        return []
    if passed.track in hop.thrown_in or passed.track != hop.tracks[0] or _meets_a_train(day, hop):
        return [track for track in hop.tracks[:_MOST_RIVALS] if track != passed.track]
    return []


def _meets_a_train(day: GuidedDay, hop: Hop) -> bool:
    arrives_s = day.arrives_s[hop.key]
    for other, passed in day.passed.items():
        if other.end is hop.end and other is not hop and abs(passed.arrived_s - arrives_s) < _MEETS_WITHIN_S:
            return True
    return False


def _improved(believed: GuidedDay, day: GuidedDay, settled: Key, runs: int) -> GuidedDay:
    tried: set[tuple[Key, Key]] = set()
    for _ in range(runs):
        conflict = _next_conflict(believed, day, settled, tried)
        if conflict is None:
            break
        holds, awaited = conflict
        tried |= {(holds, awaited), (awaited, holds)}
        # If the other waits because it was told to, telling it to go is the change.
        held = any(key[0] == holds[0] for key in day.choices.holds.get(awaited, ()))
        if held and awaited == settled:
            continue
        choices = day.choices.freeing(awaited) if held else day.choices.holding(holds, awaited)
        day = believed.cheaper_with(choices, day.cost_s - CLEARLY_BETTER_S) or day
    return day


def _next_conflict(
    believed: GuidedDay, day: GuidedDay, settled: Key, tried: set[tuple[Key, Key]]
) -> tuple[Key, Key] | None:
    for holds, awaited in day.conflicts():
        is_open = believed.is_pending(holds) and believed.is_pending(awaited)
        if is_open and holds != settled and (holds, awaited) not in tried:
            return holds, awaited
    return None
