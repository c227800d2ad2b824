"""`journal verify`, `journal export` and `journal order`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from radioblock.commands.options import JsonOption, LanguageOption
from radioblock.commands.output import note, print_json, say
from radioblock.language import tr

if TYPE_CHECKING:
    from centre.journal import Verdict

app = typer.Typer(name="journal", help=tr("Work with a centre's journal."), no_args_is_help=True)
JournalArgument = Annotated[Path, typer.Argument(metavar="FILE", help=tr("A journal."))]


@app.command(help=tr("Check that no entry was altered or removed."))
def verify(path: JournalArgument, as_json: JsonOption = False, _language: LanguageOption = None) -> None:
    from centre.journal import Journal

    with Journal.open(path) as journal:
        verdict = journal.verify()
    _report(path, verdict, as_json)


@app.command(help=tr("Write the traffic log as .csv, .xlsx or .html, or else the entries as JSON lines."))
def export(
    path: JournalArgument,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="OUT", help=tr("The file to write."))],
    as_json: JsonOption = False,
    _language: LanguageOption = None,
) -> None:
    from centre.export import export_entries
    from centre.journal import Journal
    from radioblock.files import refuse_to_overwrite

    refuse_to_overwrite(output, path)
    notes: list[str] = []
    with Journal.open(path) as journal:
        verdict = journal.verify()
        export_entries(journal.entries(), output, notes)
    note(*notes)
    _report(path, verdict, as_json)


@app.command(help=tr("Write a PvD3 order as a page to print."))
def order(
    path: JournalArgument,
    number: Annotated[int, typer.Argument(metavar="NUMBER", help=tr("The order's number."))],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="OUT.html", help=tr("The file to write."))
    ],
    _language: LanguageOption = None,
) -> None:
    from centre.export import export_order
    from centre.journal import Journal
    from radioblock.files import refuse_to_overwrite

    refuse_to_overwrite(output, path)
    notes: list[str] = []
    with Journal.open(path) as journal:
        export_order(journal.entries(), number, output, notes)
    note(*notes)
    say(str(output))


def _report(path: Path, verdict: "Verdict", as_json: bool) -> None:
    if as_json:
        print_json({"entries": verdict.entries, "intact": verdict.flaw is None, "flaw": verdict.flaw})
    elif verdict.flaw:
        say(tr("{path}: NOT intact. {flaw}", path=path, flaw=verdict.flaw))
    else:
        say(tr("{path}: intact. Entries: {count}.", path=path, count=verdict.entries))
    raise typer.Exit(1 if verdict.flaw else 0)
