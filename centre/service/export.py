"""A journal in files that people and other programs read."""

from collections.abc import Iterable
from pathlib import Path

from centre.desk import traffic_log
from centre.journal import records
from centre.service.stream import as_json_line
from d3_rules import entries
from d3_rules.wording import order_text
from radioblock.errors import InputError
from radioblock.files.disk import refuse_other_format, replacing
from radioblock.files.sheet import SUFFIXES, Cell, Sheet, write_sheets
from radioblock.language import tr


def export_entries(journal: Iterable[records.Entry], path: Path, notes: list[str]) -> None:
    refuse_other_format(path, *SUFFIXES, ".jsonl", ".json")
    if path.suffix.lower() in SUFFIXES:
        rows = [row.cells() for row in traffic_log.traffic_log(journal)]
        write_sheets(path, [Sheet(tr("Traffic log"), traffic_log.headers(), rows)], notes)
        return
    with replacing(path, notes) as draft, draft.open("wb") as file:
        file.writelines(map(as_json_line, journal))


def export_order(journal: Iterable[records.Entry], number: int, path: Path, notes: list[str]) -> None:
    """The form of a PvD3 order: a line for each train, with room for its driver's signature."""
    refuse_other_format(path, ".html", ".htm")
    booked = [(entry, entry.record.entry) for entry in journal if isinstance(entry.record, records.Booked)]
    written = [
        (entry, each)
        for entry, each in booked
        if isinstance(each, entries.WrittenOrder) and each.number == number
    ]
    if not written:
        raise InputError(tr("The journal has no order PvD3 {number}.", number=number))
    entry, order = written[0]
    received = {
        each.train: at.time
        for at, each in booked
        if isinstance(each, entries.Deliver) and each.number == number
    }
    rows: list[list[Cell]] = [
        [
            train,
            order_text(order, train),
            f"{entry.time:%Y-%m-%d %H:%M}",
            entry.by,
            f"{received[train]:%H:%M}" if train in received else "",
            "",
        ]
        for train in order.trains
    ]
    headers = [tr("Train"), tr("Order"), tr("Written"), tr("By"), tr("Read back"), tr("Driver's signature")]
    title = tr("Order PvD3 number {number}.", number=number).rstrip(".")
    write_sheets(path, [Sheet(title, headers, rows)], notes)
