"""GPX track points."""

import io
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from radioblock.errors import InputError
from radioblock.language import tr
from terminal.logs.nmea import ERROR_M_PER_HDOP
from terminal.logs.readings import Log, Reading, seconds_of


def read_gpx(path: Path, text: str) -> Log:
    log = Log()
    try:
        for _, element in ElementTree.iterparse(io.StringIO(text.lstrip())):
            if _name(element) == "trkpt":
                try:
                    log.readings.append(_reading(element))
                except (KeyError, ValueError, OverflowError):
                    log.skip(f"<trkpt> {' '.join([*element.attrib.values(), *element.itertext()])}")
                element.clear()
    except (ParseError, DefusedXmlException) as error:
        if not log.readings:
            raise InputError(tr("{path}: is not valid GPX: {cause}.", path=path, cause=error)) from None
        log.skip(error)
    return log


def _name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _reading(point: Element) -> Reading:
    texts = {_name(each): (each.text or "").strip() for each in point.iter()}
    time_s = seconds_of(texts["time"])
    if texts.get("fix") == "none":
        return Reading(time_s)
    speed_mps = float(texts["speed"]) if texts.get("speed") else None
    error_m = float(texts["hdop"]) * ERROR_M_PER_HDOP if texts.get("hdop") else None
    return Reading(time_s, float(point.attrib["lat"]), float(point.attrib["lon"]), speed_mps, error_m)
