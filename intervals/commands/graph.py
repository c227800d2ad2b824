"""`timetable graph`."""

from pathlib import Path
from typing import Annotated

import typer

from intervals.commands.options import LevelOption, OfficeOption, SettingsOption, TimetableArgument
from intervals.graph.layout import Layout, Size
from radioblock.commands.options import DateOption, LineOption
from radioblock.commands.output import check_output, note, say
from radioblock.errors import concerning
from radioblock.files.plot import SUFFIXES
from radioblock.language import tr
from radioblock.units import parse_time

app = typer.Typer()


@app.command(help=tr("Draw the train graph, with the check's findings marked."))
def graph(
    name: LineOption,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help=tr("A .svg, .pdf or .png file."))
    ],
    path: TimetableArgument = None,
    date: DateOption = None,
    occupation: Annotated[
        bool, typer.Option("--occupation", help=tr("Draw the track occupation chart."))
    ] = False,
    start: Annotated[
        str | None, typer.Option("--from", metavar="HH:MM", help=tr("The first time to show."))
    ] = None,
    end: Annotated[
        str | None, typer.Option("--to", metavar="HH:MM", help=tr("The last time to show."))
    ] = None,
    paper: Annotated[
        Size, typer.Option(case_sensitive=False, help=tr("A3 takes a day, and A4 six hours a page."))
    ] = Size.A3,
    marks: Annotated[
        bool, typer.Option("--findings/--no-findings", help=tr("Whether to mark findings."))
    ] = True,
    level: LevelOption = "d3",
    office_walk: OfficeOption = None,
    settings: SettingsOption = None,
) -> None:
    from intervals.commands.inputs import PracticeOptions, load_plan, title_of

    check_output(output, settings, suffixes=SUFFIXES)
    layout = Layout(paper, _time_s("--from", start), _time_s("--to", end))
    plan = load_plan(name, path, date, PracticeOptions(settings, level, office_walk), output)

    from dispatching.traces import planned
    from intervals.check import check
    from intervals.graph.occupation import OccupationChart
    from intervals.graph.paper import write_chart
    from intervals.graph.trains import TrainGraph

    traces, findings = [planned(train) for train in plan.timetable], check(plan) if marks else []
    kind = OccupationChart if occupation else TrainGraph
    notes: list[str] = []
    write_chart(output, kind(plan.line, title_of(plan, date), traces, None, findings), layout, notes)
    note(*notes)
    say(tr("{path}: written.", path=output))


def _time_s(option: str, text: str | None) -> int | None:
    with concerning(option):
        return None if text is None else parse_time(text)
