"""GPX track points."""

from pathlib import Path
from xml.etree.ElementTree import Element

from radioblock.errors import InputError
from radioblock.formats.xml import records
from terminal.logs.nmea import ERROR_M_PER_HDOP
from terminal.logs.readings import Log, Reading, seconds_of


def read_gpx(path: Path, text: str) -> Log:
    log = Log()
    try:
        for element in records(text, {"trkpt"}):
            try:
                log.readings.append(_reading(element))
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
    error_m = float(texts["hdop"]) * ERROR_M_PER_HDOP if texts.get("hdop") else None
    return Reading(time_s, float(point.attrib["lat"]), float(point.attrib["lon"]), speed_mps, error_m)
