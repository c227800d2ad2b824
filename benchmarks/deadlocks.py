"""Days of heavy delay on random lines, each in the forecast under `auto`. Every train must arrive.

.venv/bin/python -m benchmarks.deadlocks [DAYS]
"""

import multiprocessing
import random
import sys
from collections import Counter
from functools import partial

from msgspec.structs import replace

from dispatching.forecast.delays import starting_delay_s
from dispatching.forecast.network import Network
from dispatching.plan import Plan
from dispatching.practice import Practice, Reporting
from dispatching.search.routing import Routing
from dispatching.search.whole_day import run_day
from radioblock.line.model import Line
from radioblock.line.spec import Points
from radioblock.movement.vehicles import FREIGHT, RAILCAR
from radioblock.timetable.model import Timetable
from radioblock.units import clock
from tests.sketches import dopravna, line_of, train

DAYS_A_LINE = 10
MEAN_DELAY_S = 1_800


def random_line(chance: random.Random) -> Line:
    """Short loops, no loops and a branch. Only A, C, E and F are sure to take a freight train."""

    def place(name: str, km: float, **changes: object) -> object:
        tracks = chance.choice(["1", "1 2", "1 2"])
        lengths = [200 if name in "ACEF" else chance.choice([85, 180]) for _ in tracks.split()]
        return dopravna(
            name, km, tracks, chance.choice([Points.HAND, Points.SELF_RESTORING]), lengths=lengths, **changes
        )

    main = [place(name, 3 * index) for index, name in enumerate("ABCDE")]
    branch = place("F", 3, junction="C", side=chance.choice(["up", "down"]), from_km=0.0)
    return line_of(*main, replace(branch, lat=main[2].lat, lon=14.04))


def random_trains(chance: random.Random, line: Line) -> Timetable:
    """Some reverse on their way, and some units go back at once under another number."""
    trains = []
    while len(trains) < 10:
        vehicle = FREIGHT if chance.random() < 0.25 else RAILCAR
        start, end, onward = chance.sample("ACEF" if vehicle is FREIGHT else "ABCDEF", 3)
        times = [
            clock(time_s)
            for leaves_s in [21_600 + 60 * chance.randrange(90)]
            for time_s in range(leaves_s, leaves_s + 4_000, 600)
        ]
        calls, kind = (
            [f"{start} {times[0]}", f"{end} {times[2]}"],
            chance.choice(["plain", "plain", "reverses", "turns"]),
        )
        trains.append(
            train(
                line,
                str(len(trains)),
                *calls,
                *[f"{onward} {times[4]}"] * (kind == "reverses"),
                vehicle=vehicle,
            )
        )
        if kind == "turns":
            trains.append(
                train(line, str(len(trains)), f"{end} {times[3]}", f"{start} {times[5]}", vehicle=vehicle)
            )
    return tuple(trains)


def on_one_line(seed: int) -> Counter[str]:
    chance, counts = random.Random(seed), Counter[str]()
    line = random_line(chance)
    plan = Plan(
        line,
        random_trains(chance, line),
        Practice(reporting=chance.choice([Reporting.RADIO, Reporting.TERMINAL])),
    )
    network = Network(plan)
    for number in range(seed * DAYS_A_LINE, (seed + 1) * DAYS_A_LINE):
        day = run_day(network, partial(starting_delay_s, number, mean_s=MEAN_DELAY_S), Routing.AUTO)
        counts.update(
            days=1,
            trains=len(plan.timetable),
            arrived=sum(hop.ends for hop in day.passed),
            deadlocks=bool(day.stuck),
        )
        if day.stuck:
            print(f"line {seed}, day {number}: {day.stuck}", flush=True)
    return counts


if __name__ == "__main__":
    days = int(sys.argv[1]) if len(sys.argv) > 1 else 10_000
    with multiprocessing.get_context("fork").Pool() as pool:
        total = sum(pool.map(on_one_line, range(days // DAYS_A_LINE), chunksize=5), Counter[str]())
    print(
        f"{total['days']} days: {total['arrived']} of {total['trains']} arrived, {total['deadlocks']} stuck"
    )
