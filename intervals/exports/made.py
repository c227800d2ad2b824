"""A timetable that has been made, or why there is none: in words, as a table and as JSON."""

from collections.abc import Iterator

from d3_rules.crossings import planned_crossings
from intervals.building.diagnosis import Diagnosis
from intervals.building.making import Made
from intervals.exports import findings, what_if
from intervals.exports.solving import how_to_do_better, journey, times
from radioblock.files.sheet import Cell, Sheet
from radioblock.language import tr
from radioblock.timetable.model import Train
from radioblock.units import minutes


def made_document(made: Made) -> dict[str, object]:
    return {
        "travel_min": made.travel_s / 60,
        "least_travel_min": made.least_travel_s / 60,
        "optimal": made.is_optimal,
        "units": made.units,
        "pattern": [
            {**journey(train), "peak": bool(service.peaks), "crosses_at": _crosses_at(made, train)}
            for service, *pair in made.pattern
            for train in pair
        ],
        "findings": list(map(findings.document, made.findings)),
    }


def made_sheet(made: Made) -> Sheet:
    rows: list[list[Cell]] = [
        [train.first.place.name, train.last.place.name, *times(train), ", ".join(_crosses_at(made, train))]
        for _, *pair in made.pattern
        for train in pair
    ]
    headers = [tr("From"), tr("To"), tr("Leaves"), tr("Arrives"), tr("Takes, min"), tr("Crosses at")]
    return Sheet(tr("Timetable"), headers, rows)


def made_in_words(made: Made) -> Iterator[str]:
    yield tr(
        "Travel time in one interval: {travel} min. Units: {units}.",
        travel=minutes(made.travel_s),
        units=made.units,
    )
    if made.is_optimal:
        yield tr("No pattern is quicker, or as quick with fewer units.")
    elif made.travel_s == made.least_travel_s:
        yield tr("No pattern is quicker, but one may need fewer units.")
        yield from how_to_do_better()
    else:
        yield tr(
            "The quickest pattern may be up to {more} min quicker.",
            more=minutes(made.travel_s - made.least_travel_s),
        )
        yield from how_to_do_better()


def diagnosis_document(diagnosis: Diagnosis) -> dict[str, object]:
    tight, opening = diagnosis.bottleneck, diagnosis.opening
    return {
        "clash": _clash(diagnosis),
        "bottleneck": tight and str(tight),
        "shortest_interval_min": diagnosis.shortest_s and diagnosis.shortest_s // 60,
        "upgrades": opening and list(map(what_if.upgrade_document, opening.upgrades)),
        "least_upgrades": opening and opening.is_least,
    }


def diagnosis_in_words(diagnosis: Diagnosis) -> Iterator[str]:
    *others, last = _clash(diagnosis)
    if others:
        yield tr("No timetable exists: {one} and {other} clash.", one=", ".join(others), other=last)
    else:
        yield tr("No timetable exists: {one} is more than the line can take.", one=last)
    if diagnosis.bottleneck is None:
        return
    yield tr("The bottleneck is {places}.", places=diagnosis.bottleneck)
    for name in diagnosis.shared_throats:
        yield tr("At {name} two sections share a throat, which is granted to one train at a time.", name=name)
    if diagnosis.shortest_s:
        yield tr("The shortest interval that works is {minutes} min.", minutes=minutes(diagnosis.shortest_s))
    if diagnosis.opening is None:
        yield tr("No upgrades that would open it were found.")
    elif diagnosis.opening.is_least:
        yield tr(
            "The least upgrade that opens it: {works}.", works="; ".join(map(str, diagnosis.opening.upgrades))
        )
    else:
        yield tr(
            "This opens it, though less may do: {works}.",
            works="; ".join(map(str, diagnosis.opening.upgrades)),
        )


def not_found_in_words() -> Iterator[str]:
    yield tr("No timetable was found in the time, though one may exist.")
    yield from how_to_do_better()


def _clash(diagnosis: Diagnosis) -> list[str]:
    """A wish that clashes with no other clashes with the interval, on this line."""
    return [*[diagnosis.wishes.interval_as_typed] * (len(diagnosis.clash) < 2), *map(str, diagnosis.clash)]


def _crosses_at(made: Made, pattern: Train) -> list[str]:
    """Where any train of the day that keeps these minutes crosses another."""
    alike = {
        train.number
        for train in made.plan.timetable
        if (train.first.place, train.last.place) == (pattern.first.place, pattern.last.place)
        and (train.first.leaves_s - pattern.first.leaves_s) % made.every_s == 0
    }
    places = {
        each.place for each in planned_crossings(made.plan.timetable) if alike & {each.first, each.second}
    }
    return [call.place.name for call in pattern.calls if call.place.name in places]
