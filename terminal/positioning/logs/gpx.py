"""GPX track points."""

from pathlib import Path
from xml.etree.ElementTree import Element

from radioblock.errors import InputError
from radioblock.files.xml import records
from terminal.positioning.logs.log import Log
from terminal.positioning.receiver.readings import (
    ERROR_M_PER_HDOP,
    WITH_CORRECTIONS,
    Reading,
    height_of,
    seconds_of,
)


def read_gpx(path: Path, text: str) -> Log:
    log = Log()
    try:
        for element in records(text, {"trkpt"}):
            try:
                log.add(_reading(element))
            except (KeyError, ValueError, OverflowError):
                log.skip(f"<trkpt> {' '.join([*element.attrib.values(), *element.itertext()])}")
    except InputError as error:
        if not log.readings:
            raise InputError(f"{path}: {error}") from None
        log.skip(error)
    return log


def _reading(point: Element) -> Reading:
    texts = {each.tag: (each.text or "").strip() for each in point.iter()}
    time_s = seconds_of(texts["time"])
    if texts.get("fix") == "none":
        return Reading(time_s)
    speed_mps = float(texts["speed"]) if texts.get("speed") else None
    share = WITH_CORRECTIONS if texts.get("fix") == "dgps" else 1.0
    error_m = float(texts["hdop"]) * ERROR_M_PER_HDOP * share if texts.get("hdop") else None
    lat, lon = float(point.attrib["lat"]), float(point.attrib["lon"])
    return Reading(time_s, lat, lon, speed_mps, error_m, height_m=height_of(texts.get("ele")))
