"""`road-day`."""

from typing import TYPE_CHECKING, Annotated

import typer

from radioblock.commands.options import (
    DateOption,
    DelayOption,
    JsonOption,
    LineArgument,
    PlotOption,
    SeedOption,
    SheetOption,
    TimetableOption,
)
from radioblock.commands.output import check_output, deliver, note, print_sheet, progress
from radioblock.errors import InputError
from radioblock.language import tr
from sim.commands.options import LevelOption

if TYPE_CHECKING:
    from level_crossings.road.traffic import Comparison
    from radioblock.files.sheet import Cell

app = typer.Typer()

_DRAWS = 200


@app.command(
    "road-day", help=tr("Compare fixed and adaptive activation at every crossing of a simulated day.")
)
def road_day(
    name: LineArgument,
    timetable: TimetableOption = None,
    date: DateOption = None,
    level: LevelOption = "rb1",
    seed: SeedOption = 0,
    delay: DelayOption = "0",
    cars: Annotated[
        str, typer.Option(metavar="N", help=tr("Cars an hour, where the line file gives none."))
    ] = "100",
    plot: PlotOption = None,
    output: SheetOption = None,
    as_json: JsonOption = False,
) -> None:
    from dataclasses import replace

    from level_crossings.road.day import compare_day
    from level_crossings.road.traffic import MOST_CARS_AN_HOUR, as_document
    from radioblock.files.disk import need_suffix
    from radioblock.files.plot import SUFFIXES
    from radioblock.files.sheet import Sheet
    from radioblock.units import parse_option
    from sim.commands.scenario import disturbed, load_scenario, parse_level
    from sim.day.running import simulate

    check_output(output, timetable)
    if plot:
        need_suffix(plot, SUFFIXES)
    usual = parse_option("--cars", cars, 0.1, MOST_CARS_AN_HOUR)
    day = disturbed(load_scenario(name, timetable, date), seed, delay, "")
    day, protected = replace(day, level=parse_level(level), signatures=False), day.line.protected
    if not protected:
        raise InputError(
            tr("{name}: no level crossing has a protection. `line import --lights` assumes some.", name=name)
        )
    outcomes = []
    for adaptive, title in ((False, tr("Fixed")), (True, tr("Adaptive"))):
        with progress(title) as advance:
            outcomes.append(simulate(replace(day, adaptive=adaptive), progress=advance))
    if not all(outcome.went_well for outcome in outcomes):
        note(tr("Not every train arrives, so there is nothing to compare. `sim` shows why."))
        raise typer.Exit(1)
    traffic = {name: each.spec.cars_an_hour or usual for name, each in protected.items()}
    each, total = compare_day(outcomes[0].warnings_s, outcomes[1].warnings_s, traffic, _DRAWS, seed)
    headers = [tr("Crossing"), "km", tr("Closed, fixed s"), tr("Adaptive s"), tr("Saved s")]
    headers += [tr("Cars stopped, fixed"), tr("Saved"), "±", tr("Waiting, fixed s"), tr("Saved s"), "±"]
    rows = [[name, protected[name].km, *_cells(costs)] for name, costs in each.items()]
    sheet = Sheet(tr("Road"), headers, [*rows, [tr("Total"), None, *_cells(total)]])
    notes = [tr("One day's trains, and {draws} draws of its cars, ± their 95 % confidence.", draws=_DRAWS)]
    if plot:
        from level_crossings.road.plot import plot_crossings

        plot_crossings(plot, f"{day.line.name}. {notes[0]}", each, notes)
    document = {
        "crossings": [{"name": name, "km": protected[name].km, **as_document(each[name])} for name in each],
        "total": as_document(total),
        "passages": len(outcomes[1].passages),
        "short_warnings": sum(passage.too_soon for outcome in outcomes for passage in outcome.passages),
    }
    if not deliver([sheet], output, document if as_json else None):
        print_sheet(sheet)
    note(*notes)


def _cells(costs: dict[str, "Comparison"]) -> list["Cell"]:
    closed, *drawn = costs.values()
    figures = [
        *(each.mean for each in closed),
        *(n for each in drawn for n in (each.fixed.mean, *each.saved)),
    ]
    return [round(figure) for figure in figures]
