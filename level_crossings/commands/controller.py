"""`controller`."""

import typer

from radioblock.commands.options import CentresOption, CredentialsArgument
from radioblock.language import tr

app = typer.Typer()


@app.command(help=tr("Run a level crossing's controller: read its detection, and print JSON lines."))
def controller(folder: CredentialsArgument, centre: CentresOption = None) -> None:
    from level_crossings.live import LiveController
    from radioblock.commands.running import run_until_stopped
    from radioblock.radio.credentials import Role, load_credentials

    run_until_stopped(LiveController(load_credentials(folder, Role.CROSSING, centre)).run())
