"""Kilometres that can be measured by, from a register's.

A junction carries its main line's kilometre, and posts may jump. Where two neighbours' kilometres
disagree with the map, the distance is taken from the map.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

from radioblock.exchange.importing.tracing import TracedWay

_WINDING = 1.15
"""Ours: how much longer than a straight line an unmapped stretch is taken to be."""
_ORIGIN_WITHIN_KM = 0.6


@dataclass(frozen=True, slots=True)
class PostedKm:
    km: float
    from_km: float | None = None
    """The previous place's kilometre in this place's numbering, where that differs from its own."""
    assumed: bool = False


def reconcile(
    registered_km: Sequence[float], ways: Sequence[TracedWay], *, keep_first: bool
) -> list[PostedKm]:
    """A kilometre for each place of a run. A branch keeps its first, since that is the junction's."""
    km = list(registered_km)
    sound = [_agrees(abs(km[index + 1] - km[index]), way) for index, way in enumerate(ways)]

    rising = [km[index + 1] > km[index] for index in range(len(ways))]
    for index, way in enumerate(ways):
        # Posts that run against both neighbours belong to two series, unless the map bears them out.
        beside = [rising[at] for at in (index - 1, index + 1) if 0 <= at < len(ways) and sound[at]]
        in_the_minority = len(ways) > 2 and rising.count(rising[index]) * 2 < len(ways)
        if in_the_minority and beside and rising[index] not in beside:
            sound[index] &= way.mapped and abs(abs(km[index + 1] - km[index]) * 1000 - way.shape.length) < 150

    def sense_near(index: int) -> int:
        """+1 if the kilometres grow along the nearest stretch that can be believed, else -1."""
        nearest = min(
            (at for at in range(len(ways)) if sound[at]), key=lambda at: abs(at - index), default=None
        )
        return 1 if nearest is None or km[nearest + 1] > km[nearest] else -1

    posted = [PostedKm(km[0])]
    for index, way in enumerate(ways):
        if sound[index]:
            posted.append(PostedKm(km[index + 1]))
        elif index == len(ways) - 1 and index > 0:
            posted.append(PostedKm(_extrapolated(posted[-1].km, sense_near(index), way), assumed=True))
        else:
            # With a single stretch, the end with the lower kilometre is the one on this line.
            if len(ways) == 1 and not keep_first and km[0] < km[1]:
                return [posted[0], PostedKm(_extrapolated(km[0], -1, way), assumed=True)]
            from_km = _extrapolated(km[index + 1], -sense_near(index), way)
            if index == 0 and not keep_first:
                posted = [PostedKm(from_km, assumed=True), PostedKm(km[1])]
            else:
                posted.append(PostedKm(km[index + 1], from_km, assumed=True))
    return posted


def measure(given_km: Sequence[float | None], ways: Sequence[TracedWay]) -> list[PostedKm]:
    """A table's kilometres. Those that it leaves empty are measured along the course."""
    along_km = [0.0, *itertools.accumulate(way.shape.length / 1000 for way in ways)]
    given = [(at_km, km) for at_km, km in zip(along_km, given_km, strict=True) if km is not None]
    known = given or [(0.0, 0.0)]
    sense = -1 if known[-1][1] < known[0][1] else 1

    def measured_km(at_km: float) -> float:
        for (from_km, start), (to_km, end) in itertools.pairwise(known):
            if from_km < at_km < to_km:
                return start + (end - start) * (at_km - from_km) / (to_km - from_km)
        from_km, start = known[0] if at_km <= known[0][0] else known[-1]
        return start + sense * (at_km - from_km)

    return [
        PostedKm(round(measured_km(at_km), 3), assumed=True) if km is None else PostedKm(km)
        for at_km, km in zip(along_km, given_km, strict=True)
    ]


def _agrees(posts_km: float, way: TracedWay) -> bool:
    map_km = way.shape.length / 1000
    if way.mapped:
        return posts_km > 0 and abs(posts_km - map_km) <= 0.35 + 0.1 * map_km
    return posts_km > 0 and map_km - 0.3 <= posts_km <= 3 * map_km + 0.5


def _extrapolated(km: float, sense: int, way: TracedWay) -> float:
    """The kilometre at the other end of `way`. A line's posts count from its junction, so near 0 is 0."""
    estimate = km + sense * way.shape.length / 1000 * (1 if way.mapped else _WINDING)
    near_origin = abs(estimate) <= _ORIGIN_WITHIN_KM if way.mapped else _agrees(km, way)
    return 0.0 if sense < 0 < km and near_origin else round(estimate, 3)
