"""`centre serve`."""

import sys
from collections.abc import Callable, Coroutine, Sequence
from functools import partial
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
_TURN_AMONG_MANY_S = 0.001
"""Each thread that awaits its turn wakes this often to ask for it, and many lines have many threads."""


def serve(
    paths: Annotated[
        list[Path], typer.Argument(metavar="FOLDER...", help=tr("One centre's folder for each line."))
    ],
    host: Annotated[str | None, typer.Option(help=tr("Listen here, whatever the settings say."))] = None,
    port: Annotated[
        int | None,
        typer.Option(min=1, max=65_535, metavar="N", help=tr("Listen here, whatever the settings say.")),
    ] = None,
    processes: Annotated[
        int, typer.Option(min=1, metavar="N", help=tr("Spread the lines over this many processes."))
    ] = 1,
) -> None:
    from centre.service.folder import Folder
    from centre.service.lines import Overrides
    from centre.service.ports import Ports
    from radioblock.commands.running import run_until_stopped
    from radioblock.commands.watchdog import watched

    for path in paths:
        if len(paths) == 1 or not path.is_dir():
            Folder(path)  # says what is wrong with it. Among many, only a mistyped name stops the rest
    sys.setswitchinterval(_TURN_S if len(paths) == 1 else _TURN_AMONG_MANY_S)
    overrides = Overrides(host, port)
    if len(paths) == 1:
        run_until_stopped(watched(_serve(paths[0], overrides, Ports(), note)))
    elif processes == 1:
        _serve_many(overrides, paths)
    else:
        _spread(overrides, paths, processes)


def _spread(overrides: "Overrides", paths: Sequence[Path], processes: int) -> None:
    import centre.service.serving  # noqa: F401  # before the fork, so that all share it
    from centre.service.lines import addresses_of, refuse_too_many
    from centre.service.processes import keep_running, shares_of

    shares = shares_of({path: addresses_of(path, overrides) for path in paths}, processes)
    for share in shares:
        refuse_too_many(share)
    if len(shares) < min(processes, len(set(paths))):
        note(tr("Lines that share a port stay in one process. Processes: {count}.", count=len(shares)))
    keep_running(shares, partial(_serve_many, overrides), note)


def _serve_many(
    overrides: "Overrides", paths: Sequence[Path], beat: Callable[[], None] | None = None
) -> None:
    from centre.service.lines import ports_for, serve_all
    from radioblock.commands.running import run_until_stopped

    def serve_one(path: Path) -> Coroutine[object, object, None]:
        return _serve(path, overrides, ports, lambda text: note(f"{path}: {text}"))

    ports = ports_for(paths, overrides)
    run_until_stopped(serve_all(paths, serve_one, note, ports, beat))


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
