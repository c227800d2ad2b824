"""Each formula, written once, and the calculation that they are applied in."""

from level_crossings.design import Design
from level_crossings.working import Working
from radioblock.errors import InputError
from radioblock.language import mark, tr

FORMULAS = {
    # The standard's dn, which would share its JSON key with dN.
    "dnp": ("m", mark("danger zone across the tracks"), "dk + 5"),
    "d1": ("m", mark("danger zone along the road"), "dnp / sin(alpha)"),
    "d6": ("m", mark("added by the lanes' width at an acute angle"), "sj / tan(alpha)"),
    "d11": ("m", mark("from the danger zone to the light's face"), "d2{at} + d7{at}"),
    "dp": ("m", mark("zone of the crossing"), "d1{beyond} + d6{at} + d8{at} + d11{at}"),
    "dT": ("m", mark("length to clear"), "dp{at} + ds"),
    "tv": ("s", mark("clearing time"), "3.6 * dT / Vs"),
    "tL": ("s", mark("approach time"), "tr + tv + tb1 + tb2{barriers}"),
    "dz": ("m", mark("length to pass the barrier before the track"), "max(dz_a, dz_b)"),
    "tz": ("s", mark("pre-ringing, barrier before the track"), "3.6 * {passed} / Vs"),
    "tzz": ("s", mark("pre-ringing, barrier beyond the track"), "tv"),
    "tres": ("s", mark("barriers down before the train, by"), "tL - (tr + {last_command} + tu)"),
    "Lp": ("m", mark("approach length"), "ceil(Vt{at} * tL / 3.6)"),
    "Lpp": (
        "m",
        mark("approach length with a crossing signal"),
        "max(Lp{at}, ceil(Lsv{at} + {speed} * trp / 3.6))",
    ),
    "td": ("s", mark("slowest train over the crossing"), "3.6 * (dv + sp) / Vv"),
    "Lv": ("m", mark("length of the section beyond"), "{length}"),
    "tt": ("s", mark("slowest train through the section beyond"), "3.6 * Lv{at} / Vv"),
    "tA": ("s", mark("annulment time"), "tgA{at} + tt{at} + td"),
    "tk": ("s", mark("critical time"), "tf + 1.5 * te{at} + 3.6 * (LD{at} + dv) / Vv"),
    "tkr": ("s", mark("critical time, in whole minutes"), "60 * ceil(max({times}, 0) / 60)"),
    "tkm": ("min", mark("critical time, in whole minutes"), "tkr / 60"),
    "Ls": ("m", mark("approach length as built"), "{length} + Lzv{at}"),
    "tzv": ("s", mark("delay of the warning"), "3.6 * Lzv{at} / {speed}"),
    "tn": ("s", mark("from the warning to a signal's clearing"), "tL - 3.6 * dN{at} / Vt{at}"),
    "tM1": ("s", mark("limit of the warning, first part"), "tr + 3.6 * ({length} - Lz{at}) / Vv"),
    "tM2": ("s", mark("limit of the warning, second part"), "tr + 3.6 * ({length} - dv) / Vv"),
    "kmOP": ("km", mark("the crossing's near edge"), "km0 {sign} sp / 2000"),
    "km": ("km", mark("strike-in point"), "kmOP{at} {sign} Ls{at} / 1000"),
}
"""Unit, meaning and formula. `{at}` is a side or a direction. The other fields depend on the design."""
_TIMES = {
    "tr": mark("reaction of the equipment"),
    "tb1": mark("basic safety time"),
    "tb2": mark("added safety time"),
    "tx": mark("added time for half barriers"),
    "tu": mark("lowering of a barrier"),
    "tu1": mark("until the last barrier before the track starts"),
    "tu2": mark("until the last barrier is lowered"),
    "tf": mark("setting the route and dispatch"),
    "trp": mark("reaction of the crossing signal"),
}


def missing(key: str, what: str) -> InputError:
    return InputError(tr("Missing: {key}, {what}.", key=key, what=what))


class DesignWorking(Working):
    """The working of one design."""

    def __init__(self, design: Design) -> None:
        super().__init__(design.by_hand)
        self.design = design

    def apply(self, symbol: str, at: str = "", **fields: str) -> None:
        self.apply_other(symbol, at, FORMULAS[symbol][2].format(at=at, **fields))

    def apply_other(self, symbol: str, at: str, formula: str) -> None:
        """The symbol, by another formula than its usual one."""
        try:
            self.derive(symbol + at, *FORMULAS[symbol][:2], formula)
        except ZeroDivisionError:
            raise InputError(tr("by_hand: {formula} would divide by 0.", formula=formula)) from None

    def states(self, symbol: str, number: float | None) -> bool:
        """Whether an optional input is there, as `number` under its key or set by hand."""
        return number is not None or self.is_set(symbol)

    def given_times(self, *names: str) -> None:
        for name in names:
            self.given(name, "s", _TIMES[name], getattr(self.design.times, name) or 0.0)
