"""What is in force on the line, and what the rule book has for the marked train."""

from collections.abc import Iterator

from rich.text import Text
from textual.widgets import Static

from centre.desk.view import TrainView, View
from centre.desk.wording import setting_in_words
from radioblock.language import tr
from radioblock.messages import CrossingState


class Notices(Static):
    def show(self, view: View, marked: TrainView | None) -> None:
        parts = [Text(" · ".join(_pending(view)), "bold yellow"), Text(" · ".join(_in_force(view)))]
        if marked and (plan := list(_plan(view, marked))):
            parts.append(Text(f"{marked.number}: " + " · ".join(plan), "dim"))
        text = Text("\n").join(part for part in parts if part)
        self.display = bool(text)
        if text != self.content:
            self.update(text)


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
    for crossing in train.crossings[:1]:
        facts = {"train": crossing.other(train.number), "place": crossing.place}
        if crossing.first == train.number:
            yield tr("crosses {train} at {place}, enters first", **facts)
        else:
            yield tr("crosses {train} at {place}, enters second", **facts)
    for place in dict.fromkeys(work.throat.place for work in train.permission.to_work):
        yield tr("points to work at {place}", place=place)
    yield from (tr("main keys {keys}", keys=each.keys) for each in view.keys if each.train == train.number)
