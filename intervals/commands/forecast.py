"""`forecast`."""

import typer

from dispatching.search.routing import Routing
from intervals.commands.options import (
    DaysOption,
    LevelOption,
    OfficeOption,
    RoutingOption,
    SettingsOption,
    WorkersOption,
)
from radioblock.commands.options import (
    DateOption,
    DelayOption,
    JsonOption,
    LineArgument,
    SeedOption,
    SheetOption,
    TimetableOption,
)
from radioblock.commands.output import check_output, deliver, note, print_sheet, progress, say
from radioblock.language import tr

app = typer.Typer()
_MOST_KNOCK_ON = 10


@app.command(help=tr("Run a timetable over many days of random delays."))
def forecast(
    name: LineArgument,
    timetable: TimetableOption = None,
    date: DateOption = None,
    delay: DelayOption = "0",
    days: DaysOption = "100",
    seed: SeedOption = 0,
    routing: RoutingOption = Routing.AUTO,
    level: LevelOption = "rb1",
    office_walk: OfficeOption = None,
    settings: SettingsOption = None,
    workers: WorkersOption = None,
    output: SheetOption = None,
    as_json: JsonOption = False,
) -> None:
    from intervals.commands.inputs import PracticeOptions, load_plan, parse_disturbance
    from intervals.exports import forecast as export
    from intervals.study import study
    from intervals.workers import cores

    check_output(output, settings)
    disturbance = parse_disturbance(delay, days, seed)._replace(routing=routing)
    plan = load_plan(name, timetable, date, PracticeOptions(settings, level, office_walk), output)
    with progress(plan.line.name) as advance:
        result = study(plan, disturbance, advance, workers or cores())
    sheets = [export.punctuality(result), export.knock_on(result)]
    if not deliver(sheets, output, export.document(result) if as_json else None):
        print_sheet(sheets[0])
        if result.knock_on:
            say(f"\n{sheets[1].title}")
            print_sheet(export.knock_on(result, _MOST_KNOCK_ON))
        say("\n" + export.headline(result))
        if not disturbance.mean_delay_s:
            note(tr("No train started late. --delay gives them random delays."))
    if result.deadlocks:
        note(tr("DEADLOCK: these trains cannot go on: {trains}.", trains=", ".join(sorted(result.stuck))))
        raise typer.Exit(1)
