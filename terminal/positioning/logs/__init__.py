"""GNSS logs: NMEA, gpsd's JSON, GPX and CSV. The format goes by what is in the file."""

import re
from pathlib import Path

from radioblock.errors import InputError
from radioblock.files.archive import ZIP
from radioblock.files.disk import read_bytes
from radioblock.files.text import text_of
from radioblock.language import tr
from terminal.positioning.logs.csv_log import read_csv
from terminal.positioning.logs.gpsd_json import read_gpsd_json
from terminal.positioning.logs.gpx import read_gpx
from terminal.positioning.logs.log import Log
from terminal.positioning.logs.nmea import read_nmea

_NMEA = re.compile(r"\$[A-Z]{2}(RMC|GGA|GLL|GNS),")


def read_log(path: Path, device: str | None = None, *, name_waypoints: bool = True) -> Log:
    """What cannot be read is skipped and named, as a log is often cut or noisy.

    A caller that reads a GPX file's waypoints itself turns `name_waypoints` off.
    """
    content = read_bytes(path)
    log = read_csv(path) if content.startswith(ZIP) else _read_text(path, content, name_waypoints)
    if not log.readings:
        raise InputError(
            " ".join([tr("{path}: has no fix with a time.", path=path), *log.complaints(), *log.notes])
        )
    if device is not None:
        devices = sorted({each.device for each in log.readings if each.device})
        if device not in devices:
            raise InputError(
                tr(
                    "{path}: has no device {device}. It has: {devices}.",
                    path=path,
                    device=device,
                    devices=", ".join(devices) or "–",
                )
            )
        log.readings = [each for each in log.readings if each.device == device]
    return log


def _read_text(path: Path, content: bytes, name_waypoints: bool) -> Log:
    try:
        text = text_of(path, content)
    except InputError:
        text = content.decode("latin-1")  # a receiver may mix binary messages into its NMEA
        if not _NMEA.search(text):
            raise InputError(
                tr("{path}: is binary. `gpsdecode` turns a receiver's own format into JSON.", path=path)
            ) from None
    if not text.strip():
        raise InputError(tr("{path}: is empty.", path=path))
    if re.search(r'"class"\s*:\s*"TPV"', text):
        return read_gpsd_json(text)
    if _NMEA.search(text):
        return read_nmea(text)
    return (
        read_gpx(path, text, name_waypoints=name_waypoints)
        if text.lstrip().startswith("<")
        else read_csv(path)
    )
