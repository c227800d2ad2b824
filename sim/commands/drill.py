"""`drill`."""

from pathlib import Path
from typing import Annotated

import typer

from centre.commands.options import FolderArgument
from radioblock.commands.options import CentreOption, DateOption, DelayOption, JsonOption, SeedOption
from radioblock.commands.output import note
from radioblock.errors import InputError
from radioblock.language import tr
from sim.commands.options import FaultsOption, SpeedOption

app = typer.Typer()
MAX_SPEED = 60


@app.command(help=tr("Drive simulated trains against a running training centre."))
def drill(
    path: FolderArgument,
    timetable: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help=tr("A table, CZPTT or GTFS. By default, the centre's.")),
    ] = None,
    date: DateOption = None,
    start: Annotated[
        str, typer.Option(metavar="HH:MM", help=tr("Leave out trains that depart earlier."))
    ] = "0:00",
    speed: SpeedOption = "1",
    seed: SeedOption = 0,
    delay: DelayOption = "0",
    faults: FaultsOption = "",
    centre: CentreOption = None,
    as_json: JsonOption = False,
) -> None:
    from dataclasses import replace

    from centre.service.folder import Folder
    from radioblock.commands.running import run_until_stopped
    from radioblock.radio.credentials import LINE_FILE, parse_address
    from radioblock.units import clock, parse_option, parse_time
    from sim.commands.scenario import disturbed, load_scenario
    from sim.day.summary import print_document, print_summary
    from sim.people.run_log import Log
    from sim.training.drill import Drill

    folder = Folder(path)
    if not folder.settings.training:
        raise InputError(tr("{path}: simulated trains may run only on a training centre.", path=path))
    day = load_scenario(str(path / LINE_FILE), timetable or folder.timetable_path, date, folder.planner_path)
    trains = tuple(train for train in day.timetable if train.first.leaves_s >= parse_time(start))
    if not trains:
        raise InputError(tr("--start: no train departs after {time}.", time=start))
    address = parse_address(centre) if centre else folder.local_address
    scenario = disturbed(replace(day, timetable=trains), seed, delay, faults)
    session = Drill(scenario, folder, address, parse_option("--speed", speed, 1, MAX_SPEED))
    note(
        tr(
            "It is {time}, and trains call {address}. Ctrl+C ends the drill.",
            time=clock(session.now_s),
            address=address,
        )
    )

    def arrived(log: Log) -> None:
        note(f"{clock(session.now_s, seconds=True)} {log.train.number} → {log.train.last.place.name}")

    run_until_stopped(session.run(arrived))
    (print_document if as_json else print_summary)(outcome := session.outcome)
    raise typer.Exit(1 if outcome.collisions or outcome.conflicts else 0)
