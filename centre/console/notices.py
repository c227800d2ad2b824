"""What is in force on the line, and what the rule book has for the marked train."""

from collections import defaultdict
from collections.abc import Iterator

from rich.text import Text
from textual.widgets import Static

from centre.desk.view import TrainView, View
from centre.desk.wording import setting_in_words
from radioblock.language import tr
from radioblock.line.model import Line
from radioblock.movement.permission import Resource, Track
from radioblock.radio.messages import Brake, CrossingState


class Notices(Static):
    def __init__(self, line: Line) -> None:
        super().__init__()
        self._line = line

    def show(self, view: View, marked: TrainView | None) -> None:
        pending = [*_lengths(self._line, view), *_pending(view)]
        parts = [Text(" · ".join(pending), "bold yellow"), Text(" · ".join(_in_force(view)))]
        if marked and (plan := list(_plan(view, marked))):
            parts.append(Text(f"{marked.number}: " + " · ".join(plan), "dim"))
        text = Text("\n").join(part for part in parts if part)
        self.display = bool(text)
        if text != self.content:
            self.update(text)


def _lengths(line: Line, view: View) -> Iterator[str]:
    on_track: dict[Resource, float] = defaultdict(float)
    for train in view.trains:
        for track in train.permission.tracks:
            on_track[track] += train.permission.length_m
    for train in view.trains:
        held, rear = train.permission, train.permission.route[0]
        if not isinstance(rear, Track):
            yield from [tr("{train}: length unknown", train=held.train)] * (not held.length_known)
        elif not held.length_known:
            yield tr(
                "{train}: length unknown, may foul the points at {place}", train=held.train, place=rear.place
            )
        elif not line.dopravny[rear.place].fits(rear.name, on_track[rear]):
            yield tr("{train}: too long, fouls the points at {place}", train=held.train, place=rear.place)


def _pending(view: View) -> Iterator[str]:
    for order, train in view.undelivered:
        yield tr("PvD3 {number} waits for {train}", number=order.number, train=train)
    for each in view.trains:
        for limit in each.unheeded:
            yield tr("{train} has not acknowledged {kmh:g} km/h", train=each.number, kmh=limit.kmh)
        if each.by_voice and each.cautions:
            yield tr("Tell {train}: 10 km/h at {names}", train=each.number, names=", ".join(each.cautions))
    for state in (CrossingState.FAULTY, CrossingState.SILENT):
        if names := [name for name, each in view.level_crossings.items() if each is state]:
            yield tr("Crossings {state}: {names}", state=state.words, names=", ".join(names))
    for throat in view.abandoned:
        yield tr("Unsecured: {points}", points=throat)


def _in_force(view: View) -> Iterator[str]:
    if view.routing:
        yield tr("routing: {what}", what=", ".join(map(setting_in_words, view.routing)))
    yield from (f"╳ {each.resource}: {each.reason}" for each in view.closed)
    yield from map(str, view.restrictions)


def _plan(view: View, train: TrainView) -> Iterator[str]:
    brake = train.report.brake if train.report and train.linked else None
    if brake and brake not in (Brake.NO_PERMISSION, Brake.UNACKNOWLEDGED, Brake.STOP):
        yield brake.words
    for crossing in train.crossings[:1]:
        facts = {"train": crossing.other(train.number), "place": crossing.place}
        if crossing.first == train.number:
            yield tr("crosses {train} at {place}, enters first", **facts)
        else:
            yield tr("crosses {train} at {place}, enters second", **facts)
    for place in dict.fromkeys(work.throat.place for work in train.permission.to_work):
        yield tr("points to work at {place}", place=place)
    yield from (tr("main keys {keys}", keys=each.keys) for each in view.keys if each.train == train.number)
