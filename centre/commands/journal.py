"""`journal verify`, `export`, `backup`, `replay` and `order`."""

import contextlib
import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from radioblock.commands.options import JsonOption
from radioblock.commands.output import note, print_json, print_table, say
from radioblock.errors import InputError, concerning
from radioblock.language import tr
from radioblock.units import parse_date, parse_time

if TYPE_CHECKING:
    from centre.journal.chain import Verdict
    from centre.journal.store import Journal
    from radioblock.radio.keys import Verifier

app = typer.Typer(
    name="journal", help=tr("Verify, export, back up and replay a centre's journal."), no_args_is_help=True
)
JournalArgument = Annotated[Path, typer.Argument(metavar="FILE", help=tr("A journal."))]

OutputOption = Annotated[Path, typer.Option("--output", "-o", metavar="OUT", help=tr("The file to write."))]
KeyOption = Annotated[
    Path | None,
    typer.Option(
        "--key",
        metavar="FOLDER",
        help=tr("The centre's folder, or any enrolled in it: checks the signature."),
    ),
]


@app.command(help=tr("Check that no entry was altered or removed."))
def verify(path: JournalArgument, key: KeyOption = None, as_json: JsonOption = False) -> None:
    from centre.journal.store import Journal

    with Journal.open(path) as journal:
        verdict = journal.verify(_centre_key(key, journal))
    _report(path, verdict, as_json)


@app.command(help=tr("Write the traffic log as .csv, .xlsx or .html, or else the entries as JSON lines."))
def export(path: JournalArgument, output: OutputOption, as_json: JsonOption = False) -> None:
    from centre.journal.store import Journal
    from centre.service.export import export_entries
    from radioblock.files.disk import refuse_to_overwrite

    refuse_to_overwrite(output, path)
    notes: list[str] = []
    with Journal.open(path) as journal:
        verdict = journal.verify(_centre_key(None, journal))
        export_entries(journal.entries(), output, notes)
    note(*notes)
    _report(path, verdict, as_json)


@app.command(help=tr("Copy a journal, though its centre is running, and check the copy."))
def backup(path: JournalArgument, output: OutputOption, as_json: JsonOption = False) -> None:
    from centre.journal.store import Journal
    from radioblock.files.disk import refuse_other_format, replacing

    refuse_other_format(output, ".db", ".sqlite")
    if output.exists():
        raise InputError(tr("{path}: exists already, and is left alone. Name a new file.", path=output))
    with Journal.open(path) as journal, replacing(output) as draft:
        journal.copy_to(draft)
        with Journal.open(draft) as copy:
            verdict = copy.verify(_centre_key(None, journal))
    _report(output, verdict, as_json)


@app.command(help=tr("Show a past moment in the console, and move through the entries."))
def replay(
    path: JournalArgument,
    at: Annotated[
        str | None,
        typer.Option(
            metavar="[DATE ]TIME", help=tr("The moment. By default the end, and the last entry's date.")
        ),
    ] = None,
    line: Annotated[
        str | None, typer.Option(metavar="LINE", help=tr("By default, the line file beside the journal."))
    ] = None,
    as_json: JsonOption = False,
) -> None:
    import msgspec

    from centre.desk.past import PastSeat
    from centre.desk.wording import doubt_with_its_cause
    from centre.journal.store import Journal
    from radioblock.commands.running import has_screen
    from radioblock.line.file import line_path, load_line
    from radioblock.radio.credentials import LINE_FILE

    with Journal.open(path) as journal:
        verdict = journal.verify(_centre_key(None, journal))
        if verdict.flaw:
            _report(path, verdict, as_json)
        if not (line or path.with_name(LINE_FILE).exists()):
            raise InputError(tr("{path}: has no line file beside it, so --line is needed.", path=path))
        number = verdict.entries
        if at and number:
            number = journal.number_at(_moment(at, journal, verdict.entries))
        if not number:
            raise InputError(tr("{path}: has no entry so early.", path=path))
        line_file = line_path(line or str(path.with_name(LINE_FILE)))
        seat = PastSeat(journal, load_line(line_file, is_enrolled=True), verdict.entries)
        seat.go_to(number)
        view = seat.view()
        if as_json:
            permissions = [msgspec.to_builtins(train.permission) for train in view.trains]
            moment = {"entry": seat.number, "time": view.time.isoformat()}
            print_json(moment | {"permissions": permissions, "doubts": msgspec.to_builtins(view.doubts)})
        elif has_screen():
            from centre.console.replay import ReplayApp

            raise typer.Exit(ReplayApp(seat).run_to_the_end())
        else:
            say(f"{view.time:%Y-%m-%d %H:%M:%S}")
            rows = ([each.number, ", ".join(map(str, each.permission.route))] for each in view.trains)
            print_table([tr("Train"), tr("Holds")], rows)
            for doubt in view.doubts:
                say(tr("IN DOUBT: {cause}", cause=doubt_with_its_cause(doubt)))


@app.command(help=tr("Write a PvD3 order as a page to print."))
def order(
    path: JournalArgument,
    number: Annotated[int, typer.Argument(metavar="NUMBER", help=tr("The order's number."))],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="OUT.html", help=tr("The file to write."))
    ],
) -> None:
    from centre.journal.store import Journal
    from centre.service.export import export_order
    from radioblock.files.disk import refuse_to_overwrite

    refuse_to_overwrite(output, path)
    notes: list[str] = []
    with Journal.open(path) as journal:
        export_order(journal.entries(), number, output, notes)
    note(*notes)
    say(str(output))


def _moment(text: str, journal: "Journal", entries: int) -> datetime.datetime:
    date, _, time = text.strip().replace("T", " ").rpartition(" ")
    with concerning("--at"):
        day = parse_date(date) if date else next(journal.entries(entries)).time.date()
        return datetime.datetime.combine(day, datetime.time()) + datetime.timedelta(seconds=parse_time(time))


def _centre_key(folder: Path | None, journal: "Journal") -> "Verifier | None":
    """Without a folder given, that of the centre that the journal lies in, if it is to be signed."""
    from centre.service.folder import Folder
    from radioblock.radio.credentials import KEY_FILE, read_key_file
    from radioblock.radio.keys import PublicKey

    if folder and (folder / KEY_FILE).exists():
        return PublicKey(bytes.fromhex(read_key_file(folder).centre_key))
    if folder:
        return Folder(folder).key().public
    with contextlib.suppress(InputError):
        own = Folder(journal.path.parent)
        if own.journal_path == journal.path and own.is_signed(journal):
            return own.key().public
    return None


def _report(path: Path, verdict: "Verdict", as_json: bool) -> None:
    if as_json:
        print_json(
            {
                "entries": verdict.entries,
                "intact": verdict.flaw is None,
                "flaw": verdict.flaw,
                "signed": verdict.signed,
            }
        )
    elif verdict.flaw:
        say(tr("{path}: NOT intact. {flaw}", path=path, flaw=verdict.flaw))
    else:
        say(tr("{path}: intact. Entries: {count}.", path=path, count=verdict.entries))
        if verdict.signed:
            say(tr("The centre has signed it."))
        else:
            say(tr("No signature was checked. --key does that."))
    raise typer.Exit(1 if verdict.flaw else 0)
