"""`console`."""

import typer

from radioblock.commands.options import CentreOption, CredentialsArgument, LanguageOption
from radioblock.language import tr

app = typer.Typer()


@app.command(help=tr("Open the dispatcher's console on a running centre."))
def console(
    folder: CredentialsArgument, centre: CentreOption = None, _language: LanguageOption = None
) -> None:
    from centre.console.app import ConsoleApp
    from centre.desk.seat import RemoteSeat
    from radioblock.commands.running import need_screen
    from radioblock.credentials import Role, load_credentials

    credentials = load_credentials(folder, Role.DISPATCHER, centre)
    need_screen()
    raise typer.Exit(ConsoleApp(RemoteSeat(credentials)).run_to_the_end())
