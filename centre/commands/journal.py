"""`journal verify`, `export`, `backup`, `move`, `replay` and `order`."""

import contextlib
import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from centre.commands.options import FolderArgument
from radioblock.commands.options import JsonOption
from radioblock.commands.output import note, print_json, print_table, say
from radioblock.errors import InputError, concerning
from radioblock.language import tr
from radioblock.units import parse_date, parse_time

if TYPE_CHECKING:
    from centre.journal.base import Store
    from centre.journal.chain import Verdict
    from radioblock.line.model import Line
    from radioblock.radio.keys import Verifier

app = typer.Typer(
    name="journal", help=tr("Verify, export, back up and replay a centre's journal."), no_args_is_help=True
)
JournalArgument = Annotated[Path, typer.Argument(metavar="FILE", help=tr("A journal, or a centre's folder."))]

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

    with _opened(path) as journal:
        verdict = journal.verify(_centre_key(key, journal))
    _report(path, verdict, as_json)


@app.command(help=tr("Write the traffic log as .csv, .xlsx or .html, or else the entries as JSON lines."))
def export(path: JournalArgument, output: OutputOption, as_json: JsonOption = False) -> None:
    from centre.service.export import export_entries
    from radioblock.files.disk import refuse_to_overwrite

    notes: list[str] = []
    with _opened(path) as journal:
        refuse_to_overwrite(output, journal.path)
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
    with _opened(path) as journal, replacing(output) as draft:
        journal.copy_to(draft)
        with Journal.open(draft) as copy:
            verdict = copy.verify(_centre_key(None, journal))
    _report(output, verdict, as_json)


@app.command(help=tr("Move a stopped centre's journal to PostgreSQL, or back to its file."))
def move(
    path: FolderArgument,
    to: Annotated[str, typer.Option(metavar="URL|sqlite", help=tr("Where the journal is to be kept."))],
) -> None:
    from centre.service.folder import Folder
    from centre.service.moving import move_to_database, move_to_file

    folder = Folder(path)
    entries = move_to_file(folder) if to == "sqlite" else move_to_database(folder, to)
    say(tr("{path}: the journal is moved. Entries: {count}.", path=path, count=entries))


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
        str | None, typer.Option(metavar="LINE", help=tr("By default, the line that it was written on."))
    ] = None,
    as_json: JsonOption = False,
) -> None:
    import msgspec

    from centre.desk.past import PastSeat
    from centre.desk.wording import doubt_with_its_cause
    from radioblock.commands.running import has_screen

    with _opened(path) as journal:
        verdict = journal.verify(_centre_key(None, journal))
        if verdict.flaw:
            _report(path, verdict, as_json)
        number = verdict.entries
        if at and number:
            number = journal.number_at(_moment(at, journal, verdict.entries))
        if not number:
            raise InputError(tr("{path}: has no entry so early.", path=path))
        seat = PastSeat(journal, _line_at(journal, number, line, path), verdict.entries)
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
    from centre.service.export import export_order
    from radioblock.files.disk import refuse_to_overwrite

    notes: list[str] = []
    with _opened(path) as journal:
        refuse_to_overwrite(output, journal.path)
        export_order(journal.entries(), number, output, notes)
    note(*notes)
    say(str(output))


def _opened(path: Path) -> "Store":
    """A centre's folder stands for its journal, and so does its `journal.db`, wherever that is kept."""
    from centre.journal.store import Journal
    from centre.service.folder import Folder

    if str(path).startswith(("postgresql:", "postgres:")):
        raise InputError(tr("Name the centre's folder, whose settings hold the URL."))
    if path.is_dir():
        return Folder(path).read_journal()
    folder = None
    with contextlib.suppress(InputError):
        folder = Folder(path.parent)
    return folder.read_journal() if folder and folder.journal_path == path else Journal.open(path)


def _line_at(journal: "Store", number: int, name: str | None, path: Path) -> "Line":
    """The line that the entry was written on, unless another is named."""
    from centre.service.editions import Editions
    from centre.service.line_change import line_of_the_journal
    from radioblock.line.file import line_path, load_line
    from radioblock.radio.credentials import LINE_FILE

    if name:
        return load_line(line_path(name), is_enrolled=True)
    fingerprint = journal.register(number).fingerprint or ""
    if line := line_of_the_journal(journal, fingerprint):
        return line
    for file in (Editions(journal.path.parent).kept_line(fingerprint), journal.path.with_name(LINE_FILE)):
        if file.exists():
            return load_line(file, is_enrolled=True)
    raise InputError(tr("{path}: has no line file beside it, so --line is needed.", path=path))


def _moment(text: str, journal: "Store", entries: int) -> datetime.datetime:
    date, _, time = text.strip().replace("T", " ").rpartition(" ")
    with concerning("--at"):
        day = parse_date(date) if date else next(journal.entries(entries)).time.date()
        return datetime.datetime.combine(day, datetime.time()) + datetime.timedelta(seconds=parse_time(time))


def _centre_key(folder: Path | None, journal: "Store") -> "Verifier | None":
    """Without a folder given, that of the centre that the journal lies in, if it is to be signed."""
    from centre.journal.chain import KnownKeys
    from centre.service.folder import Folder
    from radioblock.radio.callers_folder import CallersFolder
    from radioblock.radio.credentials import KEY_FILE, read_key_file
    from radioblock.radio.keys import PublicKey

    if folder and (folder / KEY_FILE).exists():
        pinned = PublicKey.from_hex(read_key_file(folder).centre_key)
        return KnownKeys(pinned, tuple(CallersFolder(folder).renewals().succession))
    if folder:
        return Folder(folder).ring.read().known
    with contextlib.suppress(InputError):
        own = Folder(journal.path.parent)
        if own.journal_path == journal.path and own.is_signed(journal):
            return own.ring.read().known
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
