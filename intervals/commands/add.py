"""`timetable add`."""

from typing import Annotated

import typer

from intervals.commands.options import (
    LevelOption,
    OfficeOption,
    SettingsOption,
    TimetableArgument,
    VehicleOption,
)
from radioblock.commands.options import DateOption, JsonOption, LineOption
from radioblock.commands.output import print_json, print_sheet, say
from radioblock.commands.timetable import TableOption
from radioblock.language import tr

app = typer.Typer()


@app.command(help=tr("Find the best path for one more train, and move no other."))
def add(
    name: LineOption,
    output: TableOption,
    number: Annotated[str, typer.Option("--train", metavar="NUMBER", help=tr("The new train's number."))],
    start: Annotated[str, typer.Option("--from", metavar="PLACE", help=tr("Where it begins."))],
    end: Annotated[str, typer.Option("--to", metavar="PLACE", help=tr("Where it ends."))],
    after: Annotated[str, typer.Option(metavar="HH:MM", help=tr("It leaves no sooner."))],
    path: TimetableArgument = None,
    before: Annotated[
        str | None, typer.Option(metavar="HH:MM", help=tr("It leaves no later. By default, three hours on."))
    ] = None,
    vehicle: VehicleOption = None,
    halts: Annotated[
        bool | None,
        typer.Option("--halts/--no-halts", help=tr("Whether it stops. By default, unless it is hauled.")),
    ] = None,
    take: Annotated[str, typer.Option(metavar="N", help=tr("Which of the paths to write."))] = "1",
    date: DateOption = None,
    level: LevelOption = "d3",
    office_walk: OfficeOption = None,
    settings: SettingsOption = None,
    as_json: JsonOption = False,
) -> None:
    from dataclasses import replace
    from itertools import islice

    from intervals.building.adding import SLOTS_SHOWN, slots
    from intervals.building.typed import TypedTrain
    from intervals.commands.changing import open_day
    from intervals.commands.inputs import PracticeOptions
    from intervals.exports import slots as export
    from radioblock.errors import InputError
    from radioblock.units import clock, parse_count

    taken = parse_count("--take", take, 1, SLOTS_SHOWN)
    day = open_day(name, path, date, PracticeOptions(settings, level, office_walk), output)
    draft, after_s, before_s = TypedTrain(number, start, end, after, before, vehicle, halts).read(day.plan)
    found = list(islice(slots(day.plan, draft, after_s, before_s, day.beside), SLOTS_SHOWN))
    if 0 < len(found) < taken:
        raise InputError("--take: " + tr("Only so many paths were found: {count}.", count=len(found)))
    if found:
        day.write((*day.plan.timetable, replace(found[taken - 1].train, days=day.only_then)))
    if as_json:
        written = (
            {"trains": len(day.plan.timetable) + 1, "taken": taken} if found else {"trains": 0, "taken": None}
        )
        print_json({**written, "paths": export.document(found)})
    elif found:
        print_sheet(export.sheet(found))
        say(
            "\n"
            + tr(
                "{path}: written, with {train} on path {number}.",
                path=output,
                train=draft.number,
                number=taken,
            )
        )
    else:
        say(
            tr(
                "No path was found that leaves from {first} to {last}.",
                first=clock(after_s),
                last=clock(before_s),
            )
        )
    if not found:
        raise typer.Exit(1)
