"""From a crossing's geometry to its lengths and times. What we have no formula for is asked for."""

from level_crossings.approach import run_in
from level_crossings.design import ROAD_USERS, Approach, Barriers, Design, Side, Step
from level_crossings.working import Working, shown
from radioblock.errors import InputError
from radioblock.language import mark, tr
from radioblock.units import KMH

FORMULAS = {
    "d1": ("m", mark("danger zone along the road"), "(dk + 5) / sin(alpha)"),
    "d11": ("m", mark("from it to the warning light's face"), "d2{at} + d7{at}"),
    "dp": ("m", mark("zone of the crossing"), "d1 + d6{at} + d8{at} + d11{at}"),
    "dT": ("m", mark("length to clear"), "dp + ds"),
    "tv": ("s", mark("clearing time"), "3.6 * dT / Vs"),
    "tL": ("s", mark("approach time"), "tr + tv + tb1 + tb2{barriers}"),
    "Lp": ("m", mark("approach length"), "ceil(Vt{at} * tL / 3.6)"),
    "td": ("s", mark("slowest train over the crossing"), "3.6 * (dv + sp) / Vv"),
    "tt": ("s", mark("slowest train through the section beyond"), "3.6 * Lp{other} / Vv"),
    "tA": ("s", mark("annulment time"), "tgA{at} + tt{at} + td"),
    "tk": ("s", mark("critical time"), "tf + 1.5 * te{at} + 3.6 * (LD{at} + dv) / Vv"),
    "tzv": ("s", mark("delay of the warning"), "3.6 * Lzv{at} / Vt{at}"),
    "tn": ("s", mark("from the warning to a signal's clearing"), "tL - 3.6 * dN{at} / Vt{at}"),
    "tM1": ("s", mark("limit of the warning, first part"), "tr + 3.6 * (Lp{at} - Lz{at}) / Vv"),
    "tM2": ("s", mark("limit of the warning, second part"), "tr + 3.6 * (Lp{at} - dv) / Vv"),
}
"""Unit, meaning and formula. `{at}` is a side or a direction, and `{other}` the opposite direction."""
_BARRIERS = {Barriers.NONE: "", Barriers.HALF: " + tx", Barriers.FULL: " + tu + tu2"}
_TIMES = {
    "tr": mark("reaction of the equipment"),
    "tb1": mark("basic safety time"),
    "tb2": mark("added safety time"),
    "tx": mark("added time for half barriers"),
    "tu": mark("lowering of a barrier"),
    "tu2": mark("until the last barrier is lowered"),
}
_OPPOSITE = {"_up": "_down", "_down": "_up"}


def steps_of(design: Design, approach: Approach, called: str) -> tuple[Step, ...]:
    steps = approach.speeds or ((Step(kmh=design.speed_kmh),) if design.speed_kmh else ())
    if not steps:
        raise _missing("speed_kmh (--speed)", tr("the trains' speed"))
    if any(step.length_m is None for step in steps[:-1]) or steps[-1].length_m is not None:
        raise InputError(tr("{key}.speeds: each step needs length_m, but for the last.", key=called))
    return steps


def calculate(design: Design) -> Working:
    return _Calculation(design).working


def _missing(key: str, what: str) -> InputError:
    return InputError(tr("Missing: {key}, {what}.", key=key, what=what))


