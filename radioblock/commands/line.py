"""`line list`, `line show` and `line check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from radioblock.commands.options import JsonOption, LineArgument
from radioblock.commands.output import note, print_json, print_table, say
from radioblock.language import mark, tr

if TYPE_CHECKING:
    from collections.abc import Sequence

    from radioblock.exchange.lines.sr70 import RegisterPlace
    from radioblock.line.model import Line, Place

app = typer.Typer(name="line", help=tr("Import, show and check lines."), no_args_is_help=True)

_KINDS = {"station": mark("station"), "dopravna": mark("dopravna"), "halt": mark("halt")}
_POINTS = {
    "none": mark("none"),
    "hand": mark("hand"),
    "self-restoring": mark("self-restoring"),
    "signaller": mark("signaller"),
}
_SIGNS = {"station": "■", "dopravna": "●", "halt": "○"}


@app.command("list", help=tr("List the D3 and radioblock lines of SR 70, or else the bundled lines."))
def list_(
    stations: Annotated[Path | None, typer.Option(metavar="FILE", help=tr("SR 70."))] = None,
    as_json: JsonOption = False,
) -> None:
    from radioblock.exchange.importing.register import Register
    from radioblock.exchange.lines.sr70 import read_sr70
    from radioblock.files.table import Table
    from radioblock.files.toml import read_toml
    from radioblock.line.build import build_line
    from radioblock.line.file import bundled_names, line_path
    from radioblock.line.spec import FORMAT, LineSpec
    from radioblock.line.switchbacks import through_runs

    found: list[tuple[str, Sequence[RegisterPlace | Place]]]

    def main_line_last(name: str) -> "list[Place]":
        """The places of a bundled line, ending with the far end of its main line."""
        line = build_line(read_toml(line_path(name), LineSpec, FORMAT))
        end = through_runs(line)[0][-1].end
        return sorted(line.places.values(), key=lambda place: place is end)

    if stations:
        table = Table(stations, notes=[])
        found = list(Register(read_sr70(table).places).simplified_lines())
        note(*table.notes)
    else:
        found = [(name, main_line_last(name)) for name in bundled_names()]
    lines = [
        {
            "line": key,
            "from": each[0].name,
            "to": each[-1].name,
            "places": len(each),
            "dopravny": sum(place.kind == "dopravna" for place in each),
        }
        for key, each in found
    ]
    if as_json:
        print_json({"lines": lines})
    else:
        headers = [tr("Line"), "--from", "--to", tr("Places"), tr("Dopravny")]
        print_table(headers, ([*map(str, each.values())] for each in lines), numeric=(3, 4))


@app.command(help=tr("Draw a line, and list its places."))
def show(
    name: LineArgument,
    map_file: Annotated[
        Path | None, typer.Option("--map", metavar="FILE", help=tr("A .svg, .pdf or .png file."))
    ] = None,
    schematic: Annotated[
        Path | None, typer.Option(metavar="FILE", help=tr("A .svg, .pdf or .png file."))
    ] = None,
    geojson: Annotated[
        Path | None, typer.Option(metavar="FILE", help=tr("Export the track, places and crossings."))
    ] = None,
    as_json: JsonOption = False,
) -> None:
    from radioblock.exchange.lines.drawing import draw_map, draw_schematic, map_in_characters
    from radioblock.exchange.lines.export import write_geojson
    from radioblock.files.disk import refuse_to_overwrite
    from radioblock.line.file import line_path, load_line
    from radioblock.line.switchbacks import switchbacks_of

    line, notes = load_line(source := line_path(name)), list[str]()
    for path, write in ((map_file, draw_map), (schematic, draw_schematic), (geojson, write_geojson)):
        if path:
            refuse_to_overwrite(path, source, source.parent / (line.spec.course or source.name))
            write(line, path, notes)
    note(*notes)
    if as_json:
        print_json(document_of(line))
        return
    say(f"{headline(line)}\n\n{map_in_characters(line)}\n")
    rows, onward = [], {stretch.end.name for stretch in switchbacks_of(line).values()}
    for place in line.spec.place:
        if place.name in onward:
            rows.append(["", "", tr("Switchback at {name}:", name=place.junction), "", "", ""])
        elif place.junction:
            rows.append(["", "", tr("Branch from {name}:", name=place.junction), "", "", ""])
        tracks = ", ".join(f"{track.name} ({track.length_m:g} m)" for track in place.tracks)
        points = dict.fromkeys(tr(_POINTS[throat.points]) for throat in (place.down, place.up) if throat)
        label, kind = f"{_SIGNS[place.kind]} {place.name}", tr(_KINDS[place.kind])
        rows.append([str(place.number or ""), f"{place.km:.3f}", label, kind, tracks, ", ".join(points)])
    print_table([tr("No."), "km", tr("Place"), tr("Kind"), tr("Tracks"), tr("Points")], rows, numeric=(0, 1))


@app.command(help=tr("List a line's errors, and the values that no document gave."))
def check(name: LineArgument, as_json: JsonOption = False) -> None:
    from radioblock.files.toml import read_toml
    from radioblock.line.build import FaultyLineError
    from radioblock.line.file import line_path, load_line
    from radioblock.line.sources import unconfirmed_values, values_in_words, values_not_given
    from radioblock.line.spec import FORMAT, LineSpec, Source

    path = line_path(name)
    try:
        spec, errors = load_line(path).spec, []
    except FaultyLineError as error:
        spec, errors = read_toml(path, LineSpec, FORMAT), error.faults
    if as_json:
        values, sources = list(values_not_given(spec)), (Source.ASSUMED, Source.INFERRED, Source.SURVEYED)
        lists = {source.value: [str(each) for each in values if each.source is source] for source in sources}
        print_json({"errors": errors, **lists, "fit_for_service": not (errors or unconfirmed_values(spec))})
    else:
        say("\n".join(errors) or tr("{name}: no errors.", name=spec.name))
        if unconfirmed_values(spec):
            say(
                tr(
                    "A centre runs on this line only for training, "
                    "while any value is assumed or inferred, or a speed only surveyed."
                )
            )
        if rows := values_in_words(spec):
            say()
            print_table([tr("Where"), tr("Source"), tr("Values")], rows)
    raise typer.Exit(1 if errors else 0)


def headline(line: "Line") -> str:
    return tr(
        "{name}, {km:.3f} km; places: {places}; level crossings: {crossings}.",
        name=line.name,
        km=line.length_m / 1000,
        places=len(line.places),
        crossings=len(line.level_crossings),
    )


def document_of(line: "Line") -> dict[str, object]:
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
        "fingerprint": line.fingerprint.hex(),
    }
