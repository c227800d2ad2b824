"""GPX track points."""

from collections import Counter
from pathlib import Path
from xml.etree.ElementTree import Element

from radioblock.errors import InputError
from radioblock.files.account import Account
from radioblock.files.xml import records
from radioblock.language import tr
from terminal.positioning.logs.log import RECORDS, Log
from terminal.positioning.receiver.readings import (
    ERROR_M_PER_HDOP,
    WITH_CORRECTIONS,
    Reading,
    height_of,
    seconds_of,
)


def read_gpx(path: Path, text: str, *, name_waypoints: bool = True) -> Log:
    log, counts = Log(), Counter[str]()
    with Account(RECORDS, log.notes) as account:
        try:
            for element in records(text, {"trkpt", "rtept", "wpt"} if name_waypoints else {"trkpt", "rtept"}):
                counts[element.tag] += 1
                _take(element, f"{element.tag} {counts[element.tag]}", log, account)
        except InputError as error:
            if not log.readings:
                raise InputError(f"{path}: {error}") from None
            log.leave_out(error, tr("the rest of the file"), account)
    return log


def _take(element: Element, name: str, log: Log, account: Account) -> None:
    if element.tag != "trkpt":
        account.leave_out(name, tr("It is not a point of a track."))
        return
    try:
        log.add(_reading(element), name, account)
    except (KeyError, ValueError, OverflowError):
        log.leave_out(f"<trkpt> {' '.join([*element.attrib.values(), *element.itertext()])}", name, account)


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