class _Calculation:
    def __init__(self, design: Design) -> None:
        self._design, self.working = design, Working(design.by_hand)
        approaches = {"_up": design.up, "_down": design.down}
        self._zone()
        self._approach_time()
        for at, approach in approaches.items():
            self._approach_length(at, approach)
        self.working.given("dv", "m", mark("longest train"), design.longest_train_m)
        self.working.given("Vv", "km/h", mark("slowest train"), design.slowest_train_kmh)
        if design.width_m:
            self.working.given("sp", "m", mark("width of the crossing"), design.width_m)
            self._derive("td")
        for at, approach in approaches.items():
            self._occupation(at, approach)
            self._signalling(at, approach)
        if critical := [f"tk{at}" for at in approaches if f"tk{at}" in self.working.values]:
            formula = f"60 * ceil(max({', '.join([*critical, '0'])}) / 60)"
            self.working.derive("tkr", "s", mark("critical time, in whole minutes"), formula)
        self.working.finish()

    def _derive(self, symbol: str, at: str = "") -> None:
        unit, meaning, formula = FORMULAS[symbol]
        formula = formula.format(at=at, other=_OPPOSITE.get(at), barriers=_BARRIERS[self._design.barriers])
        try:
            self.working.derive(symbol + at, unit, meaning, formula)
        except ZeroDivisionError:
            raise InputError(tr("by_hand: {formula} would divide by 0.", formula=formula)) from None

    def _zone(self) -> None:
        design, working, (unit, meaning, _) = self._design, self.working, FORMULAS["dp"]
        sides = {"_a": design.a, "_b": design.b}
        if "dp" not in design.by_hand:
            if design.barriers is not Barriers.NONE and not all(working.is_set(f"dp{at}") for at in sides):
                raise _missing("by_hand.dp (--zone)", tr("as we lack the standard's formula for barriers"))
            working.given("dk", "m", mark("between the outer tracks"), design.dk)
            working.given("alpha", "°", mark("angle of crossing"), design.angle)
            self._derive("d1")
            for at, side in sides.items():
                self._side(at, side)
        working.derive("dp", unit, meaning, "max(dp_a, dp_b)")

    def _side(self, at: str, side: Side) -> None:
        working, key = self.working, at[1:]
        if not working.is_set(f"dp{at}"):
            d6 = 0.0 if side.d6 is None and self._design.angle >= 90 else side.d6
            parts = {"d2": side.d2, "d7": side.d7} if not working.is_set(f"d11{at}") else {}
            for name, length_m in (parts | {"d6": d6, "d8": side.d8}).items():
                if length_m is None and not working.is_set(name + at):
                    raise _missing(
                        f"{key}.{name}", tr("from the drawing. Or give the whole zone with --zone")
                    )
                working.given(name + at, "m", mark("partial length"), length_m or 0.0)
            self._derive("d11", at)
        self._derive("dp", at)

    def _approach_time(self) -> None:
        design, working = self._design, self.working
        length_m, speed_kmh = ROAD_USERS[design.road_user]
        working.given("ds", "m", mark("longest road user"), design.road_length_m or length_m)
        working.given("Vs", "km/h", mark("slowest road user"), design.road_speed_kmh or speed_kmh)
        self._derive("dT")
        self._derive("tv")
        for name in ("tr", "tb1", "tb2", *_BARRIERS[design.barriers].split(" + ")[1:]):
            if (seconds := getattr(design.times, name)) is None and not working.is_set(name):
                raise _missing("times.tx (--tx)", tr("as we lack the standard's formula for barriers"))
            working.given(name, "s", _TIMES[name], seconds or 0.0)
        self._derive("tL")

    def _approach_length(self, at: str, approach: Approach) -> None:
        design, working = self._design, self.working
        steps = steps_of(design, approach, at[1:])
        pieces = run_in(steps, working["tL"], accelerating=design.accelerating)
        # Where it stands for a whole approach, the highest speed gives the shortest time.
        top_kmh = round(max(max(piece[1:]) for piece in pieces) / KMH, 6)
        working.given(f"Vt{at}", "km/h", mark("highest speed in the approach"), top_kmh)
        if len(pieces) == 1 and pieces[0].near_mps == pieces[0].far_mps:
            self._derive("Lp", at)
            return
        for number, piece in enumerate(pieces, start=1):
            kmh = " → ".join(dict.fromkeys(shown(mps / KMH) for mps in (piece.far_mps, piece.near_mps)))
            how = f"{kmh} km/h, {shown(piece.time_s)} s"
            working.given(f"L{number}{at}", "m", mark("part of the approach"), round(piece.length_m, 6), how)
        total = " + ".join(f"L{number + 1}{at}" for number in range(len(pieces)))
        working.derive(f"Lp{at}", *FORMULAS["Lp"][:2], f"ceil({total})")

    def _occupation(self, at: str, approach: Approach) -> None:
        design, working = self._design, self.working
        self._derive("tt", at)
        if design.width_m:
            working.given(f"tgA{at}", "s", mark("planned standing beyond the crossing"), approach.standing_s)
            self._derive("tA", at)
        if approach.furthest_m is not None:
            if approach.stops_s is None:
                raise _missing(f"{at[1:]}.te", tr("the planned standing before the crossing, which may be 0"))
            working.given("tf", "s", mark("setting the route and dispatch"), design.times.tf)
            working.given(f"te{at}", "s", mark("planned standing before the crossing"), approach.stops_s)
            working.given(
                f"LD{at}", "m", mark("to the furthest place that a train starts from"), approach.furthest_m
            )
            self._derive("tk", at)

    def _signalling(self, at: str, approach: Approach) -> None:
        design, working = self._design, self.working
        working.given(f"Lzv{at}", "m", mark("the strike-in point lies further by"), approach.beyond_m)
        self._derive("tzv", at)
        if approach.signal_m is not None:
            working.given(f"dN{at}", "m", mark("to the signal"), approach.signal_m)
            self._derive("tn", at)
        working.given(f"Lz{at}", "m", mark("to where the driver is last told"), approach.indicator_m)
        self._derive("tM1", at)
        self._derive("tM2", at)
        if design.km is not None and design.width_m:
            working.given("km0", "km", mark("the crossing's middle"), design.km)
            sign = "-" if at == "_up" else "+"
            working.derive(
                f"km{at}", "km", mark("strike-in point"), f"km0 {sign} (sp / 2 + Lp{at} + Lzv{at}) / 1000"
            )
