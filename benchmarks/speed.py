"""Speed and running times beside Eclipse SUMO, on a day of Číčenice–Volary. Needs the extra `benchmarks`.

.venv/bin/python -m benchmarks.speed
"""

import itertools
import statistics
import tempfile
from dataclasses import replace
from pathlib import Path
from unittest import mock

from benchmarks.cases import Case, bundled, official
from benchmarks.sumo_peer import Peer
from benchmarks.timing import cpu_s, report
from dispatching.practice import Practice
from dispatching.search.routing import Routing
from dispatching.times.running_times import RunningTimes, stopping_train
from radioblock import compiled
from radioblock.line.model import places_along
from radioblock.movement.vehicles import VEHICLES
from radioblock.radio.keys import KEY_BYTES, PrivateKey, PublicKey
from radioblock.radio.messages import Level
from sim.day.running import simulate
from sim.scenario.model import Scenario

ROUNDS, _SUMO_RUNS = 3, 8


def compare_speed(case: Case, folder: Path) -> None:
    """The two take turns, for about as long each, so that both meet the same moods of the machine."""
    peer = Peer(case.line, case.timetable, folder)
    signed = Scenario(case.line, case.timetable, routing=Routing.AUTO)
    unsigned = replace(signed, signatures=False)
    theirs_s, ours_s = [], []
    for _ in range(ROUNDS):
        theirs_s += [peer.run_s() for _ in range(_SUMO_RUNS)]
        ours_s.append(cpu_s(lambda: simulate(unsigned)))
    sumo_s, unsigned_s = statistics.fmean(theirs_s), statistics.fmean(ours_s)
    print(f"SUMO takes {sumo_s:.2f} s for {len(case.timetable)} trains.")
    print(
        "Ours is compiled." if compiled.is_in_use() else "Ours is pure Python: `./run --version` compiles it."
    )
    report("sim --no-signatures, over SUMO", unsigned_s / sumo_s, most=8)
    report("the same, of the best run of each", min(ours_s) / min(theirs_s), most=8)
    report("the same, over SUMO without its start-up", unsigned_s / (sumo_s - peer.start_up_s()))
    signed_s, signatures_s = cpu_s(lambda: simulate(signed)), _signatures_s(signed)
    print(f"Unsigned {unsigned_s:.1f} s, signed {signed_s:.1f} s, the signatures alone {signatures_s:.1f} s.")
    report("sim, over unsigned plus its signatures", signed_s / (unsigned_s + signatures_s), most=1.2)


def _signatures_s(scenario: Scenario) -> float:
    """The day's own texts, signed and verified again in a bare loop."""
    texts: list[bytes] = []
    sign, key = PrivateKey.sign, PrivateKey(bytes(KEY_BYTES))
    with mock.patch.object(PrivateKey, "sign", lambda self, text: texts.append(text) or sign(self, text)):
        simulate(scenario)
    public: PublicKey = key.public
    return cpu_s(lambda: [public.signed(text, key.sign(text)) for text in texts])


def compare_running_times(case: Case, folder: Path) -> None:
    """One train that stops everywhere. No points are worked by hand, as SUMO has none."""
    run = case.line.runs[0]
    for vehicle in VEHICLES.values():
        train = stopping_train(places_along(run), vehicle)
        calls = (
            replace(call, arrival_s=at and 900.0 * at, departure_s=900.0 * at + 60)
            for at, call in enumerate(train.calls)
        )
        train = replace(train, number="1", calls=tuple(calls))
        peer = Peer(case.line, (train,), folder)
        peer.run_s()
        theirs = peer.running_times_s()["1"]
        planned = [part.least_s for part in RunningTimes(case.line, Practice()).parts(train)]
        (log,) = simulate(Scenario(case.line, (train,), Level.D3, signatures=False)).logs
        driven = [b.arrived_s - (a.left_s or 0) for a, b in itertools.pairwise(log.visits)]
        for name, ours in (("planned", planned), ("simulated", driven)):
            worst = max(abs(a / b - 1) for a, b in zip(ours, theirs, strict=True))
            what = f"{vehicle.name}: {name} running time, % off SUMO's (worst leg {100 * worst:.1f})"
            report(what, 100 * abs(sum(ours) / sum(theirs) - 1), most=3)


def main() -> None:
    case = next(itertools.chain(official(), bundled()))
    with tempfile.TemporaryDirectory() as folder:
        compare_running_times(case, Path(folder))
        compare_speed(case, Path(folder))


if __name__ == "__main__":
    main()
