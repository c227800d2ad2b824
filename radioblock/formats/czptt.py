"""CZPTT, the XML messages in which Správa železnic publishes the timetable: one for each train path."""

import datetime
import itertools
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException, ElementTree

from radioblock.errors import InputError, concerning
from radioblock.files import read_bytes
from radioblock.language import tr
from radioblock.line.model import Dopravna, Line, Place
from radioblock.names import fold
from radioblock.timetable.model import Call, Train, plan_train
from radioblock.units import DAY_S, parse_date, parse_time

MAX_MESSAGE_BYTES = 8_000_000
MAX_ZIP_BYTES = 2_000_000_000
_PATH_MESSAGE = "CZPTTCISMessage"
_PASSENGER_STOP = "0001"


@dataclass(frozen=True, slots=True)
class _Found:
    created: str
    train: Train


def read_czptt(path: Path, line: Line, date: datetime.date, notes: list[str]) -> list[Train]:
    """The trains that set out on `date`, cut to the line."""
    places = _Places(line)
    found: dict[str, _Found] = {}
    days: list[datetime.date] = []
    others = 0
    for source, content in _documents(path):
        with concerning(source):
            message = _parse(content)
            if message.tag != _PATH_MESSAGE:
                others += 1
            elif locations := places.on_the_line(message):
                running = _running_days(message)
                days += running[:1] + running[-1:]
                if date in running:
                    _keep_newest(found, message, _train(locations, line), notes)
    if others:
        notes.append(tr("Messages that are not train paths were not applied: {count}.", count=others))
    if not days:
        raise InputError(tr("{path}: has no CZPTT train that runs on {line}.", path=path, line=line.name))
    if not found:
        raise InputError(
            tr(
                "{path}: no train runs on {line} on {date}. Its trains run from {first} to {last}.",
                path=path,
                line=line.name,
                date=date,
                first=min(days),
                last=max(days),
            )
        )
    return [each.train for each in found.values()]


def _keep_newest(found: dict[str, _Found], message: Element, train: Train, notes: list[str]) -> None:
    candidate = _Found(message.findtext("CZPTTCreation", ""), train)
    if earlier := found.get(train.number):
        notes.append(tr("Train {train} has two paths on this date. The newer is used.", train=train.number))
        candidate = max(earlier, candidate, key=lambda each: each.created)
    found[train.number] = candidate


def _documents(path: Path) -> Iterator[tuple[str, bytes]]:
    if path.is_dir():
        for file in sorted(path.rglob("*")):
            if _is_message(file.name):
                yield str(file), read_bytes(file, MAX_MESSAGE_BYTES)
    elif path.suffix.lower() == ".zip":
        yield from _unzipped(path)
    else:
        yield str(path), read_bytes(path, MAX_MESSAGE_BYTES)


def _is_message(name: str) -> bool:
    return name.lower().endswith(".xml") and not Path(name).name.startswith(".")


def _unzipped(path: Path) -> Iterator[tuple[str, bytes]]:
    try:
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if _is_message(member.filename)]
            sizes = [member.file_size for member in members]
            if sum(sizes) > MAX_ZIP_BYTES or max(sizes, default=0) > MAX_MESSAGE_BYTES:
                raise InputError(
                    tr(
                        "{path}: unpacks past the limit of {each:g} MB a message or {total:g} MB in all.",
                        path=path,
                        each=MAX_MESSAGE_BYTES / 1e6,
                        total=MAX_ZIP_BYTES / 1e6,
                    )
                )
            for member in sorted(members, key=lambda member: member.filename):
                with archive.open(member) as file:
                    yield f"{path}, {member.filename}", file.read(MAX_MESSAGE_BYTES)
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(tr("{path}: cannot be read: {cause}.", path=path, cause=error)) from None


def _parse(content: bytes) -> Element:
    try:
        message: Element = ElementTree.fromstring(content.lstrip())
    except (ElementTree.ParseError, DefusedXmlException, ValueError, LookupError) as error:
        raise InputError(tr("It is not valid XML: {cause}.", cause=error)) from None
    for element in message.iter():
        element.tag = element.tag.rpartition("}")[2]
    return message


def _text(element: Element, path: str) -> str:
    if not (text := element.findtext(path, "").strip()):
        raise InputError(tr("{element} is missing.", element=path.rpartition("/")[2]))
    return text


