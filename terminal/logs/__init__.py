"""GNSS logs: NMEA, gpsd's JSON, GPX and CSV. The format goes by what is in the file."""

import re
from pathlib import Path

from radioblock.errors import InputError
from radioblock.files import read_bytes
from radioblock.formats.text import read_text
from radioblock.language import tr
from terminal.logs.csv_log import read_csv
from terminal.logs.gpsd_json import read_gpsd_json
from terminal.logs.gpx import read_gpx
from terminal.logs.nmea import read_nmea
from terminal.logs.readings import Log

_NMEA = re.compile(r"\$[A-Z]{2}(RMC|GGA|GLL|GNS|GST|VTG|ZDA),")


def read_log(path: Path) -> Log:
    """What cannot be read is skipped and counted, as a log is often cut or noisy."""
    content = read_bytes(path)
    try:
        text = read_text(path)
    except InputError:
        text = content.decode("latin-1")  # a receiver may mix binary messages into its NMEA
        if not _NMEA.search(text):
            raise InputError(
                tr("{path}: is binary. `gpsdecode` turns a receiver's own format into JSON.", path=path)
            ) from None
    if not text.strip():
        raise InputError(tr("{path}: is empty.", path=path))
    if re.search(r'"class"\s*:\s*"TPV"', text):
        log = read_gpsd_json(text)
    elif _NMEA.search(text):
        log = read_nmea(text)
    elif text.lstrip().startswith("<"):
        log = read_gpx(path, text)
    else:
        log = read_csv(path)
    if not log.readings:
        raise InputError(" ".join([tr("{path}: has no fix with a time.", path=path), *log.complaints()]))
    return log
