"""`centre publish`."""

from pathlib import Path
from typing import Annotated

import typer

from radioblock.commands.options import CentresOption, PortOption
from radioblock.commands.output import note
from radioblock.errors import concerning, needs_extra
from radioblock.language import tr

app = typer.Typer()
DEFAULT_PORT = 9197


@app.command(help=tr("Serve Prometheus metrics and GTFS-Realtime for running centres."))
def publish(
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="FOLDER...", help=tr("For each line, its centre's folder or a reader's key.")),
    ],
    host: Annotated[
        str | None, typer.Option(help=tr("Listen here, for anyone. By default, for this machine alone."))
    ] = None,
    port: PortOption = DEFAULT_PORT,
    centre: CentresOption = None,
    zone: Annotated[
        str, typer.Option("--time-zone", metavar="NAME", help=tr("The line's time zone."))
    ] = "Europe/Prague",
    undated: Annotated[
        bool, typer.Option("--undated", help=tr("The GTFS was exported with no dates and no running days."))
    ] = False,
    training: Annotated[
        bool, typer.Option("--training", help=tr("Serve GTFS-Realtime for a training centre too."))
    ] = False,
) -> None:
    from centre.publishing.followed import lines_in
    from radioblock.exchange.timetables.gtfs.service_day import parse_zone
    from radioblock.web.guard import OWN_NAMES, Guard
    from radioblock.web.serving import listening, port_of, serve

    with needs_extra("centre publish", "publish"):
        from centre.publishing.realtime import Realtime
        from centre.publishing.routes import publishing_site
        from centre.publishing.trips import Export

    with concerning("--time-zone"):
        export = Export(parse_zone(zone), undated)
    lines = [Realtime(each, export, with_training=training) for each in lines_in(paths, centre)]
    site = publishing_site(lines, note)
    with listening(port, DEFAULT_PORT, host or OWN_NAMES[0]) as listener:
        serve(site if host else Guard(site, port_of(listener)), listener, browser=False)
