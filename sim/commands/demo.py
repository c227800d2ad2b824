"""`demo`."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from radioblock.commands.options import DateOption, LineOption, TimetableOption
from radioblock.errors import needs_extra
from radioblock.language import spoken, tr
from sim.commands.options import SpeedOption
from sim.training.demo import BOARD_ADDRESS_FILE

if TYPE_CHECKING:
    from sim.training.demo.stage import Stage

app = typer.Typer()
MAX_SPEED = 300


@app.command(help=tr("Watch and dispatch a simulated day, on the console and in the cabs."))
def demo(
    name: LineOption = "cicenice-volary",
    speed: SpeedOption = "10",
    timetable: TimetableOption = None,
    date: DateOption = None,
    accident: Annotated[
        str | None,
        typer.Option(metavar="NAME", help=tr("Play one of `accidents`, or a file, in place of a day.")),
    ] = None,
    level: Annotated[
        str,
        typer.Option(metavar="LEVEL", help=tr("The trains' equipment. An accident may be on `paper` too.")),
    ] = "rb1",
    web: Annotated[bool, typer.Option("--web", help=tr("Serve it to a browser on this machine."))] = False,
    port: Annotated[int, typer.Option(min=1, max=65_535, metavar="N", help=tr("The port for --web."))] = 8000,
) -> None:
    from dataclasses import replace

    from radioblock.commands.running import has_screen
    from radioblock.units import parse_option
    from sim.accidents.file import PAPER, load_accident
    from sim.commands.scenario import load_scenario, parse_level

    pace = parse_option("--speed", speed, 0.1, MAX_SPEED)
    if accident:
        scenario = load_accident(accident).at(PAPER if level == PAPER else parse_level(level))
    else:
        scenario = replace(load_scenario(name, timetable, date), level=parse_level(level))
    if web:
        given = {
            "--line": name,
            "--speed": speed,
            "--timetable": timetable,
            "--date": date,
            "--accident": accident,
            "--level": level,
            "--lang": spoken(),
        }
        _serve([f"{option}={value}" for option, value in given.items() if value], port)
    elif has_screen() or "TEXTUAL_DRIVER" in os.environ:
        from sim.training.demo.stage import Stage

        raise typer.Exit(_play(Stage(scenario, pace, from_the_start=bool(accident))))
    else:
        from sim.day.running import simulate
        from sim.day.summary import print_summary

        print_summary(outcome := simulate(scenario))
        raise typer.Exit(0 if outcome.went_well else 1)


def _play(stage: "Stage") -> int:
    from sim.training.demo.app import DemoApp

    if not (address_file := os.environ.get(BOARD_ADDRESS_FILE)):
        return DemoApp(stage).run_to_the_end()
    from sim.training.demo.board import showing

    with showing(stage, Path(address_file)) as tell_the_board:
        return DemoApp(stage, tell_the_board).run_to_the_end()


def _serve(options: list[str], port: int) -> None:
    from radioblock.web.serving import listening

    with needs_extra("--web", "web"):
        from sim.training.demo.web import serve_demo
    serve_demo([sys.executable, "-m", "radioblock", "demo", *options], listening(port, port))
