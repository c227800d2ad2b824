"""Results on standard output; notes and progress on standard error. Users' text is never markup."""

import codecs
import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from radioblock.language import tr
from radioblock.names import printable

if TYPE_CHECKING:
    from radioblock.files.sheet import Sheet


def print_json(document: object) -> None:
    """JSON is UTF-8, so under any other encoding its letters are escaped."""
    in_utf_8 = codecs.lookup(sys.stdout.encoding or "utf-8").name == "utf-8"
    print(json.dumps(document, ensure_ascii=not in_utf_8, indent=2))


def say(text: str = "", *, flush: bool = False) -> None:
    print(printable(text), flush=flush)


def note(*texts: str) -> None:
    for text in texts:
        print(f"{printable(text)}\n", end="", file=sys.stderr)  # in one piece, as threads share it


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]], numeric: Sequence[int] = ()) -> None:
    """`numeric` holds the indexes of the columns that align to the right."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, header in enumerate(headers):
        table.add_column(Text(header), justify="right" if index in numeric else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else 200).print(table)


def print_sheet(sheet: "Sheet") -> None:
    print_table(sheet.headers, sheet.texts(), sheet.numeric)


def check_output(output: Path | None, *inputs: Path | None, suffixes: Sequence[str] = ()) -> None:
    """Refuses a wrong output file before the work is done. By default it is to be a table."""
    from radioblock.files.disk import need_suffix, refuse_to_overwrite
    from radioblock.files.sheet import SUFFIXES

    if output:
        need_suffix(output, suffixes or SUFFIXES)
        refuse_to_overwrite(output, *inputs)


def deliver(sheets: Sequence["Sheet"], output: Path | None, document: object | None) -> bool:
    """Writes the file and prints the JSON document, as asked. False if the result is still to be shown."""
    from radioblock.files.sheet import write_sheets

    if output:
        notes: list[str] = []
        write_sheets(output, sheets, notes)
        note(*notes)
    if document is not None:
        print_json(document)
    elif output:
        say(tr("{path}: written.", path=output))
    return output is not None or document is not None


@contextmanager
def progress(title: str) -> Iterator[Callable[[float], None]]:
    """A bar for a person at a terminal. Call the result with the share that is done."""
    if not sys.stderr.isatty():
        yield lambda _share: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(escape(title), total=1)
        yield lambda share: bar.update(task, completed=share)


@contextmanager
def working(title: str) -> Iterator[None]:
    """A spinner for a person at a terminal, where the share that is done is not known."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status(Text(title)):
        yield
