"""Level crossings by ČSN 34 2650, as far as Vrzák and Porwisz report it.

The calculator goes from `design.py` through `calculation.py` to `result.py`, and `reverse.py` checks it.
`stages/formulas.py` lists its formulas, and `remarks.py` says what a designer must know of a result.
`controller.py` works one crossing's lamps and barriers. `road/` says what they cost the road.
"""

from typing import TYPE_CHECKING

from radioblock.public import on_first_use

__all__ = ["Calculation", "work_out"]

if TYPE_CHECKING:
    from level_crossings.api import Calculation, work_out
else:
    __getattr__ = on_first_use(__name__, __all__)
