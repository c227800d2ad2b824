"""`timetable make`."""

from collections.abc import Iterable
from typing import Annotated, Any, NoReturn

import typer

from intervals.commands.options import LevelOption, OfficeOption, SecondsOption, SettingsOption, VehicleOption
from radioblock.commands.options import JsonOption, LineOption
from radioblock.commands.output import note, print_json, print_sheet, say, working
from radioblock.commands.timetable import TableOption, line_to_write_for
from radioblock.language import tr

app = typer.Typer()


def _option(metavar: str, words: str) -> Any:
    return typer.Option(metavar=metavar, help=words)


@app.command(help=tr("Build the quickest regular-interval timetable that has no finding."))
def make(
    name: LineOption,
    output: TableOption,
    every: Annotated[str, _option("MINUTES", tr("Between the trains of one direction."))] = "120",
    hours: Annotated[str, _option("HH:MM-HH:MM", tr("When trains set out."))] = "5:00-21:00",
    run: Annotated[
        list[str] | None, _option("[FROM,]TO", tr("Where the regular trains run, if not everywhere."))
    ] = None,
    buffer: Annotated[str | None, _option("MINUTES", tr("Spare time in each interval and turn."))] = None,
    peak: Annotated[
        list[str] | None,
        _option("HH:MM-HH:MM[,FROM,TO]", tr("Extra trains between the regular ones, in these hours.")),
    ] = None,
    short: Annotated[
        list[str] | None, _option("[FROM,]TO", tr("Extra trains all day, on this part of the line."))
    ] = None,
    symmetry: Annotated[
        str | None, _option("MINUTE", tr("The two directions mirror each other about it."))
    ] = None,
    connect: Annotated[
        list[str] | None,
        _option("PLACE=MINUTE", tr("Meet another line's train that calls there at this minute.")),
    ] = None,
    transfer: Annotated[str, _option("LEAST-MOST", tr("The minutes for changing trains."))] = "4-15",
    arrive: Annotated[
        list[str] | None, _option("PLACE=MINUTE[-MINUTE]", tr("Arrive there at this minute."))
    ] = None,
    leave: Annotated[
        list[str] | None, _option("PLACE=MINUTE[-MINUTE]", tr("Leave there at this minute."))
    ] = None,
    units: Annotated[str | None, _option("N", tr("The most units that there are."))] = None,
    stop: Annotated[str, _option("MINUTES", tr("How long a train stops."))] = "0.5",
    vehicle: VehicleOption = None,
    level: LevelOption = "d3",
    office_walk: OfficeOption = None,
    settings: SettingsOption = None,
    seconds: SecondsOption = "15",
    as_json: JsonOption = False,
) -> None:
    from dispatching.plan import Plan
    from intervals.building import making
    from intervals.building.diagnosis import diagnose
    from intervals.building.pattern import Drafts
    from intervals.building.typed import TypedWishes
    from intervals.commands.inputs import PracticeOptions, note_assumptions, parse_seconds
    from intervals.exports import made as export
    from intervals.exports.findings import in_words
    from radioblock.exchange.timetables.table import write_timetable_table
    from radioblock.files.disk import refuse_other_format

    refuse_other_format(output, ".csv", ".xlsx")
    line = line_to_write_for(name, output, *filter(None, [settings]))
    drafts = Drafts(Plan(line, (), PracticeOptions(settings, level, office_walk).practice(line)))
    lists = (each or () for each in (peak, short, connect, arrive, leave, run))
    typed = TypedWishes(every, hours, vehicle or "railcar", stop, transfer, buffer, symmetry, units, *lists)
    wishes, notes = typed.read(drafts.plan), list[str]()
    with working(line.name):
        made = making.make(drafts, wishes, parse_seconds(seconds))
        diagnosis = diagnose(drafts, wishes) if made == making.NotMade(is_proved=True) else None
    note_assumptions(line)
    if diagnosis:
        _give_up(export.diagnosis_in_words(diagnosis), export.diagnosis_document(diagnosis), as_json)
    if isinstance(made, making.NotMade):
        _give_up(export.not_found_in_words(), {}, as_json)
    if made.findings:
        words = [tr("The pattern works, but the day's ends have these findings. Try other --hours.")]
        words += [in_words(*each) for each in enumerate(made.findings, start=1)]
        _give_up(words, export.made_document(made), as_json)
    write_timetable_table(made.plan.timetable, output, notes)
    note(*notes)
    if as_json:
        print_json(
            {"trains": len(made.plan.timetable), "notes": notes, "left_out": [], **export.made_document(made)}
        )
        return
    print_sheet(export.made_sheet(made))
    say("\n" + " ".join(export.made_in_words(made)))
    say(tr("{path}: trains written: {count}.", path=output, count=len(made.plan.timetable)))


def _give_up(words: Iterable[str], document: dict[str, object], as_json: bool) -> NoReturn:
    if as_json:
        print_json({"trains": 0, "notes": list(words), "left_out": [], **document})
    else:
        for sentence in words:
            say(sentence)
    raise typer.Exit(1)
