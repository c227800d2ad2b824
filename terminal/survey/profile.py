"""Puts measured speeds and gradients in the place of those that no document gave."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from radioblock.exchange.importing.revision import near_of
from radioblock.language import mark, tr
from radioblock.line.build import build_line, spans_of
from radioblock.line.model import Line, Stretch
from radioblock.line.sources import source_of, with_source
from radioblock.line.spec import GradientSpec, Source, SpeedSpec
from terminal.survey.alignment import Measured
from terminal.survey.findings import Remark
from terminal.survey.speeds import STEP_KMH

_GRADIENTS_DIFFER_PER_MILLE = 2.0
_SLOWER_KMH = 15
"""Trains that all keep this far under a given limit may know of a lower one."""


class _Value(NamedTuple):
    number: float
    source: Source
    within: float | None = None


class _Piece(NamedTuple):
    """A part of a stretch in which neither the old entries nor the measured value change."""

    stretch: Stretch
    from_km: float
    to_km: float
    old: list[_Value]
    measured: Measured | None


def with_assumed_gradients_marked(line: Line) -> Line:
    """A line may call its gradients assumed while entries cover all of it. It then means those entries."""
    spec, source = line.spec, source_of(line.spec, "gradients")
    if source not in (Source.ASSUMED, Source.INFERRED) or not all(
        [each.source for each in piece.old] == [Source.GIVEN] for piece in _pieces(line, spec.gradients, ())
    ):
        return line
    return build_line(
        replace(spec, gradients=tuple(replace(each, source=source) for each in spec.gradients)), line.drawn
    )


def with_speeds(line: Line, measured: Sequence[Measured], disagreements: list[Remark]) -> Line:
    """A given limit stays as it is, whether trains ran faster or slower."""
    spec, top = line.spec, _Value(line.spec.speed_kmh, source_of(line.spec, "speed_kmh"))
    top = top._replace(within=spec.surveyed.get("speed_kmh"))
    values, exceeded, slower, taken = list[tuple[_Piece, _Value | None]](), [], [], []
    for piece in _pieces(line, spec.speeds, measured):
        given = [each for each in piece.old or [top] if each.source is Source.GIVEN]
        ceiling = min(given + [top] * (top.source is Source.GIVEN), default=None)
        if piece.measured and ceiling and piece.measured.value >= ceiling.number + STEP_KMH:
            exceeded.append((piece, ceiling))
        if piece.measured and given and piece.measured.value <= min(given).number - _SLOWER_KMH:
            slower.append((piece, min(given)))
        if piece.measured and not given:
            kmh = min(piece.measured.value, ceiling.number) if ceiling else piece.measured.value
            taken.append(_Value(kmh, Source.SURVEYED, piece.measured.within))
            values.append((piece, taken[-1]))
        else:
            others = [each for each in piece.old or [top] if each.source is not Source.GIVEN]
            values.append((piece, min(others, key=lambda each: each.number, default=None)))
    disagreements += _remarks(line, exceeded, mark("Trains ran faster than the given {value:g} km/h."))
    disagreements += _remarks(line, slower, mark("Trains ran much slower than the given {value:g} km/h."))
    if not taken:
        return line
    fastest = max(taken)
    is_whole = all(value is None or value.source is Source.SURVEYED for _, value in values)
    top_kmh = top.number if top.source is Source.GIVEN else max(top.number, fastest.number)
    if is_whole and top.source is not Source.GIVEN:
        given_kmh = (min(each.kmh, top.number) for each in spec.speeds if each.source is Source.GIVEN)
        top_kmh = max([fastest.number, *given_kmh])
        spec = with_source(spec, Source.SURVEYED, "speed_kmh", within=fastest.within or 0.0)
    speeds = [each for each in spec.speeds if each.source is Source.GIVEN] + [
        SpeedSpec(
            from_km=start, to_km=end, kmh=value.number, near=near, source=value.source, within=value.within
        )
        for start, end, near, value in _joined(line, values)
        if value != top or top_kmh != top.number
    ]
    return build_line(replace(spec, speed_kmh=top_kmh, speeds=tuple(speeds)), line.drawn)


def with_gradients(line: Line, measured: Sequence[Measured], disagreements: list[Remark]) -> Line:
    spec, level = line.spec, _Value(0.0, source_of(line.spec, "gradients"))
    values, differing, is_whole, is_changed = list[tuple[_Piece, _Value | None]](), [], True, False
    for piece in _pieces(line, spec.gradients, measured):
        old, new = piece.old[0] if piece.old else level, piece.measured
        if old.source is Source.GIVEN:
            if new and abs(new.value - old.number) > new.within + _GRADIENTS_DIFFER_PER_MILLE:
                differing.append((piece, old))
        elif new:
            values.append((piece, _Value(new.value, Source.SURVEYED, new.within)))
            is_changed = True
        else:
            values.append((piece, old if piece.old else None))
            is_whole &= old.source is Source.SURVEYED
    disagreements += _remarks(line, differing, mark("The heights contradict the given {value:g} ‰."))
    if not is_changed:
        return line
    if is_whole and level.source is not Source.GIVEN:
        spec = with_source(spec, Source.SURVEYED, "gradients", within=max(each.within for each in measured))
    gradients = [each for each in spec.gradients if each.source is Source.GIVEN] + [
        GradientSpec(
            from_km=start,
            to_km=end,
            per_mille=value.number,
            near=near,
            source=value.source,
            within=value.within,
        )
        for start, end, near, value in _joined(line, values)
    ]
    return build_line(replace(spec, gradients=tuple(gradients)), line.drawn)


def _remarks(line: Line, given: Sequence[tuple[_Piece, _Value]], words: str) -> Iterator[Remark]:
    for from_km, to_km, near, value in _joined(line, given):
        where = f"km {from_km:.3f}–{to_km:.3f}" + (f" ({near})" if near else "")
        yield Remark(where, tr(words, value=value.number))


def _pieces(
    line: Line, entries: Sequence[SpeedSpec | GradientSpec], measured: Sequence[Measured]
) -> Iterator[_Piece]:
    spans = [(span, entry) for entry in entries for span in spans_of(line.runs, entry)]
    for stretch in line.stretches:
        low_m, high_m = sorted((stretch.start.x_m, stretch.end.x_m))
        old = [
            (span, _Value(_number(entry, span.value, stretch), entry.source, entry.within))
            for span, entry in spans
            if span.section == stretch.section
        ]
        new = [each for each in measured if each.stretch.end.name == stretch.end.name]
        edges_m = [m for span, _ in old for m in (span.low_m, span.high_m)]
        edges_m += [m for each in new for m in (each.from_x, each.to_x)]
        cuts_m = {low_m, high_m, *(round(m) for m in edges_m if low_m + 1 < m < high_m - 1)}
        for from_x, to_x in itertools.pairwise(sorted(cuts_m)[:: stretch.direction]):
            x_m = (from_x + to_x) / 2
            here = next((each for each in new if (each.from_x - x_m) * (each.to_x - x_m) <= 0), None)
            from_km, to_km = (round(stretch.km_at(each), 3) + 0.0 for each in (from_x, to_x))
            values = [value for span, value in old if span.low_m <= x_m <= span.high_m]
            yield from [_Piece(stretch, from_km, to_km, values, here)] * (from_km != to_km)


def _number(entry: SpeedSpec | GradientSpec, rise: float, stretch: Stretch) -> float:
    return entry.kmh if isinstance(entry, SpeedSpec) else round(1000 * rise * stretch.direction, 3) + 0.0


def _joined(
    line: Line, values: Sequence[tuple[_Piece, _Value | None]]
) -> list[tuple[float, float, str | None, _Value]]:
    """From which kilometre to which, and near what. Neighbours of one value are made one."""
    joined: list[tuple[float, float, str | None, _Value]] = []
    for piece, value in values:
        if value is not None:
            from_km, near = piece.from_km, near_of(line, piece.stretch, piece.from_km, piece.to_km)
            if joined and joined[-1][1:] == (from_km, near, value):
                from_km = joined.pop()[0]
            joined.append((from_km, piece.to_km, near, value))
    return joined
