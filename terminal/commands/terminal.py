"""`terminal run` and `terminal check`."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Literal

import typer

from radioblock.commands.options import CentresOption, CredentialsArgument, JsonOption, PositionOption
from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.line.spec import MAX_SPEED_KMH
from radioblock.movement.braking import BrakePosition
from radioblock.units import KMH, parse_option
from terminal.commands.options import LOCAL_GPSD, DeviceOption, GpsdOption, HardwareOption

app = typer.Typer(name="terminal", help=tr("Run a cab terminal, or check its fitting."), no_args_is_help=True)
_Fitted = Literal["rb0", "rb0+", "rb1", "rb2"]


@app.command(help=tr("Read gpsd, connect to the centre, and supervise the train."))
def run(
    folder: CredentialsArgument,
    gpsd: GpsdOption = LOCAL_GPSD,
    device: DeviceOption = None,
    centre: CentresOption = None,
    level: Annotated[_Fitted, typer.Option(help=tr("The train's equipment."))] = "rb1",
    hauled: Annotated[
        bool, typer.Option("--hauled", help=tr("The train could part unnoticed, so never release by itself."))
    ] = False,
    position: PositionOption = BrakePosition.P,
    top_speed: Annotated[
        str, typer.Option(metavar="KMH", help=tr("The train's own highest speed, which is then supervised."))
    ] = str(MAX_SPEED_KMH),
    hardware: HardwareOption = None,
    headless: Annotated[
        bool, typer.Option("--headless", help=tr("No screen: read commands, and print JSON lines."))
    ] = False,
) -> None:
    from radioblock.commands.running import has_screen, run_until_stopped
    from radioblock.radio.credentials import Role, load_credentials, parse_address
    from radioblock.radio.messages import Level
    from terminal.hardware.wiring import Wiring
    from terminal.live import LiveTerminal

    if level == "rb2" and not hardware:
        raise InputError(tr("RB2 needs an odometer, and so --hardware."))
    top_mps = parse_option("--top-speed", top_speed, 10, MAX_SPEED_KMH) * KMH
    receiver, credentials = parse_address(gpsd), load_credentials(folder, Role.VEHICLE, centre)
    with contextlib.ExitStack() as stack:
        stack.enter_context(_alone_on_the_key(folder))
        wiring = stack.enter_context(contextlib.closing(Wiring(hardware, Level(level)))) if hardware else None
        terminal = LiveTerminal(
            credentials,
            Level(level),
            receiver,
            intact=None if hauled else True,
            position=position,
            wiring=wiring,
            top_mps=top_mps,
            device=device,
        )
        if headless or not has_screen():
            from terminal.headless import run_headless

            run_until_stopped(run_headless(terminal))
            return
        from terminal.cab.app import CabApp

        raise typer.Exit(CabApp(terminal, terminal.run).run_to_the_end())


@app.command(
    help=tr("Try the receiver, the pins, the key and the link, and say which levels they are fit for.")
)
def check(
    folder: CredentialsArgument,
    gpsd: GpsdOption = LOCAL_GPSD,
    device: DeviceOption = None,
    centre: CentresOption = None,
    hardware: HardwareOption = None,
    level: Annotated[_Fitted, typer.Option(help=tr("Exit with 1 unless it is fit for this."))] = "rb1",
    seconds: Annotated[str, typer.Option(metavar="N", help=tr("How long to watch the receiver."))] = "60",
    as_json: JsonOption = False,
) -> None:
    import asyncio

    from radioblock.commands.output import note, print_json, print_table, say
    from radioblock.radio.credentials import Role, load_credentials, parse_address
    from terminal.fitting.findings import fit_for
    from terminal.fitting.link import try_link
    from terminal.fitting.pins import try_pins
    from terminal.fitting.receiver import judge_receiver, watch_receiver

    for_s = parse_option("--seconds", seconds, 5, 3_600)
    receiver, credentials = parse_address(gpsd), load_credentials(folder, Role.VEHICLE, centre)
    with _alone_on_the_key(folder):
        findings = [*try_pins(hardware), asyncio.run(try_link(credentials, receiver))]
    note(tr("Watching the receiver for {seconds:g} s.", seconds=for_s))
    findings[:0] = judge_receiver(credentials.line, *watch_receiver(receiver, device, for_s))
    levels = fit_for(findings)
    if as_json:
        print_json({"fit_for": levels, "findings": [each._asdict() for each in findings]})
    else:
        parts = {"receiver": tr("Receiver"), "pins": tr("Pins"), "link": tr("Link")}
        rows = (
            ["✗" if each.bars else "!" if each.change else "✓", parts[each.part], each.words, each.change]
            for each in findings
        )
        print_table(["", "", tr("Found"), tr("What to change")], rows)
        named = ", ".join(each.upper() for each in levels)
        say("\n" + (tr("Fit for {levels}.", levels=named) if levels else tr("Not fit for any level.")))
    raise typer.Exit(level not in levels)


@contextlib.contextmanager
def _alone_on_the_key(folder: Path) -> Iterator[None]:
    """The first release locks the key's file, which a renewal replaces. So the folder is locked too."""
    from radioblock.files.disk import alone_with
    from radioblock.files.durable import alone_in
    from radioblock.radio.credentials import KEY_FILE

    taken = tr("{path}: another terminal is running on this key.", path=folder)
    with alone_in(folder, taken), alone_with(folder / KEY_FILE, taken):
        yield
