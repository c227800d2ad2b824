"""A result as tables and as JSON. A workbook holds the reverse check in live formulas."""

from collections.abc import Sequence

from level_crossings.result import DIRECTIONS, Result
from level_crossings.reverse import WITHIN_M, Verdict
from level_crossings.working import Value, shown
from radioblock.files.sheet import Cell, Formula, Sheet
from radioblock.language import mark, tr

_UNITS = {"m": "_m", "s": "_s", "km/h": "_kmh", "km": "", "°": "_deg"}
_SLICES = 500
_WAYS = {"up": mark("Reverse check, rising km"), "down": mark("Reverse check, falling km")}


def document(result: Result) -> dict[str, object]:
    """A symbol that has two sides or directions also stands alone, for the greater."""
    figures: dict[str, float] = {}
    for value in result.working.values.values():
        symbol, number = value.symbol.lower(), round(float(value.number), 4)
        figures[symbol + _UNITS[value.unit]] = number
        plain = symbol.partition("_")[0] + _UNITS[value.unit]
        if value.unit != "km":
            figures[plain] = max(number, figures.get(plain, number)) if "_" in symbol else number
    lines = [
        {
            "symbol": each.symbol,
            "formula": each.formula,
            "numbers": each.numbers,
            "value": round(float(each.number), 4),
            "unit": each.unit,
            "by_hand": each.by_hand,
        }
        for each in result.working.values.values()
    ]
    zones_m = {f"dp_{way}_m": round(verdict.zone_m, 3) for way, verdict in result.verdicts.items()}
    return {
        "name": result.design.name,
        **figures,
        "reverse_check": {"agrees": result.agrees, **zones_m},
        "lines": lines,
    }


def working(result: Result) -> Sheet:
    def numbers(value: Value) -> str:
        return tr("BY HAND") if value.by_hand else value.numbers.replace("*", "·")

    rows: list[list[Cell]] = [
        [
            each.symbol,
            tr(each.meaning),
            each.formula.replace("*", "·"),
            numbers(each),
            float(each.number),
            each.unit,
        ]
        for each in result.working.values.values()
    ]
    headers = [tr("Symbol"), tr("Meaning"), tr("Formula"), tr("Numbers"), tr("Value"), ""]
    return Sheet(tr("Level crossing"), headers, rows)


def verdict_in_words(result: Result) -> str:
    up, down = (shown(round(result.verdicts[way].zone_m, 2)) for way in DIRECTIONS)
    figures = {"up": up, "down": down, "zone": shown(round(result.verdicts["up"].inputs.zone_m, 2))}
    if result.agrees:
        return tr(
            "The reverse check agrees: the approach lengths serve zones of {up} and {down} m, for {zone} m.",
            **figures,
        )
    return tr(
        "THE REVERSE CHECK DISAGREES: the approach lengths serve zones of {up} and {down} m, not {zone} m.",
        **figures,
    )


def workbook(result: Result) -> list[Sheet]:
    first = working(result)
    rows = {symbol: row for row, symbol in enumerate(result.working.values, start=2)}
    return [
        first,
        *(_reverse(way, result.verdicts[way], f"='{first.tab}'!E{rows[f'Lp_{way}']}") for way in DIRECTIONS),
    ]


def _reverse(way: str, verdict: Verdict, length: str) -> Sheet:
    """B2 to B6 are its inputs, B7 to B10 its results, and the speed steps begin in row 12."""
    inputs, first = verdict.inputs, 12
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
        ["", tr("from, m"), tr("to, m"), "km/h"],
    ]
    padded = [[*row, None, None][:4] for row in rows]
    return Sheet(tr(_WAYS[way]), [tr("Symbol"), tr("Value"), "", ""], [*padded, *steps, *slices])


def of_a_line(results: Sequence[Result]) -> Sheet:
    symbols = ("km0", "tL", "Lp_up", "Lp_down", "km_up", "km_down")
    rows: list[list[Cell]] = [
        [
            each.design.name,
            *(round(each.working[symbol], 3) for symbol in symbols),
            tr("agrees") if each.agrees else tr("DISAGREES"),
        ]
        for each in results
    ]
    headers = [tr("Name"), "km", *symbols[1:], tr("Reverse check")]
    return Sheet(tr("Level crossings, with assumed geometry"), headers, rows)
