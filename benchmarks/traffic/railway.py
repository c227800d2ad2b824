"""Centres' folders for lines that are full of trains, and the keys of all who call them.

    D0 ▶ ══ D1 ══ D2 ══ D3 ══ D4 ▶ ══ D5 ══ ◀ D6 ══ D7 ══ D8 ▶ ══ D9 ══ ◀ D10 ══ …

Every train runs to the end of the line, and crosses another at every second dopravna.
"""

import datetime
import itertools
import random
import secrets
from pathlib import Path
from typing import NamedTuple

from benchmarks.cases import run
from centre.journal.records import Listed
from centre.service import key_list
from centre.service.folder import Folder, Settings
from radioblock.line.file import load_line
from radioblock.line.model import Dopravna, Line
from radioblock.radio.credentials import Credentials, Role
from radioblock.radio.frames import EPOCH_BYTES
from radioblock.radio.keys import KEY_BYTES, PrivateKey
from radioblock.radio.link import Identity
from radioblock.radio.wire import clock

FIRST_PORT = 12_000
_SPEED_KMH, _LOSES_AT_A_DOPRAVNA_S = 60, 45
_SECTIONS_DIFFER = 0.1
_BETWEEN_TRAINS, _FIRST_DOWN = 4, 6
_KM_PER_DEGREE = 111.2
_BEGINS_AT_H = 10


class Service(NamedTuple):
    """One train of the timetable."""

    number: str
    calls: list[Dopravna]
    leaves_s: dict[str, float]
    """By dopravna, on `clock`."""
    credentials: Credentials


class Office(NamedTuple):
    folder: Path
    dispatcher: Credentials
    services: list[Service]


class Railway(NamedTuple):
    offices: list[Office]
    time_zone: str
    """For the centre. It is morning there, so that no run meets the end of a timetable's day."""
    hop_s: int
    """From one dopravna to the next, in the timetable."""


def lay_out(folder: Path, lines: int, trains: int, section_km: float) -> Railway:
    """The timetable begins now, so trains that set out later run that much late."""
    hop_s = round(3600 * section_km / _SPEED_KMH + _LOSES_AT_A_DOPRAVNA_S)
    now, now_s = datetime.datetime.now(datetime.UTC), clock()
    begins_s = 3600 * _BEGINS_AT_H + 60 * now.minute + now.second
    line = _line(folder, len(range(0, trains, lines)), section_km)
    offices = []
    for index in range(lines):
        ways = _ways(line, len(range(index, trains, lines)))
        timetable = folder / f"day-{index}.csv"
        timetable.write_text(_table(ways, begins_s, hop_s))
        port = FIRST_PORT + 2 * index
        settings = Settings(
            port=port, events_port=port + 1, training=True, signed_journal=True, require_tls=True
        )
        centre = Folder.create(folder / f"line-{index}", line, settings, timetable)
        roles = {f"cab-{number}": Role.VEHICLE for number in ways} | {"desk": Role.DISPATCHER}
        keys = _enrol(centre, line, roles)
        services = [
            Service(
                number,
                calls,
                {place.name: now_s + hop_s * hops for hops, place in enumerate(calls)},
                keys[f"cab-{number}"],
            )
            for number, calls in ways.items()
        ]
        offices.append(Office(centre.path, keys["desk"], services))
    return Railway(offices, f"LOAD{now.hour - _BEGINS_AT_H:+}", hop_s)


def _line(folder: Path, trains: int, section_km: float) -> Line:
    chance, sections = random.Random(0), _FIRST_DOWN + _BETWEEN_TRAINS * ((trains - 1) // 2)
    shares = (1 + chance.uniform(-_SECTIONS_DIFFER, _SECTIONS_DIFFER) for _ in range(sections))
    kms = itertools.accumulate((round(section_km * share, 3) for share in shares), initial=0)
    rows = (
        f"D{at},{km:.3f},dopravna,{49 + km / _KM_PER_DEGREE:.7f},14,self-restoring"
        for at, km in enumerate(kms)
    )
    places, line = folder / "places.csv", folder / "line.toml"
    places.write_text("\n".join(["name,km,kind,lat,lon,points", *rows]))
    status, _, errors = run("line", "import", "--stations", str(places), "-o", str(line))
    if status:
        raise RuntimeError(errors)
    return load_line(line)


def _ways(line: Line, trains: int) -> dict[str, list[Dopravna]]:
    places, ways = list(line.dopravny.values()), {}
    for index in range(trains):
        at = _BETWEEN_TRAINS * (index // 2)
        ways[str(1000 + index)] = places[at + _FIRST_DOWN :: -1] if index % 2 else places[at:]
    return ways


def _table(ways: dict[str, list[Dopravna]], begins_s: int, hop_s: int) -> str:
    def time(hops: int, earlier_s: int = 0) -> str:
        return str(datetime.timedelta(seconds=begins_s + hop_s * hops - earlier_s))

    rows = ["train,station,arrival,departure,track,unit"]
    for number, calls in ways.items():
        track = track_of(calls)
        for hops, place in enumerate(calls):
            arrives, leaves = time(hops, 5) if hops else "", time(hops) if place is not calls[-1] else ""
            rows.append(f"{number},{place.name},{arrives},{leaves},{track},{'' if hops else number}")
    return "\n".join(rows)


def track_of(calls: list[Dopravna]) -> str:
    """The one to which the self-restoring points lead a train in that direction."""
    return "1" if calls[0].x_m < calls[1].x_m else "2"


def _enrol(centre: Folder, line: Line, roles: dict[str, Role]) -> dict[str, Credentials]:
    """All at once, as each change of the list is synced."""
    enrolled, centre_key = {}, centre.key().public
    with centre.keys.editing() as listed:
        for name, role in roles.items():
            key = PrivateKey(secrets.token_bytes(KEY_BYTES))
            listed[key.public.hex] = Listed(
                name=name, role=role, public_key=key.public.hex, enrolled=key_list.now()
            )
            me = Identity(name, key, secrets.token_bytes(EPOCH_BYTES), line.fingerprint)
            enrolled[name] = Credentials(me, centre_key, (centre.local_address,), line)
    return enrolled
