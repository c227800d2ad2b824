"""From what a user types to a scenario."""

import datetime
from dataclasses import replace
from pathlib import Path

from dispatching.forecast.delays import MAX_DELAY_MIN
from dispatching.plan import with_own_vehicles
from dispatching.search.routing import Routing
from dispatching.settings import load_practice
from radioblock.commands.output import note, progress
from radioblock.errors import InputError, concerning
from radioblock.exchange.timetables.opening import load_timetable, own_timetable
from radioblock.line.file import line_path, load_line
from radioblock.names import not_one_of
from radioblock.radio.messages import Level
from radioblock.units import parse_date, parse_option
from sim.day.feasibility import check_runnable
from sim.scenario.model import ALL_FAULTS, Fault, Scenario


def load_scenario(
    name: str, timetable: Path | None, date: str | None, settings: Path | None = None
) -> Scenario:
    day = None if date is None else parse_date(date)
    path = line_path(name)
    line = load_line(path)
    notes: list[str] = []
    timetable = timetable or own_timetable(line, path)
    practice = load_practice(settings, line)
    with progress(timetable.name) as advance:
        trains = with_own_vehicles(
            load_timetable(timetable, line, day, notes, practice.vehicles, advance), practice
        )
    with concerning(timetable):
        for train in trains:
            check_runnable(line, train)
    note(*notes)
    return Scenario(line, trains, date=day or datetime.date.today(), routing=Routing.AUTO)


def disturbed(scenario: Scenario, seed: int, delay: str, faults: str) -> Scenario:
    mean_delay_s = 60 * parse_option("--delay", delay, 0, MAX_DELAY_MIN)
    return replace(scenario, seed=seed, mean_delay_s=mean_delay_s, faults=parse_faults(faults))


def parse_level(text: str) -> Level:
    if text.lower() not in list(Level):
        raise InputError("--level: " + not_one_of(text, Level))
    return Level(text.lower())


def parse_faults(text: str) -> frozenset[Fault]:
    choices = [*Fault, "all"]
    words = text.lower().replace(",", " ").split()
    for word in words:
        if word not in choices:
            raise InputError("--faults: " + not_one_of(word, choices))
    named = frozenset(Fault(word) for word in words if word != "all")
    return named | ALL_FAULTS if "all" in words else named
