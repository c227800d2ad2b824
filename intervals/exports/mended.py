"""What mending has changed, as a table, in words and as JSON."""

from collections.abc import Iterator, Set

from intervals.building.mending import Mended, changed
from intervals.exports import findings
from intervals.exports.solving import how_to_do_better
from radioblock.files.sheet import Cell, Sheet
from radioblock.language import tr
from radioblock.timetable.model import Timetable
from radioblock.units import minutes


def document(before: Timetable, mended: Mended) -> dict[str, object]:
    return {
        "moved_min": mended.moved_s / 60,
        "least_moved_min": mended.least_s / 60,
        "changes": [
            {"train": train, "place": place, "event": event, "later_min": later_s / 60, "track": track}
            for train, place, event, later_s, track in _changes(before, mended.timetable)
        ],
        "findings": list(map(findings.document, mended.left)),
    }


def sheet(before: Timetable, mended: Mended) -> Sheet:
    words = {"arrival": tr("arrival"), "departure": tr("departure")}
    rows: list[list[Cell]] = [
        [train, place, words[event], later_s / 60, track]
        for train, place, event, later_s, track in _changes(before, mended.timetable)
    ]
    headers = [tr("Train"), tr("Place"), tr("From its"), tr("Later by, min"), tr("New track")]
    return Sheet(tr("Changes"), headers, rows)


def in_words(before: Timetable, mended: Mended, pinned: Set[str]) -> Iterator[str]:
    if mended.timetable != before or not mended.left:
        yield from _how_near(before, mended)
    if between_pins := [each for each in mended.left if set(each.trains) <= pinned]:
        yield tr("These findings are of pinned trains alone, so free one of them:")
    elif mended.left:
        yield tr("No shifts were found that clear these findings:")
    yield from (findings.in_words(*each) for each in enumerate(between_pins or mended.left, start=1))


def _how_near(before: Timetable, mended: Mended) -> Iterator[str]:
    yield tr(
        "Trains changed: {count}. Their times at dopravny moved by {moved} min in all.",
        count=len(list(changed(before, mended.timetable))),
        moved=minutes(mended.moved_s),
    )
    if mended.least_s < mended.moved_s:
        yield tr(
            "The nearest timetable may move them by as little as {least} min.", least=minutes(mended.least_s)
        )
        yield from how_to_do_better()
    elif mended.moved_s > mended.reach_s:
        yield tr(
            "No timetable is nearer, of those that move no time by over {reach} min.",
            reach=minutes(mended.reach_s),
        )
    elif mended.moved_s:
        yield tr("No timetable is nearer.")


def _changes(before: Timetable, after: Timetable) -> Iterator[tuple[str, str, str, float, str | None]]:
    """Each point from which a train is later or earlier by another amount, and each new track."""
    for old, new in changed(before, after):
        later_s = 0.0
        for was, now in zip(old.calls, new.calls, strict=True):
            track = now.track if now.track != was.track else None
            events = (
                ("arrival", was.arrival_s, now.arrival_s),
                ("departure", was.departure_s, now.departure_s),
            )
            for event, was_s, now_s in events:
                if was_s is not None and now_s is not None and (track or now_s - was_s != later_s):
                    later_s = now_s - was_s
                    yield new.number, now.place.name, event, later_s, track
                    track = None
