"""`timetable check`."""

import typer

from intervals.commands.options import LevelOption, OfficeOption, SettingsOption, TimetableArgument
from radioblock.commands.options import DateOption, JsonOption, LineOption, SheetOption
from radioblock.commands.output import check_output, deliver, note, say
from radioblock.language import tr

app = typer.Typer()


@app.command(help=tr("Find conflicts, broken intervals and impossible running times."))
def check(
    name: LineOption,
    path: TimetableArgument = None,
    date: DateOption = None,
    level: LevelOption = "d3",
    office_walk: OfficeOption = None,
    settings: SettingsOption = None,
    output: SheetOption = None,
    as_json: JsonOption = False,
) -> None:
    from intervals import check as checks
    from intervals.commands.inputs import PracticeOptions, load_plan, note_assumptions
    from intervals.exports import findings as export

    check_output(output, settings)
    plan = load_plan(name, path, date, PracticeOptions(settings, level, office_walk), output)
    findings = checks.check(plan)
    if len(findings) == checks.MAX_FINDINGS:
        note(tr("The check stopped at its limit of {limit} findings.", limit=checks.MAX_FINDINGS))
    if findings:
        note_assumptions(plan.line)
    document = {"trains": len(plan.timetable), "findings": [export.document(each) for each in findings]}
    if not deliver([export.sheet(findings)], output, document if as_json else None):
        for number, finding in enumerate(findings, start=1):
            say(export.in_words(number, finding))
        say(tr("Trains: {trains}. Findings: {count}.", trains=len(plan.timetable), count=len(findings)))
    if findings:
        raise typer.Exit(1)
