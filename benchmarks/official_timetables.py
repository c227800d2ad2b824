"""Our timetables beside the official ones of four lines, on a Wednesday.

    .venv/bin/python -m benchmarks.official_timetables

Each line is fitted to its official day. The wishes below give it about that day's trains. The supplement and
the stops are the official day's own, and nothing is rounded up. Units are counted in one way for both.
"""

import datetime
import statistics
from dataclasses import replace
from pathlib import Path

from benchmarks.cases import DATA
from dispatching.plan import Plan
from dispatching.practice import Practice, Rounding
from intervals.building.making import Made, make
from intervals.building.pattern import Drafts
from intervals.building.typed import TypedWishes
from intervals.check.usage import Usage
from intervals.inference.fit import fitted, moved_to
from intervals.roster import roster, without_units
from radioblock.exchange.timetables.opening import load_timetable
from radioblock.line.file import line_path, load_line
from radioblock.timetable.model import Timetable

DAY = datetime.date(2026, 3, 11)
SERVICES = {
    "cicenice-volary": TypedWishes(
        hours="5-19",
        peak=[
            *(f"{hours},Číčenice,Prachatice" for hours in ("6-8", "14-18", "20-22")),
            *(f"{hours},Číčenice,Vodňany" for hours in ("8-10", "12-14", "18-22")),
        ],
    ),
    "olbramovice-sedlcany": TypedWishes(hours="4:30-22:30", peak=["5-9", "13-21"]),
    "strakonice-volary": TypedWishes(
        hours="4:30-20:30", peak=["5-7,Strakonice,Vimperk", "15-16,Lenora,Volary", "19-20,Lenora,Volary"]
    ),
    "marianske-lazne-karlovy-vary": TypedWishes(
        hours="6-22",
        run=["Mariánské Lázně,Karlovy Vary dolní nádraží"],
        peak=[f"{hours},Bečov nad Teplou,Karlovy Vary dolní nádraží" for hours in ("5-8", "14-18")],
    ),
}


def supplement_percent(plan: Plan) -> float:
    usage = Usage(plan)
    parts = [each for train in plan.timetable for each in usage.points_s(train)]
    given_s = sum(part.end.due_s - part.start.leaves_s - points_s for part, points_s in parts)
    return round(100 * (given_s / sum(part.least_s for part, _ in parts) - 1), 1)


def stop_min(timetable: Timetable) -> float:
    halts = (call for train in timetable for call in train.calls if call not in train.dopravna_calls)
    return statistics.mean(call.leaves_s - call.due_s for call in halts) / 60


def figures(timetable: Timetable, ends: set[str]) -> str:
    through = [each for each in timetable if {each.first.place.name, each.last.place.name} == ends]
    travel_min = statistics.median(each.last.due_s - each.first.leaves_s for each in through) / 60
    km = sum(abs(each.last.place.x_m - each.first.place.x_m) for each in timetable) / 1000
    units = len(roster(without_units(timetable)).units)
    return f"{len(timetable)} trains, {km:.0f} km, {travel_min:g} min from end to end, {units} units"


if __name__ == "__main__":
    for name, typed in SERVICES.items():
        line = load_line(line_path(name))
        official = load_timetable(Path(DATA, "timetables", name), line, DAY, [])
        line = fitted(line, [official], Practice())
        plan = Plan(line, moved_to(line, official), Practice())
        practice = Practice(supplement_percent=supplement_percent(plan), rounding=Rounding.NONE)
        wishes = replace(typed, stop=f"{stop_min(official):.2f}").read(plan)
        made = make(Drafts(replace(plan, practice=practice)), wishes, 60)
        print(f"{name}: supplement {practice.supplement_percent} %, stops of {wishes.stop_s} s")
        if not isinstance(made, Made):
            print(f"  {made}")
            continue
        ends = set(made.pattern[0][0].ends)
        print(f"  official: {figures(official, ends)}\n  ours:     {figures(made.plan.timetable, ends)}")
        print(f"  proved best: {made.is_optimal}, findings: {len(made.findings)}", flush=True)
