"""A journal in files that other programs read."""

import csv
from collections.abc import Iterable
from pathlib import Path

from centre.desk.wording import record_in_words, train_of
from centre.live.stream import as_json_line
from centre.records import Entry
from radioblock.files import replacing
from radioblock.formats.table import as_text


def export_entries(entries: Iterable[Entry], path: Path, notes: list[str]) -> None:
    with replacing(path, notes) as draft:
        if path.suffix.lower() != ".csv":
            with draft.open("wb") as file:
                file.writelines(map(as_json_line, entries))
            return
        with draft.open("w", encoding="utf-8-sig", newline="") as text:
            writer = csv.writer(text)
            writer.writerow(["number", "time", "by", "train", "event"])
            for entry in entries:
                cells = (entry.by, train_of(entry.record), record_in_words(entry.record))
                writer.writerow(
                    [entry.number, entry.time.isoformat(timespec="seconds"), *map(as_text, cells)]
                )
