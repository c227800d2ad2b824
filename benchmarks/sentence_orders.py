"""Every order of a receiver's sentences through a real gpsd, in real time, against `locate` on the same.

The train runs at 15 m/s. After 35 s its fixes begin to run away at 5 m/s, with a true speed.

.venv/bin/python -m benchmarks.sentence_orders
"""

import datetime
import itertools
import multiprocessing
import threading
from collections.abc import Sequence

from benchmarks.receiver import burst, serial_gpsd, transmit
from radioblock.line.fitting import course_of
from radioblock.line.sketch import sketched_line, sketched_place
from radioblock.radio.wire import clock
from terminal.events import Fix
from terminal.positioning.locator import Locator, Quality
from terminal.positioning.logs.nmea import read_nmea
from terminal.positioning.receiver import follow
from terminal.positioning.replay import Map, replay

LINE = sketched_line("straight", 60, [sketched_place("A", 0, "1"), sketched_place("B", 6, "1")])
DRIFTS_FROM_S, SECONDS = 35, 48
_AT_ONCE = 30


def orders() -> list[tuple[str, ...]]:
    """With and without GSV and GST. GST comes first, last or between, in turn."""
    plain = [
        *itertools.permutations(("RMC", "GGA", "GSA", "GSV")),
        *itertools.permutations(("RMC", "GGA", "GSA")),
    ]
    stated = [(*each[: at % 5], "GST", *each[at % 5 :]) for at, each in enumerate(plain)]
    return plain + stated


def said(kinds: Sequence[str], start: datetime.datetime, seconds: int = SECONDS) -> list[list[str]]:
    places_m = (1_000 + 15 * second + 5 * max(second - DRIFTS_FROM_S, 0) for second in range(seconds))
    points = (course_of(LINE).plane.degrees(*course_of(LINE).point(*LINE.sections, x_m)) for x_m in places_m)
    return [
        burst(start + datetime.timedelta(seconds=at), *point, 15.0, kinds) for at, point in enumerate(points)
    ]


def verdicts(kinds: Sequence[str], baud: int) -> tuple[dict[int, bool], dict[int, bool]]:
    """By second, whether its fix is trusted: live, and by `locate`."""
    start, stop = datetime.datetime.now(datetime.UTC).replace(microsecond=0), threading.Event()
    bursts, locator, live = said(kinds, start), Locator(course_of(LINE)), {}
    with serial_gpsd() as (address, ((_, end),)):
        speaking = threading.Timer(2.5, transmit, (end, bursts, baud, stop))
        speaking.start()
        for each in follow(address, None, stop):
            if isinstance(each, Fix):
                locator.fix(each, clock())
                live[round((each.time_s or 0) - start.timestamp())] = locator.doubt is None
            if not speaking.is_alive():
                stop.set()
    rows = replay(Map(course_of(LINE), LINE.km_at), read_nmea("\n".join(itertools.chain(*bursts))))
    return live, {round(row.time_s - start.timestamp()): row.quality is Quality.TRUSTED for row in rows}


def distrusted_after_s(trusted: dict[int, bool]) -> int:
    return max(second for second, is_trusted in trusted.items() if is_trusted) + 1 - DRIFTS_FROM_S


if __name__ == "__main__":
    cases = list(itertools.product(orders(), (4_800, 9_600)))
    with multiprocessing.get_context("fork").Pool(_AT_ONCE) as pool:
        results = pool.starmap(verdicts, cases, chunksize=1)
    differing = 0
    for case, (live, replayed) in zip(cases, results, strict=True):
        if seconds := [each for each in range(SECONDS - 1) if live.get(each) != replayed[each]]:
            differing += 1
            print(*case, "differs in seconds", seconds)
    slowest_s = max(distrusted_after_s(live) for live, _ in results)
    print(f"{len(cases)} cases, {differing} differ from locate, distrusted after {slowest_s} s at most")
