"""`intervals`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from intervals.commands.options import LevelOption, OfficeOption, SettingsOption
from radioblock.commands.options import JsonOption, SheetOption
from radioblock.commands.output import check_output, deliver, print_sheet, say
from radioblock.errors import InputError
from radioblock.language import tr

if TYPE_CHECKING:
    from dispatching.practice import Practice
    from intervals.commands.inputs import PracticeOptions
    from intervals.survey import Case

app = typer.Typer()
_FIELDS = {"walk": "walk_m", "approach": "approach_m", "speed": "speed_kmh"}
_EXAMPLE: dict[str, Any] = {"walk_m": 150.0, "approach_m": 250.0, "speed_kmh": 40.0}
"""The figures of a form that is opened empty, and of those that self-restoring points do not need."""


@app.command(help=tr("Work out IK1, IK2 and IPV: from flags, or for every dopravna of a line."))
def intervals(
    name: Annotated[
        str | None,
        typer.Argument(metavar="[LINE]", help=tr("A bundled line's name, or the path of a line file.")),
    ] = None,
    walk: Annotated[
        str | None, typer.Option(metavar="M", help=tr("From the stop to the outer points."))
    ] = None,
    approach: Annotated[str | None, typer.Option(metavar="M", help=tr("From the board to the stop."))] = None,
    speed: Annotated[str | None, typer.Option(metavar="KMH", help=tr("The entry speed."))] = None,
    self_restoring: Annotated[
        bool | None,
        typer.Option("--self-restoring/--hand", help=tr("The points. By default the line's, or hand.")),
    ] = None,
    office_walk: OfficeOption = None,
    level: LevelOption = "d3",
    at: Annotated[
        str | None, typer.Option(metavar="PLACE", help=tr("One dopravna of the line, with the working."))
    ] = None,
    form: Annotated[
        bool, typer.Option("--form", help=tr("Type the figures, and compare two variants."))
    ] = False,
    settings: SettingsOption = None,
    output: SheetOption = None,
    as_json: JsonOption = False,
) -> None:
    from dispatching.times.sums import Entry, Intervals
    from intervals.commands.inputs import PracticeOptions
    from intervals.exports import intervals as export
    from intervals.quantities import parse_quantity
    from intervals.survey import Case

    check_output(output, settings)
    typed = {"walk": walk, "approach": approach, "speed": speed}
    given: dict[str, Any] = {
        _FIELDS[key]: parse_quantity(key, text, f"--{key}") for key, text in typed.items() if text is not None
    }
    if self_restoring is not None:
        given |= {"hand_points": not self_restoring, "simultaneous": self_restoring}
    options = PracticeOptions(settings, level, office_walk)
    if name:
        practice, cases = _on_a_line(name, options, given, at)
    else:
        _need_figures(typed, at, enough=form or bool(self_restoring))
        practice = options.practice(None)
        cases = [Case("", "", Intervals(Entry(**(_EXAMPLE | given)), practice))]
    if form:
        _open_form(next((case for case in cases if case.has_loop), cases[0]))
    document = export.line_document(cases) if name else export.document(cases[0])
    if deliver(export.workbook(cases, practice), output, document if as_json else None):
        return
    if name and not at:
        print_sheet(export.summary(cases))
        say("\n" + export.explanation(practice) + "\n" + tr("--at PLACE shows the working."))
    else:
        _print_working(cases)


def _need_figures(typed: dict[str, str | None], at: str | None, *, enough: bool) -> None:
    if at:
        raise InputError(tr("--at names a dopravna, so it needs a LINE."))
    if not enough and (missing := [f"--{key}" for key, text in typed.items() if text is None]):
        raise InputError(tr("Missing: {options}. Or give a LINE, or --form.", options=", ".join(missing)))


def _on_a_line(
    name: str, options: "PracticeOptions", given: dict[str, Any], at: str | None
) -> tuple["Practice", list["Case"]]:
    from intervals.commands.inputs import note_assumptions
    from intervals.survey import cases
    from radioblock.line.file import line_path, load_line

    line = load_line(line_path(name))
    practice, only = options.practice(line), line.find(at) if at else None
    if only and only.name not in line.dopravny:
        raise InputError(tr("{name} is only a halt, and has no intervals.", name=only.name))
    note_assumptions(line)
    return practice, cases(line, practice, given, only)


def _open_form(case: "Case") -> None:
    from intervals.form.app import FormApp
    from radioblock.commands.running import need_screen

    need_screen()
    raise typer.Exit(FormApp(case).run_to_the_end())


def _print_working(cases: list["Case"]) -> None:
    from dispatching.times.sums import NAMES
    from intervals.exports.intervals import working

    for case in cases:
        if case.place:
            say(f"== {case.title}\n")
        for name, interval in case.named().items():
            short, meaning = map(tr, NAMES[name])
            figures = {"rounded": float(interval.rounded), "minutes": round(float(interval.minutes), 3)}
            say(
                tr(
                    "{name} = {minutes:g}, so {rounded:g} min: {meaning}",
                    name=short,
                    meaning=meaning,
                    **figures,
                )
            )
            if interval.steps:
                print_sheet(working(case.intervals, interval))
            say()
