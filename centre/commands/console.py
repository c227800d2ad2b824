"""`console`."""

import typer

from radioblock.commands.options import CentresOption, CredentialsArgument
from radioblock.language import tr

app = typer.Typer()


@app.command(help=tr("Open the dispatcher's console on a running centre."))
def console(folder: CredentialsArgument, centre: CentresOption = None) -> None:
    from centre.console.app import ConsoleApp
    from centre.console.banner import stops_owed
    from centre.desk.seat import RemoteSeat
    from radioblock.commands.running import need_screen
    from radioblock.radio.credentials import Role, load_credentials

    credentials = load_credentials(folder, Role.DISPATCHER, centre)
    need_screen()
    seat = RemoteSeat(credentials)
    status = ConsoleApp(seat).run_to_the_end()
    if any(stops_owed(seat)):
        typer.echo(
            tr("The console closed with a STOP that the centre may not have. Call the drivers."), err=True
        )
    raise typer.Exit(status)
