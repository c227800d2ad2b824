"""CZPTT, the XML messages in which Správa železnic publishes the timetable."""

import datetime
from pathlib import Path

from radioblock.errors import InputError
from radioblock.exchange.timetables.czptt.edition import Edition
from radioblock.exchange.timetables.czptt.files import messages_in
from radioblock.exchange.timetables.gathering import Advance, Gathering
from radioblock.exchange.timetables.window import Window
from radioblock.language import mark, tr
from radioblock.line.model import Line
from radioblock.timetable.model import Train

MESSAGES = mark("Messages")


def read_czptt(
    path: Path, line: Line, date: datetime.date | None, notes: list[str], advance: Advance
) -> list[Train]:
    """The trains that set out on `date`, cut to the line. Without a date, all of them, each with its days."""
    earlier = len(notes)
    with Gathering(line, Window(date), MESSAGES, notes) as gathering, gathering.concerning(str(path)):
        edition = Edition(gathering)
        for where, content in messages_in(path, gathering.files, advance):
            edition.take(where, content)
        edition.finish()
    if trains := gathering.trains:
        counts = {"messages": edition.messages, "paths": edition.on_the_line, "trains": len(trains)}
        notes.append(
            tr("CZPTT messages: {messages}. Paths on this line: {paths}. Trains taken: {trains}.", **counts)
        )
        return trains
    if not edition.recognised:
        nothing = tr("{path}: holds no GTFS feed, and no CZPTT message that can be read.", path=path)
    elif not edition.days:
        nothing = tr("{path}: has no CZPTT train that runs on {line}.", path=path, line=line.name)
    else:
        facts = {"path": path, "line": line.name, "first": min(edition.days), "last": max(edition.days)}
        nothing = tr(
            "{path}: no train runs on {line} on {date}. Its trains run from {first} to {last}.",
            date=date or "–",
            **facts,
        )
    raise InputError(" ".join([nothing, *notes[earlier:]]))
