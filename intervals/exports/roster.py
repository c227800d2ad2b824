"""A roster as tables and as JSON."""

import itertools
from collections.abc import Iterator

from intervals.roster import Roster, Turn
from radioblock.files.sheet import Cell, Sheet
from radioblock.language import tr
from radioblock.line.model import Line
from radioblock.timetable.model import Train
from radioblock.units import clock


def document(line: Line, today: Roster, next_day: Roster, fewest: int) -> dict[str, object]:
    turns = _turn_after(today, next_day)
    return {
        "units": len(today.units) + (more := today.still_out(next_day).total()),
        "fewest_units": fewest + more,
        "run_rounds": sum(turn.runs_round for turn in turns.values()),
        "rosters": [
            {
                "unit": name,
                "vehicle": trains[0].vehicle.name,
                "km": _km(line, trains),
                "trains": [train.number for train in trains],
                "starts_at": trains[0].first.place.name,
                "night_at": trains[-1].last.place.name,
                "turns": [_turn(turns[train.number]) for train in trains if train.number in turns],
            }
            for name, trains in today.units.items()
        ],
        "surplus": [
            {"place": stand.place.name, "vehicle": stand.vehicle, "units": count}
            for stand, count in today.surplus(next_day).items()
        ],
    }


def units_sheet(line: Line, today: Roster, next_day: Roster) -> Sheet:
    turns = _turn_after(today, next_day)
    rows: list[list[Cell]] = [
        [
            name,
            trains[0].vehicle.name,
            f"{trains[0].first.place.name} {clock(trains[0].first.leaves_s)}",
            f"{trains[-1].last.place.name} {clock(trains[-1].last.due_s)}",
            night.after.number if (night := turns.get(trains[-1].number)) else None,
            _km(line, trains),
            min((_minutes(turns[train.number]) for train in trains[:-1]), default=None),
            " ".join(train.number for train in trains),
        ]
        for name, trains in today.units.items()
    ]
    headers = [
        tr("Unit"),
        tr("Vehicle"),
        tr("Begins"),
        tr("Night"),
        tr("Next day"),
        "km",
        tr("Shortest turn, min"),
    ]
    return Sheet(tr("Units"), [*headers, tr("Trains")], rows)


def turns_sheet(today: Roster, next_day: Roster) -> Sheet:
    turns = _turn_after(today, next_day)
    rows: list[list[Cell]] = [
        [
            name,
            train.number,
            train.first.place.name,
            clock(train.first.leaves_s),
            train.last.place.name,
            clock(train.last.due_s),
            *(
                (turn.after.number, _minutes(turn), _remark(turn))
                if (turn := turns.get(train.number))
                else (None,) * 3
            ),
        ]
        for name, trains in today.units.items()
        for train in trains
    ]
    headers = [tr("Unit"), tr("Train"), tr("From"), tr("Leaves"), tr("To"), tr("Arrives"), tr("Next train")]
    return Sheet(tr("Turns"), [*headers, tr("Waits, min"), ""], rows)


def in_words(today: Roster, next_day: Roster, fewest: int) -> Iterator[str]:
    run_rounds = sum(turn.runs_round for turn in _turn_after(today, next_day).values())
    late = today.still_out(next_day)
    yield tr("Units: {units}. Run-rounds: {count}.", units=len(today.units) + late.total(), count=run_rounds)
    for stand, count in late.items():
        facts = {"name": stand.place.name, "count": count}
        yield tr(
            "{count} of them wait at {name}, as the last to come there are too late for the next day.",
            **facts,
        )
    if fewest < len(today.units):
        yield tr(
            "Without the timetable's own workings, {units} would do. Give --anew to see how.",
            units=fewest + late.total(),
        )
    for stand, count in today.surplus(next_day).items():
        facts = {"name": stand.place.name, "vehicle": stand.vehicle, "count": abs(count)}
        if count > 0:
            yield tr("Left over at {name} for the next day: {count} × {vehicle}.", **facts)
        else:
            yield tr("To be brought to {name} for the next day: {count} × {vehicle}.", **facts)


def _turn_after(today: Roster, next_day: Roster) -> dict[str, Turn]:
    return {turn.before.number: turn for turn in (*today.turns, *today.nights(next_day))}


def _turn(turn: Turn) -> dict[str, object]:
    trains = {"from_train": turn.before.number, "to_train": turn.after.number}
    ways = {"run_round": turn.runs_round, "overnight": turn.overnight}
    return {"place": turn.place.name, **trains, "minutes": _minutes(turn), **ways}


def _remark(turn: Turn) -> str:
    remarks = {
        tr("overnight"): turn.overnight,
        tr("runs round"): turn.runs_round,
        tr("beyond the line"): not turn.is_on_the_line,
    }
    return ", ".join(words for words, holds in remarks.items() if holds)


def _minutes(turn: Turn) -> float:
    return round((turn.to_s - turn.from_s) / 60, 1)


def _km(line: Line, trains: tuple[Train, ...]) -> float:
    steps = (pair for train in trains for pair in itertools.pairwise(train.calls))
    ways = (line.way(start.place.name, end.place.name) for start, end in steps)
    return round(sum(stretch.length_m for way in ways for stretch in way) / 1000, 1)
