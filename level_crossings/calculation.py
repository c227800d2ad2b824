"""From a crossing's geometry to its lengths and times. What we have no formula for is asked for."""

from level_crossings.approach import run_in
from level_crossings.design import Approach, Barriers, Design, Step
from level_crossings.stages.crossing_signal import add_crossing_signal
from level_crossings.stages.formulas import DesignWorking, missing
from level_crossings.stages.pre_ringing import add_pre_ringing
from level_crossings.stages.zone import add_clearing_time, add_zone
from level_crossings.working import Working, shown
from radioblock.errors import InputError
from radioblock.language import mark, tr
from radioblock.units import KMH

_BARRIER_TIMES = {Barriers.NONE: (), Barriers.HALF: ("tx",), Barriers.FULL: ("tu", "tu2")}
_OPPOSITE = {"_up": "_down", "_down": "_up"}


def calculate(design: Design) -> DesignWorking:
    working, approaches = DesignWorking(design), {"_up": design.up, "_down": design.down}
    add_zone(working)
    add_clearing_time(working)
    _add_approach_time(working)
    add_pre_ringing(working)
    for at, approach in approaches.items():
        steps = _steps_of(design, approach, at[1:])
        _add_approach_length(working, at, steps)
        _add_strike_in(working, at, approach, steps)
    working.given("dv", "m", mark("longest train"), design.longest_train_m)
    working.given("Vv", "km/h", mark("slowest train"), design.slowest_train_kmh)
    if working.states("sp", design.width_m):
        working.given("sp", "m", mark("width of the crossing"), design.width_m or 0.0)
        working.apply("td")
    for at, approach in approaches.items():
        _add_occupation(working, at, approach)
        _add_signalling(working, at, approach)
    if critical := [f"tk{at}" for at in approaches if f"tk{at}" in working.values]:
        working.apply("tkr", times=", ".join(critical))
        working.apply("tkm")
    _add_kilometres(working)
    working.finish()
    return working


def deciding_length(working: Working, at: str) -> str:
    """The symbol of a direction's approach length: `Lpp` with a crossing signal, or else `Lp`."""
    return f"Lpp{at}" if f"Lpp{at}" in working.values else f"Lp{at}"


def _steps_of(design: Design, approach: Approach, called: str) -> tuple[Step, ...]:
    steps = approach.speeds or ((Step(kmh=design.speed_kmh),) if design.speed_kmh else ())
    if not steps:
        raise missing("speed_kmh (--speed)", tr("the trains' speed"))
    if any(step.length_m is None for step in steps[:-1]) or steps[-1].length_m is not None:
        raise InputError(tr("{key}.speeds: each step needs length_m, but for the last.", key=called))
    return steps


def _add_approach_time(working: DesignWorking) -> None:
    added = _BARRIER_TIMES[working.design.barriers]
    if "tx" in added and not working.states("tx", working.design.times.tx):
        raise missing("times.tx (--tx)", tr("as we lack the standard's formula for barriers"))
    working.given_times("tr", "tb1", "tb2", *added)
    working.apply("tL", barriers="".join(f" + {name}" for name in added))


def _add_approach_length(working: DesignWorking, at: str, steps: tuple[Step, ...]) -> None:
    pieces = run_in(steps, working["tL"], accelerating=working.design.accelerating)
    # Where it stands for a whole approach, the highest speed gives the shortest time.
    top_kmh = round(max(max(piece[1:]) for piece in pieces) / KMH, 6)
    working.given(f"Vt{at}", "km/h", mark("highest speed in the approach"), top_kmh)
    if len(pieces) == 1 and pieces[0].near_mps == pieces[0].far_mps:
        working.apply("Lp", at)
        return
    for number, piece in enumerate(pieces, start=1):
        kmh = " → ".join(dict.fromkeys(shown(mps / KMH) for mps in (piece.far_mps, piece.near_mps)))
        how = f"{kmh} km/h, {shown(piece.time_s)} s"
        working.given(f"L{number}{at}", "m", mark("part of the approach"), round(piece.length_m, 6), how)
    total = " + ".join(f"L{number + 1}{at}" for number in range(len(pieces)))
    working.apply_other("Lp", at, f"ceil({total})")


def _add_strike_in(working: DesignWorking, at: str, approach: Approach, steps: tuple[Step, ...]) -> None:
    working.given(f"Lzv{at}", "m", mark("the strike-in point lies further by"), approach.beyond_m)
    speed, top_kmh = f"Vt{at}", max(step.kmh for step in steps)
    reaches_further = working[f"Lzv{at}"] > 0 or working.states(f"Lsv{at}", approach.sighting_m)
    # Outside Lp a train may be faster than inside, and a delay reckoned at Vt would cut its warning short.
    if reaches_further and len(steps) > 1 and top_kmh > working[speed]:
        working.given(speed := f"Vm{at}", "km/h", mark("highest speed of all steps"), top_kmh)
    add_crossing_signal(working, at, approach, speed)
    working.apply("Ls", at, length=deciding_length(working, at))
    working.apply("tzv", at, speed=speed)


def _add_occupation(working: DesignWorking, at: str, approach: Approach) -> None:
    working.apply("Lv", at, length=deciding_length(working, _OPPOSITE[at]))
    working.apply("tt", at)
    if "td" in working.values:
        working.given(f"tgA{at}", "s", mark("planned standing beyond the crossing"), approach.standing_s)
        working.apply("tA", at)
    if working.states(f"LD{at}", approach.furthest_m):
        if not working.states(f"te{at}", approach.stops_s):
            raise missing(f"{at[1:]}.te", tr("the planned standing before the crossing, which may be 0"))
        working.given_times("tf")
        working.given(f"te{at}", "s", mark("planned standing before the crossing"), approach.stops_s or 0.0)
        furthest = mark("to the furthest place that a train starts from")
        working.given(f"LD{at}", "m", furthest, approach.furthest_m or 0.0)
        working.apply("tk", at)


def _add_signalling(working: DesignWorking, at: str, approach: Approach) -> None:
    if working.states(f"dN{at}", approach.signal_m):
        working.given(f"dN{at}", "m", mark("to the signal"), approach.signal_m or 0.0)
        working.apply("tn", at)
    for symbol in ("tM1", "tM2"):
        working.apply(symbol, at, length=deciding_length(working, at))


def _add_kilometres(working: DesignWorking) -> None:
    if working.design.km is not None and "sp" in working.values:
        working.given("km0", "km", mark("the crossing's middle"), working.design.km)
        for at, sign in (("_up", "-"), ("_down", "+")):
            working.apply("kmOP", at, sign=sign)
            working.apply("km", at, sign=sign)
