"""A result as tables and as JSON."""

from collections.abc import Sequence

from level_crossings.exports import reverse_sheets
from level_crossings.remarks import Remark
from level_crossings.result import DIRECTIONS, Result
from level_crossings.reverse import PreRinging, Sighting
from level_crossings.working import Value, shown
from radioblock.files.sheet import Cell, Sheet
from radioblock.language import tr

_UNITS = {"m": "_m", "s": "_s", "km/h": "_kmh", "km": "", "min": "_min", "°": "_deg"}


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
    return {
        "name": result.design.name,
        **figures,
        "reverse_check": _reverse_document(result),
        "remarks": [remark._asdict() for remark in result.remarks],
        "lines": lines,
    }


def _reverse_document(result: Result) -> dict[str, object]:
    figures: dict[str, float] = {}
    for way, verdict in result.verdicts.items():
        figures |= {f"tl_{way}_s": verdict.time_s, f"tv_{way}_s": verdict.clearing_s}
        figures |= {f"dt_{way}_m": verdict.cleared_m, f"dp_{way}_m": verdict.zone_m}
    for symbol, check in result.further_checks.items():
        if isinstance(check, PreRinging):
            figures[f"{symbol}_covers_m"] = check.covered_m
        else:
            figures[f"{symbol.lower()}_leaves_s"] = check.time_s
    return {"agrees": result.agrees, **{key: round(number, 3) for key, number in figures.items()}}


def _in_words(remark: Remark) -> str:
    return tr("WARNING: {text}", text=remark.text) if remark.warns else remark.text


def footnotes(result: Result) -> list[tuple[str, bool]]:
    """Each remark under its number, and whether it warns. What two values share is said once."""
    lines = []
    for text, number in _numbered(result).items():
        same = [remark for remark in result.remarks if remark.text == text]
        symbols = ", ".join(remark.symbol for remark in same)
        lines.append((f"({number}) {symbols}: {_in_words(same[0])}", same[0].warns))
    return lines


def _numbered(result: Result) -> dict[str, int]:
    texts = dict.fromkeys(remark.text for remark in result.remarks)
    return {text: number for number, text in enumerate(texts, start=1)}


def working(result: Result, *, with_footnotes: bool = False) -> Sheet:
    """The last column has each value's remarks in full, or only their numbers among the `footnotes`."""
    numbered = _numbered(result)

    def remarks(value: Value) -> str:
        own = (remark for remark in result.remarks if remark.symbol == value.symbol)
        return " ".join(f"({numbered[each.text]})" if with_footnotes else _in_words(each) for each in own)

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
            remarks(each),
        ]
        for each in result.working.values.values()
    ]
    headers = [tr("Symbol"), tr("Meaning"), tr("Formula"), tr("Numbers"), tr("Value"), "", tr("Remark")]
    return Sheet(tr("Level crossing"), headers, rows)


def backwards(result: Result) -> Sheet:
    """Each step of the reverse check beside the value that it leads back to."""
    found = [(each.time_s, each.clearing_s, each.cleared_m, each.zone_m) for each in result.verdicts.values()]
    rows: list[list[Cell]] = [
        [symbol, result.working[symbol], *numbers, result.working.values[symbol].unit]
        for symbol, *numbers in zip(("tL", "tv", "dT", "dp"), *found, strict=True)
    ]
    headers = [tr("Symbol"), tr("Value"), *(f"← Lp_{way}" for way in DIRECTIONS), ""]
    return Sheet(tr("Reverse check"), headers, rows)


def verdict_in_words(result: Result) -> list[str]:
    further = (_further_in_words(symbol, check) for symbol, check in result.further_checks.items())
    return [_lengths_in_words(result), *further]


def _further_in_words(symbol: str, check: PreRinging | Sighting) -> str:
    if isinstance(check, PreRinging):
        text = tr(
            "In {symbol} the slowest road user covers {covered} m, for {needed} m.",
            symbol=symbol,
            covered=shown(check.covered_m),
            needed=shown(check.needed_m),
        )
    else:
        text = tr(
            "{symbol} leaves the signal {time} s to react, for {needed} s. It must be at least {plain} m.",
            symbol=symbol,
            time=shown(check.time_s),
            needed=shown(check.needed_s),
            plain=shown(check.plain_length_m),
        )
    return text if check.agrees else tr("THE REVERSE CHECK DISAGREES: {text}", text=text)


def _lengths_in_words(result: Result) -> str:
    up, down = (shown(round(result.verdicts[way].zone_m, 2)) for way in DIRECTIONS)
    figures = {"up": up, "down": down, "zone": shown(round(result.verdicts["up"].inputs.zone_m, 2))}
    if result.agrees:
        return tr(
            "The reverse check agrees: the approach lengths serve zones of {up} and {down} m, for {zone} m.",
            **figures,
        )
    if result.lengths_agree:
        return tr("The approach lengths serve zones of {up} and {down} m, for {zone} m.", **figures)
    return tr(
        "THE REVERSE CHECK DISAGREES: the approach lengths serve zones of {up} and {down} m, not {zone} m.",
        **figures,
    )


def workbook(result: Result) -> list[Sheet]:
    first = working(result)
    rows = {symbol: row for row, symbol in enumerate(result.working.values, start=2)}

    def cell_of(symbol: str) -> str:
        return f"'{first.tab}'!E{rows[symbol]}"

    sheets = [first]
    for way, verdict in result.verdicts.items():
        sheets.append(reverse_sheets.of_a_direction(way, verdict, f"={cell_of(f'Lp_{way}')}"))
    if result.further_checks:
        sheets.append(reverse_sheets.of_barriers_and_signals(result.further_checks, cell_of))
    return sheets


def of_a_line(results: Sequence[Result]) -> Sheet:
    optional = [each for each in ("tz", "tzz", "Lpp_up", "Lpp_down") if each in results[0].working.values]
    symbols = ("km0", "tL", "Lp_up", "Lp_down", "km_up", "km_down", *optional)
    rows: list[list[Cell]] = [
        [
            each.design.name,
            *(round(each.working[symbol], 3) for symbol in symbols),
            tr("agrees") if each.agrees else tr("DISAGREES"),
            " ".join(text for text, warns in footnotes(each) if warns),
        ]
        for each in results
    ]
    headers = [tr("Name"), "km", *symbols[1:], tr("Reverse check"), tr("Remark")]
    return Sheet(tr("Level crossings, with assumed geometry"), headers, rows)
