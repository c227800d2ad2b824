"""`level-crossing`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from level_crossings.design import FORMAT, Barriers, Design
from radioblock.commands.options import JsonOption, SheetOption
from radioblock.commands.output import check_output, deliver, note, print_sheet, say
from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.line.spec import MAX_SPEED_KMH
from radioblock.units import parse_option

if TYPE_CHECKING:
    from level_crossings.result import Result

app = typer.Typer()
_FIGURES = {
    "--speed": ("speed_kmh", 1, MAX_SPEED_KMH),
    "--road-speed": ("road_speed_kmh", 1, 50),
    "--road-length": ("road_length_m", 0.1, 1_000),
    "--width": ("width_m", 0.1, 1_000),
    "--angle": ("angle", 10, 170),
    "--km": ("km", -1_000, 10_000),
}


def _figure(metavar: str, words: str) -> Any:
    return typer.Option(metavar=metavar, help=words)


@app.command(
    "level-crossing", help=tr("Work out a level crossing's lengths and times, and check them backwards.")
)
def level_crossing(
    path: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help=tr("The design, in TOML. Flags replace its values.")),
    ] = None,
    speed: Annotated[str | None, _figure("KMH", tr("The trains' highest speed."))] = None,
    zone: Annotated[str | None, _figure("M", tr("The zone of the crossing, dp."))] = None,
    barriers: Annotated[
        Barriers | None, typer.Option(case_sensitive=False, help=tr("By default, none."))
    ] = None,
    tx: Annotated[str | None, _figure("S", tr("The added time for half barriers."))] = None,
    road_speed: Annotated[str | None, _figure("KMH", tr("The slowest road user's speed."))] = None,
    road_length: Annotated[str | None, _figure("M", tr("The longest road user's length."))] = None,
    walker: Annotated[bool, typer.Option("--walker", help=tr("The crossing is for walkers only."))] = False,
    width: Annotated[str | None, _figure("M", tr("The crossing's width along the track."))] = None,
    angle: Annotated[str | None, _figure("DEGREES", tr("Between road and track."))] = None,
    km: Annotated[
        str | None, typer.Option("--km", metavar="KM", help=tr("The crossing's kilometre."))
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="SYMBOL=NUMBER", help=tr("Set a value by hand, such as d3=1.5. May be repeated.")
        ),
    ] = None,
    line: Annotated[
        str | None, typer.Option("--line", metavar="LINE", help=tr("Work out every crossing of this line."))
    ] = None,
    output: SheetOption = None,
    as_json: JsonOption = False,
) -> None:
    from msgspec.structs import replace

    from level_crossings.result import Result
    from radioblock.files.toml import read_toml

    check_output(output, path)
    design = read_toml(path, Design, FORMAT) if path else Design()
    typed = zip(_FIGURES.items(), (speed, road_speed, road_length, width, angle, km), strict=True)
    changes: dict[str, Any] = {
        key: parse_option(flag, text, *limits) for (flag, (key, *limits)), text in typed if text is not None
    }
    changes["barriers"] = barriers or design.barriers
    changes["road_user"] = "walker" if walker else design.road_user
    if speed is not None:
        changes |= {way: replace(getattr(design, way), speeds=()) for way in ("up", "down")}
    changes["by_hand"] = _with_settings(design.by_hand, settings or [])
    if zone is not None:
        changes["by_hand"] |= {"dp": parse_option("--zone", zone, 0.1, 1_000)}
    if tx is not None:
        changes["times"] = replace(design.times, tx=parse_option("--tx", tx, 0, 600))
    design = replace(design, **changes)
    agrees = (
        _whole_line(line, design, output, as_json)
        if line
        else _one_crossing(Result.of(design, path), output, as_json)
    )
    if not agrees:
        raise typer.Exit(1)


def _with_settings(by_hand: dict[str, float], settings: list[str]) -> dict[str, float]:
    """A symbol typed without its side or direction also replaces the file's values for either."""
    typed = {}
    for setting in settings:
        symbol, equals, number = (part.strip() for part in setting.partition("="))
        if not (symbol and equals):
            raise InputError(tr("--set takes SYMBOL=NUMBER, such as d3=1.5, not '{text}'.", text=setting))
        typed[symbol] = parse_option(f"--set {symbol}", number, 0, 100_000)
    return {key: number for key, number in by_hand.items() if key.partition("_")[0] not in typed} | typed


def _one_crossing(result: "Result", output: Path | None, as_json: bool) -> bool:
    from level_crossings.exports import tables

    as_page = output is not None and output.suffix.lower() == ".html"
    if output and as_page:
        _write_page(result, output)
    sheets, document = tables.workbook(result), tables.document(result) if as_json else None
    if not (deliver(sheets, None if as_page else output, document) or output):
        print_sheet(tables.working(result, with_footnotes=True))
        say()
    for text in (*(text for text, _ in tables.footnotes(result)), *tables.verdict_in_words(result)):
        (note if as_json else say)(text)
    return result.agrees


def _write_page(result: "Result", path: Path) -> None:
    from level_crossings.exports.page import page
    from radioblock.files.disk import replacing

    notes: list[str] = []
    with replacing(path, notes) as draft:
        draft.write_text(page(result), encoding="utf-8")
    note(*notes, tr("{path}: written.", path=path))


def _whole_line(name: str, pattern: Design, output: Path | None, as_json: bool) -> bool:
    from level_crossings.exports import tables
    from level_crossings.on_a_line import designs
    from level_crossings.result import Result
    from radioblock.line.file import line_path, load_line

    if pattern.speed_kmh or pattern.km is not None:
        raise InputError(tr("With --line, the speeds and kilometres are the line's."))
    line = load_line(line_path(name))
    results = [Result.of(design) for design in designs(line, pattern)]
    if not results:
        raise InputError(
            tr(
                "The line {line} lists no level crossings. `line import --crossings` adds them.",
                line=line.name,
            )
        )
    first = results[0]
    assumed = {"dp_m": first.working["dp"], "sp_m": first.working["sp"], "barriers": first.design.barriers}
    document = {"assumed": assumed, "crossings": [tables.document(each) for each in results]}
    if not deliver([sheet := tables.of_a_line(results)], output, document if as_json else None):
        print_sheet(sheet)
    note(tr("Assumed for all: a zone of {dp_m:g} m, a width of {sp_m:g} m, barriers: {barriers}.", **assumed))
    return all(each.agrees for each in results)
