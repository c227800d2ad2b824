"""`journal verify`."""

from pathlib import Path
from typing import Annotated

import typer

from radioblock.commands.options import JsonOption, LanguageOption
from radioblock.commands.output import print_json, say
from radioblock.language import tr

app = typer.Typer(name="journal", help=tr("Work with a centre's journal."), no_args_is_help=True)
JournalArgument = Annotated[Path, typer.Argument(metavar="FILE", help=tr("A journal."))]


@app.command(help=tr("Check that no entry was altered or removed."))
def verify(path: JournalArgument, as_json: JsonOption = False, _language: LanguageOption = None) -> None:
    from centre.journal import Journal

    with Journal.open(path) as journal:
        verdict = journal.verify()
    if as_json:
        print_json({"entries": verdict.entries, "intact": verdict.flaw is None, "flaw": verdict.flaw})
    elif verdict.flaw:
        say(tr("{path}: NOT intact. {flaw}", path=path, flaw=verdict.flaw))
    else:
        say(tr("{path}: intact. Entries: {count}.", path=path, count=verdict.entries))
    raise typer.Exit(1 if verdict.flaw else 0)
