"""`terminal run`."""

import contextlib
from pathlib import Path
from typing import Annotated, Literal

import typer

from radioblock.braking import BrakePosition
from radioblock.commands.options import CentreOption, CredentialsArgument, LanguageOption, PositionOption
from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.line.spec import MAX_SPEED_KMH
from radioblock.units import KMH, parse_option

app = typer.Typer(name="terminal", help=tr("Run a cab terminal."), no_args_is_help=True)


@app.command(help=tr("Read gpsd, connect to the centre, and supervise the train."))
def run(
    folder: CredentialsArgument,
    gpsd: Annotated[str, typer.Option(metavar="HOST:PORT", help=tr("Where gpsd is."))] = "127.0.0.1:2947",
    centre: CentreOption = None,
    level: Annotated[
        Literal["rb0", "rb0+", "rb1", "rb2"], typer.Option(help=tr("The train's equipment."))
    ] = "rb1",
    hauled: Annotated[
        bool, typer.Option("--hauled", help=tr("The train could part unnoticed, so never release by itself."))
    ] = False,
    position: PositionOption = BrakePosition.P,
    top_speed: Annotated[
        str, typer.Option(metavar="KMH", help=tr("The train's own highest speed, which is then supervised."))
    ] = str(MAX_SPEED_KMH),
    hardware: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help=tr("The vehicle's settings: its pins and its recorder.")),
    ] = None,
    headless: Annotated[
        bool, typer.Option("--headless", help=tr("No screen: read commands, and print JSON lines."))
    ] = False,
    _language: LanguageOption = None,
) -> None:
    from radioblock.commands.running import has_screen, run_until_stopped
    from radioblock.credentials import KEY_FILE, Role, load_credentials, parse_address
    from radioblock.files import alone_with
    from radioblock.messages import Level
    from terminal.hardware.wiring import Wiring
    from terminal.live import LiveTerminal

    if level == "rb2" and not hardware:
        raise InputError(tr("RB2 needs an odometer, and so --hardware."))
    top_mps = parse_option("--top-speed", top_speed, 10, MAX_SPEED_KMH) * KMH
    receiver, credentials = parse_address(gpsd), load_credentials(folder, Role.VEHICLE, centre)
    with contextlib.ExitStack() as stack:
        taken = tr("{path}: another terminal is running on this key.", path=folder)
        stack.enter_context(alone_with(folder / KEY_FILE, taken))
        wiring = stack.enter_context(contextlib.closing(Wiring(hardware, Level(level)))) if hardware else None
        intact = None if hauled else True
        terminal = LiveTerminal(
            credentials,
            Level(level),
            receiver,
            intact=intact,
            position=position,
            wiring=wiring,
            top_mps=top_mps,
        )
        if headless or not has_screen():
            from terminal.headless import run_headless

            run_until_stopped(run_headless(terminal))
            return
        from terminal.cab.app import CabApp

        raise typer.Exit(CabApp(terminal, terminal.run).run_to_the_end())
