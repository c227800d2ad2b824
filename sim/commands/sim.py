"""`sim`."""

import contextlib
import shlex
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from dispatching.search.routing import Routing
from intervals.graph.layout import Layout
from radioblock.commands.options import (
    DateOption,
    DelayOption,
    JsonOption,
    LineArgument,
    SeedOption,
    TimetableOption,
)
from radioblock.commands.output import note, progress
from radioblock.errors import InputError
from radioblock.files.plot import SUFFIXES
from radioblock.language import tr
from sim.commands.options import FaultsOption, LevelOption, RoutingOption

if TYPE_CHECKING:
    from centre.journal.store import Journal
    from sim.day.outcome import Outcome
    from sim.scenario.model import Scenario

app = typer.Typer()


@app.command(help=tr("Run a day's timetable with the real centre and terminals."))
def sim(
    name: LineArgument,
    timetable: TimetableOption = None,
    date: DateOption = None,
    level: LevelOption = "rb1",
    seed: SeedOption = 0,
    delay: DelayOption = "0",
    faults: FaultsOption = "",
    events: Annotated[
        Path | None, typer.Option(metavar="FILE", help=tr("Closures, shunting, failures and the like."))
    ] = None,
    routing: RoutingOption = "auto",
    activation: Annotated[
        Literal["adaptive", "fixed"], typer.Option(help=tr("When level crossings begin to warn."))
    ] = "adaptive",
    no_signatures: Annotated[
        bool, typer.Option("--no-signatures", help=tr("Leave signatures out. The movements are the same."))
    ] = False,
    journal: Annotated[
        Path | None, typer.Option(metavar="FILE", help=tr("Keep the centre's journal."))
    ] = None,
    graph: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help=tr("Draw the day against its timetable: .svg, .pdf or .png.")),
    ] = None,
    occupation: Annotated[
        Path | None, typer.Option(metavar="FILE", help=tr("Draw the track occupation chart."))
    ] = None,
    settings: Annotated[
        Path | None, typer.Option(metavar="FILE", help=tr("Take the vehicles from a planner's settings."))
    ] = None,
    as_json: JsonOption = False,
) -> None:
    from dataclasses import replace

    from radioblock.files.disk import need_suffix
    from sim.commands.scenario import disturbed, load_scenario, parse_level
    from sim.day.running import simulate
    from sim.day.summary import print_document, print_summary
    from sim.scenario.events_file import load_events

    for chart in filter(None, (graph, occupation)):
        need_suffix(chart, SUFFIXES)
    day = replace(
        load_scenario(name, timetable, date, settings),
        level=parse_level(level),
        signatures=not no_signatures,
        routing=Routing(routing),
        adaptive=activation == "adaptive",
    )
    if events:
        day = replace(day, events=load_events(events, day.line, day.timetable))
    scenario = disturbed(day, seed, delay, faults)
    with _kept(journal) as book, progress(scenario.line.name) as advance:
        outcome = simulate(scenario, book, advance)
    (print_document if as_json else print_summary)(outcome)
    if graph or occupation:
        _draw(scenario, outcome, graph, occupation)
    if not outcome.went_well:
        note(tr("To run this day again: {command}", command=shlex.join(["radioblock", *sys.argv[1:]])))
        raise typer.Exit(1)


def _draw(scenario: "Scenario", outcome: "Outcome", graph: Path | None, occupation: Path | None) -> None:
    from dispatching.traces import planned
    from intervals.graph.occupation import OccupationChart
    from intervals.graph.paper import write_chart
    from intervals.graph.trains import TrainGraph

    title = tr("{line}, simulated with seed {seed}", line=scenario.line.name, seed=scenario.seed)
    traces = [planned(log.train) for log in outcome.logs], [log.trace() for log in outcome.logs]
    notes: list[str] = []
    for path, kind in ((graph, TrainGraph), (occupation, OccupationChart)):
        if path:
            write_chart(path, kind(scenario.line, title, *traces), Layout(), notes)
    note(*notes)


@contextlib.contextmanager
def _kept(path: Path | None) -> Iterator["Journal | None"]:
    """A new journal at `path`. It replaces that of an earlier simulation, and no other file."""
    from centre.journal.store import Journal
    from radioblock.files.disk import refuse_other_format, replacing

    if path is None:
        yield None
        return
    refuse_other_format(path, ".db", ".sqlite")
    if path.exists() and path.stat().st_size:
        try:
            with Journal.open(path) as earlier:
                simulated = earlier.simulated
        except InputError:
            simulated = False
        if not simulated:
            raise InputError(
                tr("{path}: exists, and is not a simulation's journal. It is left alone.", path=path)
            )
    with replacing(path) as draft, Journal.create(draft, simulated=True) as journal:
        yield journal
