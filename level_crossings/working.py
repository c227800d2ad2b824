"""A calculation that shows its working. Each formula is written once, as text, and evaluated exactly."""

import ast
import math
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.names import hint

_SYMBOL = re.compile(r"[A-Za-z]\w*+(?!\()")
_OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}
_FUNCTIONS: dict[str, Callable[..., Fraction]] = {
    "sin": lambda degrees: Fraction(round(math.sin(math.radians(degrees)), 12)),
    "tan": lambda degrees: Fraction(round(math.tan(math.radians(degrees)), 12)),
    "ceil": lambda number: Fraction(math.ceil(number)),
    "max": max,
}


@dataclass(frozen=True, slots=True)
class Value:
    symbol: str
    """With `_a` or `_b` for a side of the road, and `_up` or `_down` for a direction."""
    unit: str
    meaning: str
    number: Fraction
    formula: str = ""
    numbers: str = ""
    """The formula with its numbers put in."""
    by_hand: bool = False


def shown(number: Fraction | float) -> str:
    return f"{round(float(number), 3) + 0.0:.10g}"


class Working:
    def __init__(self, by_hand: Mapping[str, float]) -> None:
        self.values: dict[str, Value] = {}
        self._by_hand, self._unused = by_hand, set(by_hand)

    def __getitem__(self, symbol: str) -> float:
        return float(self.values[symbol].number)

    def is_set(self, symbol: str) -> bool:
        return self._setting(symbol) is not None

    def given(self, symbol: str, unit: str, meaning: str, number: float, how: str = "") -> None:
        if not self._took_by_hand(symbol, unit, meaning):
            self.values[symbol] = Value(symbol, unit, meaning, Fraction(repr(number)), numbers=how)

    def derive(self, symbol: str, unit: str, meaning: str, formula: str) -> None:
        if not self._took_by_hand(symbol, unit, meaning):
            numbers = _SYMBOL.sub(lambda name: shown(self.values[name[0]].number), formula)
            number = self._evaluate(ast.parse(formula, mode="eval").body)
            self.values[symbol] = Value(symbol, unit, meaning, number, formula, numbers)

    def finish(self) -> None:
        if self._unused:
            symbol = min(self._unused)
            unknown = tr("by_hand: this calculation has no value '{symbol}'.", symbol=symbol)
            raise InputError(unknown + hint(symbol, self.values))

    def _setting(self, symbol: str) -> str | None:
        """A symbol without its side or direction sets both."""
        return next((each for each in (symbol, symbol.partition("_")[0]) if each in self._by_hand), None)

    def _took_by_hand(self, symbol: str, unit: str, meaning: str) -> bool:
        if setting := self._setting(symbol):
            self._unused.discard(setting)
            self.values[symbol] = Value(
                symbol, unit, meaning, Fraction(repr(self._by_hand[setting])), by_hand=True
            )
        return setting is not None

    def _evaluate(self, node: ast.expr) -> Fraction:
        match node:
            case ast.Name(symbol):
                return self.values[symbol].number
            case ast.BinOp(left, sign, right):
                return Fraction(_OPERATORS[type(sign)](self._evaluate(left), self._evaluate(right)))
            case ast.Call(ast.Name(function), arguments):
                return _FUNCTIONS[function](*map(self._evaluate, arguments))
        return Fraction(ast.unparse(node))