def _running_days(message: Element) -> list[datetime.date]:
    calendar = "CZPTTInformation/PlannedCalendar"
    start = parse_date(_text(message, f"{calendar}/ValidityPeriod/StartDateTime")[:10])
    bitmap = _text(message, f"{calendar}/BitmapDays")
    if not re.fullmatch("[01]{1,740}", bitmap) or start.year > 9000:
        raise InputError(tr("BitmapDays is not a calendar of up to 740 ones and zeros."))
    return [start + datetime.timedelta(days) for days, bit in enumerate(bitmap) if bit == "1"]


class _Places:
    """Knows a line's places by their codes, and by name those that have no code."""

    def __init__(self, line: Line) -> None:
        self._line = line
        self._by_code = {place.code: place for place in line.places.values() if place.code}
        self._by_name = {fold(place.name): place for place in line.places.values() if not place.code}

    def on_the_line(self, message: Element) -> list[tuple[Place, Element]]:
        """The longest part of a train's way that stays on the line, from dopravna to dopravna."""
        parts: list[list[tuple[Place, Element]]] = [[]]
        left = False
        for location in message.iterfind("CZPTTInformation/CZPTTLocation"):
            if place := self._place(location):
                # Sidings and other points that a line omits lie between neighbours. Another line does not.
                if left and parts[-1] and len(self._line.path(parts[-1][-1][0].name, place.name)) != 2:
                    parts.append([])
                parts[-1].append((place, location))
            left = place is None
        part = max(parts, key=len)
        bounds = [index for index, (place, _) in enumerate(part) if isinstance(place, Dopravna)]
        return part[bounds[0] : bounds[-1] + 1] if len({part[index][0] for index in bounds}) > 1 else []

    def _place(self, location: Element) -> Place | None:
        domestic = location.findtext("Location/CountryCodeISO", "CZ").strip() == "CZ"
        code = location.findtext("Location/LocationPrimaryCode", "").strip().zfill(5)
        if domestic and code in self._by_code:
            return self._by_code[code]
        return self._named(location.findtext("Location/PrimaryLocationName", ""))

    def _named(self, name: str) -> Place | None:
        """Reads an abbreviation, such as `Strunkovice n.Blan.`, if only one place fits it."""
        if "." not in name:
            return self._by_name.get(fold(name))
        words = fold(name.replace(".", ". ")).split()
        pattern = " ".join(
            re.escape(word[:-1]) + r"\w*" if word[-1] == "." else re.escape(word) for word in words
        )
        fitting = [place for spelling, place in self._by_name.items() if re.fullmatch(pattern, spelling)]
        return self._by_name.get(fold(name)) or (fitting[0] if len(fitting) == 1 else None)


def _train(locations: list[tuple[Place, Element]], line: Line) -> Train:
    number = _text(locations[0][1], "OperationalTrainNumber")
    calls = []
    for place, group in itertools.groupby(locations, key=lambda pair: pair[0]):
        # A place is listed twice where a train moves between its tracks.
        elements = [element for _, element in group]
        arrival_s, departure_s = _time(elements[0], "ALA"), _time(elements[-1], "ALD")
        activities = {each.text for element in elements for each in element.iter("TrainActivityType")}
        stops = _PASSENGER_STOP in activities or (
            None not in (arrival_s, departure_s) and arrival_s != departure_s
        )
        track = elements[0].findtext("Location/LocationSubsidiaryIdentification/LocationSubsidiaryCode", "")
        if (arrival_s, departure_s) != (None, None) and (stops or isinstance(place, Dopravna)):
            calls.append(Call(place, arrival_s, departure_s, track.strip() or None, stops))
    times = [time_s for call in calls for time_s in (call.due_s, call.leaves_s)]
    if times != sorted(times):
        raise InputError(tr("The times of train {train} run backwards.", train=number))
    return plan_train(line, number, calls)


def _time(location: Element, qualifier: str) -> int | None:
    """Every time is marked +01:00, summer too, and means the time on the station clock."""
    timing = location.find(f"TimingAtLocation/Timing[@TimingQualifierCode='{qualifier}']")
    if timing is None:
        return None
    offset = timing.findtext("Offset", "0").strip()
    if offset not in ("0", "1"):
        raise InputError(tr("Offset '{text}' is not 0 or 1 day.", text=offset))
    return parse_time(_text(timing, "Time")[:8]) + int(offset) * DAY_S
