"""What the command `level-crossing` does, for programs."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import msgspec

from level_crossings.design import FORMAT, Design
from level_crossings.remarks import Remark
from level_crossings.result import Result
from radioblock.errors import InputError
from radioblock.files.toml import read_toml, wrong_value


@dataclass(frozen=True, slots=True)
class Calculation:
    values: Mapping[str, float]
    """In metres, seconds and km/h, by symbol: `tL`, `Lp_up` and so on."""
    agrees: bool
    """The independent reverse check confirms it."""
    remarks: tuple[Remark, ...] = ()
    """What the command prints under its table, each with its `symbol`, `code`, `text` and `warns`."""


def work_out(design: str | PathLike[str] | Mapping[str, object]) -> Calculation:
    """Calculates a level crossing from a design file, or from a mapping with the same keys."""
    if isinstance(design, Mapping):
        try:
            result = Result.of(msgspec.convert(design, Design))
        except msgspec.ValidationError as error:
            raise InputError(wrong_value(error, design)) from None
    else:
        result = Result.of(read_toml(Path(design), Design, FORMAT), Path(design))
    values = {symbol: result.working[symbol] for symbol in result.working.values}
    return Calculation(values, result.agrees, tuple(result.remarks))
