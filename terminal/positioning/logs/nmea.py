"""A receiver's sentences, which may stand behind a time stamp or between binary messages."""

import re

from radioblock.files.account import Account
from radioblock.language import tr
from radioblock.units import DAY_S
from terminal.positioning.logs.log import RECORDS, Log
from terminal.positioning.receiver.nmea import SENTENCE, Sentences

_ANY_SENTENCE = re.compile(r"\$([A-Z][A-Z0-9]{3,7}),")


def read_nmea(text: str) -> Log:
    """A sentence of another kind is named by its kind, and anything else by its line."""
    log, sentences = Log(), Sentences()
    other_kind, no_sentence = tr("Records of this kind are not needed."), tr("It holds no NMEA sentence.")
    with Account(RECORDS, log.notes) as account:
        for number, line in enumerate(re.split(r"\r?\n|\r", text), start=1):
            if line.startswith("#"):
                account.leave_out(str(number), tr("It is a remark."))
                continue
            starts = list(_ANY_SENTENCE.finditer(line))
            if not starts and line.strip():
                account.leave_out(str(number), no_sentence)
            for start in starts:
                if not (found := SENTENCE.match(line, start.start())):
                    account.leave_out(start[1], other_kind)
                    continue
                try:
                    log.readings += sentences.feed(found[0])
                    account.use(str(number))
                except ValueError:
                    log.leave_out(found[0], str(number), account)
    log.readings += sentences.finish()
    log.dated = sentences.is_dated
    if log.dated:
        _date_the_start(log)
    return log


def _date_the_start(log: Log) -> None:
    """The moments before the first date lead up to it."""
    first = next((at for at, each in enumerate(log.readings) if each.time_s > Log.DATED_FROM_S), 0)
    if first:
        days = round((log.readings[first].time_s - log.readings[first - 1].time_s) / DAY_S)
        for each in log.readings[:first]:
            each.time_s += days * DAY_S
