"""`timetable capacity`."""

import typer

from intervals.commands.options import LevelOption, OfficeOption, SettingsOption, TimetableArgument
from radioblock.commands.options import DateOption, JsonOption, LineOption, SheetOption
from radioblock.commands.output import check_output, deliver, print_sheet, say
from radioblock.language import tr

app = typer.Typer()


@app.command(help=tr("Work out the capacity used, for each stretch and hour, as UIC 406 does."))
def capacity(
    name: LineOption,
    path: TimetableArgument = None,
    date: DateOption = None,
    level: LevelOption = "d3",
    office_walk: OfficeOption = None,
    settings: SettingsOption = None,
    output: SheetOption = None,
    as_json: JsonOption = False,
) -> None:
    from intervals.commands.inputs import PracticeOptions, load_plan, note_assumptions
    from intervals.compression import capacity_used
    from intervals.exports import capacity as export

    check_output(output, settings)
    plan = load_plan(name, path, date, PracticeOptions(settings, level, office_walk), output)
    uses = capacity_used(plan)
    note_assumptions(plan.line)
    sheets = [export.by_hour(uses), export.summary(uses)]
    if not deliver(sheets, output, export.document(uses) if as_json else None):
        for sheet in sheets:
            say(sheet.title)
            print_sheet(sheet)
            say()
        say(export.explanation())
