"""`line import`, `line show` and `line check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from radioblock.commands.options import JsonOption, LanguageOption, LineArgument
from radioblock.commands.output import note, print_json, print_table, say
from radioblock.language import mark, tr

if TYPE_CHECKING:
    from radioblock.line.model import Line

app = typer.Typer(name="line", help=tr("Import, show and check lines."), no_args_is_help=True)

_KINDS = {"station": mark("station"), "dopravna": mark("dopravna"), "halt": mark("halt")}
_POINTS = {
    "none": mark("none"),
    "hand": mark("hand"),
    "self-restoring": mark("self-restoring"),
    "signaller": mark("signaller"),
}


@app.command("import", help=tr("Make a line file from SR 70 or from a station table."))
def import_(
    stations: Annotated[Path, typer.Option(metavar="FILE", help=tr("SR 70, or a station table."))],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="LINE.toml", help=tr("The file to write."))
    ],
    geometry: Annotated[Path | None, typer.Option(metavar="FILE", help=tr("A shapefile of courses."))] = None,
    crossings: Annotated[
        Path | None, typer.Option(metavar="FILE", help=tr("A list of level crossings."))
    ] = None,
    lights: Annotated[
        Literal["none", "roads", "all"],
        typer.Option(help=tr("Assume lights at the crossings of numbered roads, or at all.")),
    ] = "none",
    start: Annotated[str | None, typer.Option("--from", metavar="PLACE", help=tr("The first place."))] = None,
    ends: Annotated[
        list[str] | None,
        typer.Option("--to", metavar="PLACE", help=tr("The last place. Again for a branch.")),
    ] = None,
    speed: Annotated[
        str | None, typer.Option(metavar="KMH", help=tr("The line speed. 60 is assumed."))
    ] = None,
    as_json: JsonOption = False,
    _language: LanguageOption = None,
) -> None:
    from radioblock.files import refuse_to_overwrite
    from radioblock.line.assumptions import assumed_values
    from radioblock.line.file import save_line
    from radioblock.line.importing.assembly import Import, import_line
    from radioblock.line.spec import MAX_SPEED_KMH
    from radioblock.units import parse_option

    refuse_to_overwrite(output, stations, geometry, crossings)
    speed_kmh = parse_option("--speed", speed, 5, MAX_SPEED_KMH) if speed is not None else None
    job = Import(stations, geometry, crossings, start, ends or (), speed_kmh, lights=lights)
    line = import_line(job)
    save_line(line, output, job.notes)
    note(*job.notes)
    if as_json:
        print_json(_document(line))
        return
    say(f"{output}: {_headline(line)}")
    say(tr("Assumed values: {count}. `line check` lists them.", count=len(assumed_values(line.spec))))


@app.command(help=tr("List a line's places."))
def show(name: LineArgument, as_json: JsonOption = False, _language: LanguageOption = None) -> None:
    from radioblock.line.file import line_path, load_line

    line = load_line(line_path(name))
    if as_json:
        print_json(_document(line))
        return
    say(_headline(line) + "\n")
    rows = []
    for place in line.spec.place:
        if place.junction:
            rows.append(["", "", tr("Branch from {name}:", name=place.junction), "", "", ""])
        tracks = ", ".join(f"{track.name} ({track.length_m:g} m)" for track in place.tracks)
        points = dict.fromkeys(tr(_POINTS[throat.points]) for throat in (place.down, place.up) if throat)
        kind = tr(_KINDS[place.kind])
        rows.append([str(place.number or ""), f"{place.km:.3f}", place.name, kind, tracks, ", ".join(points)])
    print_table([tr("No."), "km", tr("Place"), tr("Kind"), tr("Tracks"), tr("Points")], rows, numeric=(0, 1))


@app.command(help=tr("List a line's errors and its assumed values."))
def check(name: LineArgument, as_json: JsonOption = False, _language: LanguageOption = None) -> None:
    from radioblock.formats.toml import read_toml
    from radioblock.line.assumptions import assumed_in_words, assumed_values
    from radioblock.line.build import FaultyLineError
    from radioblock.line.file import line_path, load_line
    from radioblock.line.spec import FORMAT, LineSpec

    path = line_path(name)
    try:
        spec, errors = load_line(path).spec, []
    except FaultyLineError as error:
        spec, errors = read_toml(path, LineSpec, FORMAT), error.faults
    if as_json:
        print_json({"errors": errors, "assumed": assumed_values(spec)})
    else:
        say("\n".join(errors) or tr("{name}: no errors.", name=spec.name))
        if assumed := assumed_in_words(spec):
            say(tr("While any value is assumed, a centre runs on this line only for training.") + "\n")
            print_table([tr("Where"), tr("Assumed")], assumed)
    raise typer.Exit(1 if errors else 0)


def _headline(line: "Line") -> str:
    return tr(
        "{name}, {km:.3f} km; places: {places}; level crossings: {crossings}.",
        name=line.name,
        km=line.length_m / 1000,
        places=len(line.places),
        crossings=len(line.level_crossings),
    )


def _document(line: "Line") -> dict[str, object]:
    places = [
        {
            "name": place.name,
            "km": place.km,
            "kind": place.kind,
            "tracks": [track.name for track in place.tracks],
            "number": place.number,
        }
        for place in line.spec.place
    ]
    return {
        "name": line.name,
        "length_m": round(line.length_m),
        "level_crossings": len(line.level_crossings),
        "places": places,
    }
