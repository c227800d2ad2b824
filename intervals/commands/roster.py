"""`timetable roster`."""

from typing import Annotated

import typer

from intervals.commands.options import SettingsOption, TimetableArgument
from radioblock.commands.options import DateOption, JsonOption, LineOption, SheetOption
from radioblock.commands.output import check_output, deliver, print_sheet, say
from radioblock.language import tr

app = typer.Typer()


@app.command(help=tr("Show the fewest units, their turns, run-rounds and nights."))
def roster(
    name: LineOption,
    path: TimetableArgument = None,
    date: DateOption = None,
    anew: Annotated[
        bool, typer.Option("--anew", help=tr("Pay no heed to the units that the timetable names."))
    ] = False,
    turns: Annotated[bool, typer.Option("--turns", help=tr("Show a row for each train."))] = False,
    settings: SettingsOption = None,
    output: SheetOption = None,
    as_json: JsonOption = False,
) -> None:
    from intervals import roster as rosters
    from intervals.commands.inputs import PracticeOptions, load_next_day, load_plan
    from intervals.exports import roster as export

    check_output(output, settings)
    plan = load_plan(name, path, date, PracticeOptions(settings, "d3"), output)
    days = (plan.timetable, load_next_day(plan, name, path, date))
    today, next_day = (rosters.roster(rosters.without_units(each) if anew else each) for each in days)
    fewest = len(rosters.roster(rosters.without_units(plan.timetable)).units)
    sheets = [export.units_sheet(plan.line, today, next_day), export.turns_sheet(today, next_day)]
    document = export.document(plan.line, today, next_day, fewest) if as_json else None
    if not deliver(sheets[::-1] if turns else sheets, output, document):
        print_sheet(sheets[turns])
        say("\n" + "\n".join(export.in_words(today, next_day, fewest)))
