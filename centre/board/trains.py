"""The present moment as the page shows it: each train, and the track that is held, closed or in doubt."""

from collections.abc import Iterable

from centre.board.ground import Ground
from centre.board.messages import InDoubt, Present, Run, TrainNow
from dispatching.axis import Point
from radioblock.language import tr
from radioblock.line.model import Line
from radioblock.movement.extent import parts_of
from radioblock.movement.permission import Resource, Track
from radioblock.units import KMH
from radioblock.web.outline import LonLat


def trains_of(ground: Ground, present: Present, runs: Iterable[Run]) -> list[dict[str, object]]:
    by_number, in_doubt = {run.number: run for run in runs}, {each.train for each in present.doubts}
    return [
        {
            "number": train.number,
            "at": ground.middle(train.position or ground.extent(train.on)),
            "interval": ground.under(train.position) if train.position else [],
            "permission": _courses(ground, (*train.route, *train.shunting)),
            "is_fresh": train.is_position_fresh,
            "is_alarming": train.is_stopped or train.number in in_doubt,
            "where": _where(ground.line, train),
            "permitted_to": _permitted_to(train),
            "state": _state(train, train.number in in_doubt),
            "heard_s": train.heard_s,
            "kmh": None if train.speed_mps is None else round(train.speed_mps / KMH),
            "delay_min": None if train.delay_s is None else int(train.delay_s // 60),
            "latest": _latest(ground, train, by_number.get(train.number), present.time_s),
        }
        for train in present.trains
    ]


def notices_of(ground: Ground, present: Present) -> list[dict[str, object]]:
    line = ground.line
    everything = [*line.sections, *(part for place in line.dopravny.values() for part in parts_of(place))]
    notices = [
        *(
            ("doubt", _doubt_in_words(each), everything if each.resources is None else each.resources)
            for each in present.doubts
        ),
        *(("closed", tr("Closed: {what}.", what=each), [each]) for each in present.closed),
    ]
    return [{"kind": kind, "text": text, "track": _courses(ground, where)} for kind, text, where in notices]


def _courses(ground: Ground, resources: Iterable[Resource]) -> list[list[LonLat]]:
    return [course for resource in resources for course in ground.courses(resource)]


def _doubt_in_words(doubt: InDoubt) -> str:
    what = tr("the whole line") if doubt.resources is None else ", ".join(map(str, doubt.resources))
    return tr("In doubt: {what} ({why}).", what=what, why=f"{doubt.train} {doubt.cause.words}".strip())


def _where(line: Line, train: TrainNow) -> str:
    on, position = train.on, train.position
    if isinstance(on, Track):
        words = f"{on.place} {'?' if train.is_track_unknown else on.name}"
    elif position:
        low_km, high_km = sorted(
            line.km_at(position.section, x_m) for x_m in (position.low_m, position.high_m)
        )
        words = f"km {low_km:.2f}–{high_km:.2f}"
    else:
        words = f"? {on}"
    return tr("was {where}", where=words) if position and not train.is_position_fresh else words


def _permitted_to(train: TrainNow) -> str:
    end = train.route[-1]
    if train.permitted_to is None:
        return "–"
    if isinstance(end, Track):
        return f"{end.place} {end.name}"
    return tr("{place}, board", place=train.permitted_to)


def _state(train: TrainNow, is_in_doubt: bool) -> str:
    states = {
        "STOP": train.is_stopped,
        tr("In doubt"): is_in_doubt,
        tr("By voice"): train.vehicle is None,
        tr("No link"): train.vehicle is not None and not train.is_linked,
        tr("No position"): train.is_linked and not train.is_position_fresh,
        tr("Shunting"): bool(train.shunting),
    }
    return ", ".join(words for words, holds in states.items() if holds)


def _latest(ground: Ground, train: TrainNow, run: Run | None, time_s: float) -> list[Point]:
    """Its line on the graph from the last dopravna to now, if it is known where it is now."""
    last = run.actual[-1] if run and run.actual else None
    if train.position and train.is_position_fresh:
        section, x_m = train.position.section, train.position.middle_m
    elif isinstance(train.on, Track) and train.permitted_to is None:
        section, x_m = ground.extent(train.on).section, ground.line.places[train.on.place].x_m
    else:
        return []
    now = [(time_s, ground.depth(section, x_m))]
    if last is None or last.place not in (section.down, section.up):
        return now
    return [(last.to_s, ground.depth(section, ground.line.places[last.place].x_m)), *now]
