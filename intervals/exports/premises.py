"""What a report rests on: its dates, how the line is worked, the settings, and the line's assumed values."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Sequence

from msgspec.structs import asdict

from d3_rules.times import RULE_BOOK
from dispatching.plan import Plan
from dispatching.practice import Practice, Reporting, Rounding
from intervals.study import Disturbance
from radioblock.files.sheet import Cell, Sheet
from radioblock.language import mark, tr
from radioblock.line.model import Line
from radioblock.line.sources import values_in_words
from radioblock.movement.vehicles import VEHICLES
from radioblock.units import minutes

_LEVELS = {
    Reporting.RADIO: mark("D3: permissions by voice, over the cab radio"),
    Reporting.OFFICE: mark("D3: permissions by voice, from an office {walk:g} m away"),
    Reporting.TERMINAL: mark("A radioblock: permissions on the terminal"),
}
_ROUNDINGS = {
    Rounding.UP: mark("up, to {step:g} min"),
    Rounding.NEAREST: mark("to the nearest {step:g} min"),
    Rounding.NONE: mark("not rounded"),
}


def premises(plan: Plan, disturbance: Disturbance, date: datetime.date | None, made: datetime.date) -> Sheet:
    practice = plan.practice
    delays = tr(
        "{minutes} min on average; days: {days}; seed: {seed}",
        minutes=minutes(disturbance.mean_delay_s),
        days=disturbance.days,
        seed=disturbance.seed,
    )
    rows: list[Sequence[Cell]] = [
        [tr("Made on"), str(made)],
        [tr("The timetable's day"), str(date) if date else tr("none given: all its trains run")],
        [tr("Trains"), str(len(plan.timetable))],
        [tr("Level"), tr(_LEVELS[practice.reporting], walk=practice.office_walk_m)],
        [tr("Intervals and running times"), tr(_ROUNDINGS[practice.rounding], step=practice.round_to_min)],
        [tr("Supplement to running times"), f"{practice.supplement_percent:g} %"],
        [tr("On time within"), f"{practice.on_time_within_min:g} min"],
        [tr("Delays at the start"), delays],
        *_own_figures(practice),
    ]
    return Sheet(tr("Date and assumptions"), [tr("What"), tr("Value")], rows)


def _own_figures(practice: Practice) -> Iterator[tuple[str, str]]:
    """Where the settings depart from the defaults, under the keys of the settings file."""
    usual = asdict(RULE_BOOK)
    changed = [f"{key} = {value:g}" for key, value in asdict(practice.times).items() if value != usual[key]]
    yield tr("Times of the steps, min"), ", ".join(changed) or tr("the defaults")
    for name, vehicle in practice.vehicles.items():
        if vehicle != VEHICLES.get(name):
            figures = f"{vehicle.length_m:g} m, {vehicle.mass_t:g} t, {vehicle.power_kw:g} kW"
            yield tr("Own vehicle"), f"{name}: {figures}, {vehicle.top_speed_kmh:g} km/h"
    if practice.vehicle_of:
        yield tr("Vehicles of trains"), ", ".join(f"{a}: {b}" for a, b in practice.vehicle_of.items())
    for (start, end, only), time_min in practice.own_times_min.items():
        yield tr("Own running time"), f"{start} → {end}: {time_min:g} min" + (f" ({only})" if only else "")


def assumed_values(line: Line) -> Sheet:
    """Places of which the same values are open share a row."""
    places: dict[tuple[str, str], list[str]] = defaultdict(list)
    for where, source, values in values_in_words(line.spec):
        places[source, values].append(where)
    rows = [(", ".join(wheres), source, values) for (source, values), wheres in places.items()]
    return Sheet(tr("Assumed values"), [tr("Where"), tr("Source"), tr("Values")], rows)
