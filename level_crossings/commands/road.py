"""`road`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from radioblock.commands.options import JsonOption, PlotOption, SeedOption, SheetOption
from radioblock.commands.output import check_output, deliver, note, print_sheet
from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.units import parse_option

if TYPE_CHECKING:
    from level_crossings.road.closures import Crossing

app = typer.Typer()


@app.command(help=tr("Compare what a level crossing costs the road, with fixed and adaptive activation."))
def road(
    path: Annotated[Path, typer.Argument(metavar="DESIGN", help=tr("The crossing's design, in TOML."))],
    table: Annotated[Path, typer.Argument(metavar="TRAINS", help=tr("A table of the trains of one hour."))],
    cars: Annotated[str, typer.Option(metavar="N", help=tr("Cars an hour, both ways together."))] = "100",
    strike_in: Annotated[
        str | None, typer.Option(metavar="M", help=tr("The real approach length, if over the designed one."))
    ] = None,
    hours: Annotated[
        int, typer.Option(metavar="N", min=30, max=10_000, help=tr("How many random hours to draw."))
    ] = 1_000,
    seed: SeedOption = 0,
    plot: PlotOption = None,
    output: SheetOption = None,
    as_json: JsonOption = False,
) -> None:
    from level_crossings.road.traffic import HOUR_S, MOST_CARS_AN_HOUR, as_document, compare
    from level_crossings.road.trains_table import read_trains
    from radioblock.files.disk import need_suffix
    from radioblock.files.plot import SUFFIXES
    from radioblock.files.sheet import Sheet

    check_output(output, path, table)
    if plot:
        need_suffix(plot, SUFFIXES)
    cars_an_hour = parse_option("--cars", cars, 0.1, MOST_CARS_AN_HOUR)
    crossing, top_kmh = _crossing(path, strike_in)
    left_out: list[str] = []
    trains = read_trains(table, top_kmh, left_out)
    fixed_s, adaptive_s = (
        sum(sum(way(each)) for each in trains) for way in (crossing.fixed, crossing.adaptive)
    )
    if fixed_s >= HOUR_S:
        raise InputError(tr("{path}: these trains could close the road for the whole hour.", path=table))
    costs = compare(crossing, trains, cars_an_hour, hours, seed)
    captions = (tr("Road closed, s an hour"), tr("Cars stopped an hour"), tr("Waiting, car-seconds an hour"))
    captioned = dict(zip(captions, costs.values(), strict=True))
    sums_s = {"fixed": fixed_s, "adaptive": adaptive_s, "saved": fixed_s - adaptive_s}
    sums = (cell for each in sums_s.values() for cell in (round(each, 1), None))
    rows: list[list[str | float | None]] = [[tr("Sum of the trains' closures, s"), *sums]]
    rows += [
        [caption, *(round(cell, 1) for each in cost for cell in each)] for caption, cost in captioned.items()
    ]
    sheet = Sheet(tr("Road"), ["", tr("Fixed"), "±", tr("Adaptive"), "±", tr("Saved"), "±"], rows)
    document = {"hours": hours, "sum_of_closures_s": sums_s} | as_document(costs)
    notes = [tr("Means of {hours} random hours, ± their 95 % confidence.", hours=hours)]
    if plot:
        from level_crossings.road.plot import plot_costs

        plot_costs(plot, notes[0], captioned, notes)
    if not deliver([sheet], output, document if as_json else None):
        print_sheet(sheet)
    note(*left_out, *notes)


def _crossing(path: Path, strike_in: str | None) -> tuple["Crossing", float]:
    """The crossing of a design file, and the speed that it was designed for."""
    from level_crossings.calculation import deciding_length
    from level_crossings.design import FORMAT, Design
    from level_crossings.result import Result
    from level_crossings.road.closures import Crossing
    from radioblock.files.toml import read_toml

    design = read_toml(path, Design, FORMAT)
    if not (design.speed_kmh and design.width_m) or design.up.speeds or design.down.speeds:
        raise InputError(
            tr("{path}: the road model needs width_m, and one speed_kmh without steps.", path=path)
        )
    result = Result.of(design, path)
    if not result.agrees:
        raise InputError(tr("{path}: its reverse check disagrees. `level-crossing` shows where.", path=path))
    designed_m = max(result.working[deciding_length(result.working, at)] for at in ("_up", "_down"))
    strike_in_m = parse_option("--strike-in", strike_in, designed_m, 100_000) if strike_in else designed_m
    return Crossing(result.working["tL"], strike_in_m, design.width_m), design.speed_kmh
