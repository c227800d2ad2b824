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
    from intervals.commands.inputs import PracticeOptions, load_next_day, load_plan, note_assumptions
    from intervals.exports import findings as export
    from intervals.inference.fit import fitted_in_words, trains_fitted_to

    check_output(output, settings)
    plan = load_plan(name, path, date, PracticeOptions(settings, level, office_walk), output)
    findings = checks.check(plan, load_next_day(plan, name, path, date))
    if len(findings) == checks.MAX_FINDINGS:
        note(tr("The check stopped at its limit of {limit} findings.", limit=checks.MAX_FINDINGS))
    if findings:
        note_assumptions(plan.line)
    if fitted := trains_fitted_to(plan.line, plan.timetable):
        note(fitted_in_words(fitted, len(plan.timetable)))
    elif findings and "speed_kmh" in plan.line.spec.assumed:
        note(tr("If these trains run in life, `line fit` infers the line's speeds and points from them."))
    document = {"trains": len(plan.timetable), "findings": [export.document(each) for each in findings]}
    document["trains_fitted_to"] = fitted
    if not deliver([export.sheet(findings)], output, document if as_json else None):
        for number, finding in enumerate(findings, start=1):
            say(export.in_words(number, finding))
        say(tr("Trains: {trains}. Findings: {count}.", trains=len(plan.timetable), count=len(findings)))
    if findings:
        raise typer.Exit(1)
