"""`centre serve`."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from radioblock.commands.output import note
from radioblock.language import tr

if TYPE_CHECKING:
    from centre.core.centre import Centre
    from centre.service.lines import Overrides
    from centre.service.ports import Ports

_TURN_S = 0.0002
"""How long a search in a thread may keep the link waiting, each time that it has touched a socket."""


def serve(
    paths: Annotated[
        list[Path], typer.Argument(metavar="FOLDER...", help=tr("One centre's folder for each line."))
    ],
    host: Annotated[str | None, typer.Option(help=tr("Listen here, whatever the settings say."))] = None,
    port: Annotated[
        int | None,
        typer.Option(min=1, max=65_535, metavar="N", help=tr("Listen here, whatever the settings say.")),
    ] = None,
) -> None:
    from centre.service.folder import Folder
    from centre.service.lines import Overrides, ports_for, serve_all
    from centre.service.ports import Ports
    from radioblock.commands.running import run_until_stopped
    from radioblock.commands.watchdog import watched

    for path in paths:
        if len(paths) == 1 or not path.is_dir():
            Folder(path)  # says what is wrong with it. Among many, only a mistyped name stops the rest
    sys.setswitchinterval(_TURN_S)
    overrides = Overrides(host, port)
    if len(paths) == 1:
        run_until_stopped(watched(_serve(paths[0], overrides, Ports(), note)))
        return
    ports = ports_for(paths, overrides)
    run_until_stopped(
        serve_all(
            paths,
            lambda path: _serve(path, overrides, ports, lambda text: note(f"{path}: {text}")),
            note,
            ports,
        )
    )


async def _serve(path: Path, overrides: "Overrides", ports: "Ports", tell: Callable[[str], None]) -> None:
    from centre.service.folder import Folder
    from centre.service.serving import serving
    from radioblock.commands.running import wait_forever
    from radioblock.radio.wire import Address

    folder = Folder(path)
    settings = folder.settings
    address = overrides.address_in(settings)

    def announce(centre: "Centre") -> None:
        tell(
            tr(
                "{line}{training}: listening on {address}; events on {events}; trains logged in: {count}.",
                line=centre.line.name,
                training=(", " + tr("TRAINING")) * centre.training,
                address=address,
                events=Address(settings.events_host, settings.events_port),
                count=len(centre.interlocking.permissions),
            )
        )

    if settings.journal:
        from centre.service.standby import Standby

        await Standby(folder, address, tell, announce, ports).run()
    else:
        async with serving(folder, address, tell, ports=ports) as centre:
            announce(centre)
            await wait_forever()
