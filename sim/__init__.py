"""The simulator: the real centre and terminals, fed from virtual time."""

from typing import TYPE_CHECKING

from radioblock.public import on_first_use

__all__ = ["Day", "simulate_day"]

if TYPE_CHECKING:
    from sim.api import Day, simulate_day
else:
    __getattr__ = on_first_use(__name__, __all__)
