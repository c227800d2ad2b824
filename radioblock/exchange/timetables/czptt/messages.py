"""CZPTT's two messages: a train's path, and the cancellation of all or part of one on some days."""

import datetime
import re
from collections.abc import Callable
from typing import NamedTuple
from xml.etree.ElementTree import Element

from radioblock.errors import InputError
from radioblock.files.xml import document
from radioblock.language import tr
from radioblock.units import DAY_S, parse_date, parse_time

PATH, CANCELLATION = "CZPTTCISMessage", "CZCanceledPTTMessage"
_PASSENGER_STOP = "0001"
_PLACE = re.compile(rb"<LocationPrimaryCode>([^<]*)</LocationPrimaryCode>\s*<PrimaryLocationName>([^<&]*)<")
_FIRST_LOCATION, _LAST_LOCATION = b"<CZPTTLocation>", b"</CZPTTLocation>"


class Calendar(NamedTuple):
    start: datetime.date
    bitmap: str

    @property
    def bounds(self) -> list[datetime.date]:
        days = (self.bitmap.find("1"), self.bitmap.rfind("1"))
        return [self.start + datetime.timedelta(day) for day in days if day >= 0]


class Location(NamedTuple):
    code: str
    """Empty abroad, where the same digits mean another place."""
    name: str
    number: str
    arrival_s: int | None
    departure_s: int | None
    track: str | None
    stops: bool
    by_bus: bool
    """A bus replaces the train from here to the next location."""
    traffic: str = ""
    """The code of the kind of train."""
    length_m: int | None = None


class TrainPath(NamedTuple):
    identity: str
    created: str
    days: Calendar
    locations: tuple[Location, ...]
    replaces: tuple[str, Calendar] | None
    """The path that this one reroutes, and on which of that one's days."""


class Cancellation(NamedTuple):
    identity: str
    created: str
    days: Calendar
    between: tuple[str, str] | None


def read_message(content: bytes, is_wanted: Callable[[str, str], object]) -> TrainPath | Cancellation | None:
    """A path has its locations only if two of them may be wanted, by code and name."""
    message = document(_without_locations(content) if _is_elsewhere(content, is_wanted) else content)
    identity = identity_of(message, "PlannedTransportIdentifiers")
    if message.tag == CANCELLATION:
        ends = [
            message.findtext(f"CZDeactivatedSection/{end}Location//LocationPrimaryCode", "")
            for end in ("Start", "End")
        ]
        between = (ends[0].strip().zfill(5), ends[1].strip().zfill(5)) if all(ends) else None
        created = message.findtext("CZPTTCancelation", "").strip() or "9999"
        return Cancellation(identity, created, _calendar(message), between)
    if message.tag != PATH:
        return None
    days, given = _calendar(message), _parameters(message)
    original = identity_of(message, "RelatedPlannedTransportIdentifiers")
    bitmap = given.get("CZOriginalCalendarBitmap") or given.get("CZOriginalCalendarBitmaps")
    start = given.get("CZOriginalCalendarStartDate")
    return TrainPath(
        identity,
        message.findtext("CZPTTCreation", "").strip(),
        days,
        tuple(map(_location, message.iterfind("CZPTTInformation/CZPTTLocation"))),
        (original, _checked(start, bitmap) if start and bitmap else days) if original else None,
    )


def _is_elsewhere(content: bytes, is_wanted: Callable[[str, str], object]) -> bool:
    """Tells most of a national set without parsing it. A message that is laid out otherwise is parsed."""
    places = _PLACE.findall(content)
    try:
        wanted = sum(bool(is_wanted(code.decode(), name.decode())) for code, name in places)
    except UnicodeDecodeError:
        return False
    return wanted < 2 and len(places) >= content.count(_FIRST_LOCATION) > 0


def _without_locations(content: bytes) -> bytes:
    return content.partition(_FIRST_LOCATION)[0] + content.rpartition(_LAST_LOCATION)[2]


def identity_of(message: Element, tag: str) -> str:
    paths = (each for each in message.iter(tag) if each.findtext("ObjectType", "").strip() == "PA")
    parts = ("Company", "Core", "Variant", "TimetableYear")
    return next(("/".join(each.findtext(part, "").strip() for part in parts) for each in paths), "")


def _parameters(element: Element) -> dict[str, str]:
    """A long value comes in several parts."""
    found: dict[str, str] = {}
    for each in element.iterfind("NetworkSpecificParameter"):
        name = each.findtext("Name", "").strip()
        found[name] = found.get(name, "") + each.findtext("Value", "").strip()
    return found


def _text(element: Element, path: str) -> str:
    if not (text := element.findtext(path, "").strip()):
        raise InputError(tr("{element} is missing.", element=path.rpartition("/")[2]))
    return text


def _calendar(message: Element) -> Calendar:
    start = _text(message, ".//PlannedCalendar/ValidityPeriod/StartDateTime")
    return _checked(start, _text(message, ".//PlannedCalendar/BitmapDays"))


def _checked(start: str, bitmap: str) -> Calendar:
    calendar = Calendar(parse_date(start[:10]), bitmap)
    if not re.fullmatch("[01]{1,740}", bitmap) or not 1900 < calendar.start.year < 9000:
        raise InputError(tr("BitmapDays is not a calendar of up to 740 ones and zeros."))
    return calendar


def _location(element: Element) -> Location:
    domestic = element.findtext("Location/CountryCodeISO", "CZ").strip() == "CZ"
    track = element.findtext("Location/LocationSubsidiaryIdentification/LocationSubsidiaryCode", "")
    length = element.findtext(".//TrainLength", "").strip()
    return Location(
        element.findtext("Location/LocationPrimaryCode", "").strip().zfill(5) * domestic,
        element.findtext("Location/PrimaryLocationName", ""),
        element.findtext("OperationalTrainNumber", "").strip(),
        _time(element, "ALA"),
        _time(element, "ALD"),
        track.strip() or None,
        any(each.text == _PASSENGER_STOP for each in element.iter("TrainActivityType")),
        _parameters(element).get("CZAlternativeTransport") == "1",
        element.findtext(".//TrafficType", "").strip(),
        int(length) if re.fullmatch("[0-9]{1,4}", length) else None,
    )


def _time(location: Element, qualifier: str) -> int | None:
    """Every time is marked +01:00, summer too, and means the time on the station clock."""
    timing = location.find(f"TimingAtLocation/Timing[@TimingQualifierCode='{qualifier}']")
    if timing is None:
        return None
    offset = timing.findtext("Offset", "0").strip()
    if not re.fullmatch("-?[0-7]", offset):
        raise InputError(tr("Offset '{text}' is not up to 7 days.", text=offset))
    return parse_time(_text(timing, "Time")[:8]) + int(offset) * DAY_S
