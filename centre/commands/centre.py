"""`centre init`, `events` and `status`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from centre.commands.edition import edition
from centre.commands.options import FolderArgument
from centre.commands.serve import serve
from radioblock.commands.options import (
    CentresOption,
    CredentialsArgument,
    JsonOption,
    LineOption,
    TimetableOption,
)
from radioblock.commands.output import note, print_json, print_table, say
from radioblock.errors import InputError
from radioblock.language import tr

app = typer.Typer(name="centre", help=tr("Set up and run a centre."), no_args_is_help=True)
DEFAULT_PORT = 7197


@app.command(help=tr("Make a centre's folder, with its key, settings and journal."))
def init(
    path: FolderArgument,
    name: LineOption,
    timetable: TimetableOption = None,
    port: Annotated[
        int, typer.Option(min=1, max=65_534, metavar="N", help=tr("The port. Events are on the next one."))
    ] = DEFAULT_PORT,
    training: Annotated[bool, typer.Option("--training", help=tr("Mark every screen as training."))] = False,
    planner: Annotated[
        Path | None,
        typer.Option("--settings", metavar="FILE", help=tr("The planner's settings, for their vehicles.")),
    ] = None,
    journal: Annotated[
        str | None, typer.Option(metavar="URL", help=tr("Keep the journal in PostgreSQL, for a standby."))
    ] = None,
) -> None:
    from centre.service.folder import Folder, Settings
    from dispatching.settings import load_practice
    from radioblock.exchange.timetables.opening import has_calendar, own_timetable, read_trains
    from radioblock.line.file import line_path, load_line
    from radioblock.line.sources import unconfirmed_values

    line_file = line_path(name)
    line = load_line(line_file)
    vehicles = load_practice(planner, line).vehicles
    timetable = timetable or (own_timetable(line, line_file) if line.spec.timetable else None)
    if timetable and not (timetable.exists() and has_calendar(timetable)):
        read_trains(timetable, line, None, [], vehicles)
    assumed = bool(unconfirmed_values(line.spec))
    settings = Settings(port=port, events_port=port + 1, training=training or assumed, signed_journal=True)
    if journal is None:
        Folder.create(path, line, settings, timetable, planner)
    else:
        from centre.service.moving import move_to_database

        Folder.create(
            path, line, settings, timetable, planner, lambda new: move_to_database(new, journal, path)
        )
    if assumed and not training:
        note(
            tr(
                "The line has assumed or inferred values, so this centre is for training only. "
                "`line check` lists them."
            )
        )
    say(
        tr("{path}: a centre for {line}. Next: `keys enrol`, then `centre serve`.", path=path, line=line.name)
    )


app.command(help=tr("Run the centre until it is interrupted."))(serve)
app.command(help=tr("Sign a new edition of the line, which is taken up at a safe moment."))(edition)


@app.command(help=tr("Print a centre's events as lines of JSON, under a reader's key."))
def events(folder: CredentialsArgument, centre: CentresOption = None) -> None:
    from centre.service.subscription import follow_events
    from radioblock.commands.running import run_until_stopped
    from radioblock.radio.credentials import Role, load_credentials

    def put_out(line: bytes) -> None:
        try:
            sys.stdout.buffer.write(line)
            sys.stdout.buffer.flush()
        except OSError as error:
            raise InputError(tr("Cannot write the events: {cause}.", cause=error.strerror)) from None

    run_until_stopped(follow_events(load_credentials(folder, Role.READER, centre), put_out, note))


@app.command(help=tr("Say whether this folder's centre acts, and what its journal holds."))
def status(path: FolderArgument, as_json: JsonOption = False) -> None:
    from centre.service.folder import Folder
    from centre.service.presence import Duty
    from centre.service.status import status_of

    found = status_of(Folder(path))
    if as_json:
        print_json(found._asdict())
    else:
        roles = {
            Duty.ACTIVE: tr("This centre acts."),
            Duty.STANDBY: tr("Standing by: another centre acts."),
            Duty.DOWN: tr("This centre is not running, hangs, or is cut off from its database."),
        }
        say(roles[found.role])
        if found.fault:
            say(found.fault)
        else:
            counts = [str(each) for each in (found.trains, found.alarms, found.entries)]
            print_table([tr("Trains"), tr("Alarms"), tr("Journal entries")], [counts])
    raise typer.Exit(1 if found.role is Duty.DOWN or found.fault else 0)
