"""The reverse check as sheets of live formulas, which read the values on the workbook's first sheet."""

from collections.abc import Callable, Mapping

from level_crossings.reverse import WITHIN_M, PreRinging, Sighting, Verdict
from radioblock.files.sheet import Cell, Formula, Sheet
from radioblock.language import mark, tr

_SLICES = 500
_WAYS = {"up": mark("Reverse check, rising km"), "down": mark("Reverse check, falling km")}


def of_a_direction(way: str, verdict: Verdict, length: str) -> Sheet:
    """B2 to B6 are its inputs, B7 to B12 its results, and the speed steps begin in row 14."""
    inputs, first = verdict.inputs, 14
    steps: list[list[Cell]] = [[tr("speed step"), *step] for step in inputs.steps]
    cells = [(f"$B${row}", f"$C${row}", f"$D${row}") for row in range(first, first + len(steps))]
    slices: list[list[Cell]] = []
    if inputs.accelerating:
        for index in range(_SLICES):
            at = f"B{first + len(steps) + index}"
            fastest = ",".join(
                f"SQRT(({kmh}/3.6)^2+2.6*MAX({start}-{at},{at}-{end},0))" for start, end, kmh in cells
            )
            at_m = (index + 0.5) * verdict.length_m / _SLICES
            time_s = verdict.length_m / _SLICES / verdict.fastest_mps(at_m)
            position = Formula(f"=({index}+0.5)*$B$2/{_SLICES}", at_m)
            slices.append([tr("slice"), position, Formula(f"=$B$2/{_SLICES}/MIN({fastest})", time_s), None])
        time = f"=SUM(C{first + len(steps)}:C{first + len(steps) + _SLICES - 1})"
    else:
        time = "=" + "+".join(f"3.6*MAX(MIN(B2,{end})-{start},0)/{kmh}" for start, end, kmh in cells)
    rounding_m = verdict.zone_m - verdict.least_zone_m
    rows: list[list[Cell]] = [
        ["Lp", Formula(length, verdict.length_m)],
        ["tL − tv", inputs.other_s],
        ["ds", inputs.road_length_m],
        ["Vs", inputs.road_kmh],
        [tr("dp, as designed"), inputs.zone_m],
        ["tL", Formula(time, verdict.time_s)],
        [tr("dp, from Lp"), Formula("=(B7-B3)*B5/3.6-B4", verdict.zone_m)],
        [tr("of it, from rounding Lp up, at most"), round(rounding_m, 6)],
        [
            tr("1 if they agree"),
            Formula(f"=IF(AND(B6<=B8+{WITHIN_M},B6>=B8-B9-{WITHIN_M}),1,0)", float(verdict.agrees)),
        ],
        [tr("tv, from Lp"), Formula("=B7-B3", verdict.clearing_s)],
        [tr("dT, from Lp"), Formula("=B11*B5/3.6", verdict.cleared_m)],
        ["", tr("from, m"), tr("to, m"), "km/h"],
    ]
    padded = [[*row, None, None][:4] for row in rows]
    return Sheet(tr(_WAYS[way]), [tr("Symbol"), tr("Value"), "", ""], [*padded, *steps, *slices])


def of_barriers_and_signals(
    checks: Mapping[str, PreRinging | Sighting], cell_of: Callable[[str], str]
) -> Sheet:
    """A row for each: B is the value, C an input, D what follows from those two, and E what is needed."""
    rows: list[list[Cell]] = []
    for row, (symbol, check) in enumerate(checks.items(), start=2):
        if isinstance(check, PreRinging):
            value, given, needed, units = check.time_s, check.road_kmh, check.needed_m, "s, km/h, m, m"
            found = Formula(f"=B{row}*C{row}/3.6", check.covered_m)
            test = f"ABS(D{row}-E{row})<={WITHIN_M}"
        else:
            value, given, needed, units = check.length_m, check.seen_m, check.needed_s, "m, m, s, s"
            parts = (
                f"3.6*MAX(MIN(B{row},{to})-MAX(C{row},{start}),0)/{kmh}" for start, to, kmh in check.steps
            )
            found = Formula("=" + "+".join(parts), check.time_s)
            test = f"AND(ROUND(D{row},3)>=ROUND(E{row},3),B{row}>={cell_of(symbol.replace('Lpp', 'Lp'))})"
        agrees = Formula(f"=IF({test},1,0)", float(check.agrees))
        rows.append([symbol, Formula(f"={cell_of(symbol)}", value), given, found, needed, agrees, units])
    headers = [
        tr("Symbol"),
        tr("Value"),
        "Vs / Lsv",
        tr("It allows"),
        tr("Needed"),
        tr("1 if they agree"),
        "",
    ]
    return Sheet(tr("Reverse check, other values"), headers, rows)
