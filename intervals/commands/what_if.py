"""`what-if`."""

from typing import Annotated

import typer

from intervals.commands.options import DaysOption, LevelOption, OfficeOption, SettingsOption, WorkersOption
from radioblock.commands.options import (
    DateOption,
    DelayOption,
    JsonOption,
    LineArgument,
    SeedOption,
    SheetOption,
    TimetableOption,
)
from radioblock.commands.output import check_output, deliver, print_sheet, progress, say
from radioblock.language import tr
from radioblock.units import parse_option

app = typer.Typer()


@app.command("what-if", help=tr("Show what an upgrade would bring. Without one, rank all that are possible."))
def what_if(
    name: LineArgument,
    self_restoring: Annotated[
        list[str] | None, typer.Option(metavar="PLACE", help=tr("Give this dopravna self-restoring points."))
    ] = None,
    loop: Annotated[
        list[str] | None, typer.Option(metavar="PLACE", help=tr("Give this halt or dopravna a loop."))
    ] = None,
    radioblock: Annotated[bool, typer.Option("--radioblock", help=tr("Give the line a radioblock."))] = False,
    faster: Annotated[
        str | None, typer.Option(metavar="KMH", help=tr("Raise each speed on the open line by this much."))
    ] = None,
    every: Annotated[
        str, typer.Option(metavar="MINUTES", help=tr("The interval of the timetable to build anew."))
    ] = "60",
    timetable: TimetableOption = None,
    date: DateOption = None,
    delay: DelayOption = "5",
    days: DaysOption = "200",
    seed: SeedOption = 0,
    level: LevelOption = "d3",
    office_walk: OfficeOption = None,
    settings: SettingsOption = None,
    workers: WorkersOption = None,
    output: SheetOption = None,
    as_json: JsonOption = False,
) -> None:
    from intervals.building.typed import TypedWishes
    from intervals.commands.inputs import PracticeOptions, load_plan, note_assumptions, parse_disturbance
    from intervals.exports import what_if as export
    from intervals.upgrades import Upgrade, Work
    from intervals.what_if import compare
    from intervals.workers import cores

    check_output(output, settings)
    disturbance = parse_disturbance(delay, days, seed)
    plan = load_plan(name, timetable, date, PracticeOptions(settings, level, office_walk), output)
    upgrades = [Upgrade(Work.SELF_RESTORING, plan.line.find(each).name) for each in self_restoring or ()]
    upgrades += [Upgrade(Work.LOOP, plan.line.find(each).name) for each in loop or ()]
    upgrades += [Upgrade(Work.RADIOBLOCK)] * radioblock
    if faster:
        upgrades.append(Upgrade(Work.SPEED, by_kmh=parse_option("--faster", faster, 1, 100)))
    wishes = TypedWishes(every).read(plan)
    with progress(plan.line.name) as advance:
        comparison = compare(plan, upgrades, disturbance, advance, wishes, workers or cores())
    note_assumptions(plan.line)
    if not deliver([export.sheet(comparison)], output, export.document(comparison) if as_json else None):
        print_sheet(export.sheet(comparison, with_reasons=False))
        for paragraph in (export.explanation(comparison), *export.reasons_in_words(comparison)):
            say("\n" + paragraph)
