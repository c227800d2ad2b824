"""`board`."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from radioblock.commands.options import NoBrowserOption, PortOption, TilesOption
from radioblock.language import tr

if TYPE_CHECKING:
    from radioblock.radio.wire import Address

app = typer.Typer()


@app.command(help=tr("Show a centre's trains in a browser: map, graph and departures."))
def board(
    centre: Annotated[
        str,
        typer.Argument(
            metavar="CENTRE",
            help=tr("The centre's folder, or HOST:PORT with the board_port of its settings."),
        ),
    ],
    port: PortOption = None,
    no_browser: NoBrowserOption = False,
    tiles: TilesOption = None,
    key: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help=tr("A reader's key, for a centre on another machine.")),
    ] = None,
) -> None:
    from centre.board.board import Board
    from centre.board.following import following
    from centre.board.routes import USUAL_PORT, board_site
    from radioblock.radio.credentials import Role, load_credentials
    from radioblock.web.serving import listening, port_of, serve

    locate, shown = _locator(centre), Board()
    credentials = load_credentials(key, Role.READER) if key else None
    with listening(port, USUAL_PORT) as listener:
        site = board_site(shown, port_of(listener), tiles)
        site.router.lifespan_context = lambda _: following(shown, locate, credentials)
        serve(site, listener, browser=not no_browser)


def _locator(centre: str) -> Callable[[], "Address | None"]:
    from centre.service.folder import Folder
    from radioblock.radio.credentials import parse_address

    if ":" in centre and not Path(centre).exists():
        address = parse_address(centre)
        return lambda: address
    return Folder(Path(centre)).board_address
