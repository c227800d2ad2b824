"""Whether a train should go now, or wait, and on which track.

It runs the forecast on with the choices made so far. Wherever one train then waits for another, the other
order is a rival. Each rival for the train at hand is run too, and then improved in the same way at the
conflicts that follow, so that a choice is judged together with the best that can be done after it.
The effort is counted in hops, not in time, so the same state always gives the same answer.
"""

from collections.abc import Iterator
from typing import NamedTuple

from dispatching.forecast.day import Cause
from dispatching.forecast.hop import Hop, Key
from dispatching.search.guided import Choices, GuidedDay

HORIZON_S = 5_400.0
"""Trains that start later are left out."""
CLEARLY_BETTER_S = 10.0
STANDS_BY_S = 45.0
"""What it takes to give up a decision that the dispatcher has been shown."""
EFFORT_HOPS = 3_000
_MOST_RIVALS = 3
_LATER_CONFLICTS = 6
_USUAL_SHARE = 0.6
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
    rivals = list(rivals_for(believed, base, hop))
    if not rivals:
        return Decision(base)
    runs = max(EFFORT_HOPS // max(len(base.passed), 1) // (len(rivals) + 1) - 1, 0)
    kept, *others = (
        _improved(believed, day, hop.key, min(runs, _LATER_CONFLICTS))
        for day in (base, *map(believed.run_with, rivals))
    )
    best = min(others, key=lambda day: day.cost_s)
    best = best if best.cost_s < kept.cost_s - (STANDS_BY_S if shown else CLEARLY_BETTER_S) else kept

    def waits(day: GuidedDay) -> bool:
        return any(map(believed.is_pending, day.choices.holds.get(hop.key, ())))

    opposite_s = min(
        (day.cost_s for day in (kept, *others) if waits(day) != waits(best)), default=best.cost_s
    )
    return Decision(best, opposite_s - best.cost_s)


def rivals_for(believed: GuidedDay, base: GuidedDay, hop: Hop) -> Iterator[Choices]:
    key, choices = hop.key, base.choices
    awaited = [each for each in choices.holds.get(key, ()) if believed.is_pending(each)]
    if awaited:
        yield choices.freeing(key)
    others = hop.crosses + [other for holds, other in _conflicts(base) if holds == key]
    fresh = [other for other in dict.fromkeys(others) if believed.is_pending(other) and other not in awaited]
    yield from (choices.holding(key, other) for other in fresh[:_MOST_RIVALS])
    # The track matters only where points take time, or where passengers cross.
    taken = next((passed.track for each, passed in base.passed.items() if each.key == key), None)
    if taken is not None and hop.end is not hop.start and (hop.thrown_in or hop.end.passengers_cross):
        meets = any(
            other.end is hop.end and other.key != key and abs(passed.arrived_s - base.arrives_s[key]) < 900
            for other, passed in base.passed.items()
        )
        if meets or taken in hop.thrown_in or taken != hop.tracks[0]:
            yield from (choices.on_track(key, track) for track in hop.tracks[:_MOST_RIVALS] if track != taken)


def _conflicts(day: GuidedDay) -> Iterator[tuple[Key, Key]]:
    """In order of time: a hop that could wait, and the hop that it would then wait for."""
    for wait in day.waits:
        before_leaving = wait.cause is not Cause.UNIT and wait.place is wait.hop.start
        if before_leaving and wait.other.train is not wait.hop.train:
            yield wait.other.gate.key, wait.hop.key
    for hop, other in day.wants_track_of:
        yield hop.key, (other.train.number, other.last)


def _improved(believed: GuidedDay, day: GuidedDay, settled: Key, runs: int) -> GuidedDay:
    tried: set[tuple[Key, Key]] = set()
    for _ in range(runs):
        fresh = (pair for pair in _conflicts(day) if pair not in tried and pair[0] != settled)
        pair = next((pair for pair in fresh if all(map(believed.is_pending, pair))), None)
        if pair is None:
            break
        tried |= {pair, pair[::-1]}
        holds, awaited = pair
        # If the other waits because it was told to, telling it to go is the change.
        held = any(key[0] == holds[0] for key in day.choices.holds.get(awaited, ()))
        if held and awaited == settled:
            continue
        choices = day.choices.freeing(awaited) if held else day.choices.holding(holds, awaited)
        day = believed.cheaper_with(choices, day.cost_s - CLEARLY_BETTER_S) or day
    return day
