"""A receiver's sentences, which may stand behind a time stamp or between binary messages."""

from radioblock.units import DAY_S
from terminal.positioning.logs.log import Log
from terminal.positioning.receiver.nmea import SENTENCE, Sentences


def read_nmea(text: str) -> Log:
    log, sentences = Log(), Sentences()
    for line in text.splitlines():
        for found in () if line.startswith("#") else SENTENCE.findall(line):
            try:
                log.readings += sentences.feed(found)
            except ValueError:
                log.skip(found)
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
