"""The simulator: the real centre and terminals, fed from virtual time.

Each folder imports only those below it here.

    commands/      one file for each command
    training/      the demo, and trains for a dispatcher to practise on
    campaign/      many days with faults
    accidents/     reconstructions of real ones, and of known hazards
    model_check/   an exhaustive search on small lines
    day/           one day: all below, joined and stepped
    people/        drivers, crews, signallers and the dispatcher
    equipment/     the real centre, terminals and controllers, wired to the world
    checks/        the judges, who go by true positions
    scenario/      what to simulate
    world/         rails, vehicles, sky and radio, which never read a permission

Begin with `day/running.py`.
"""

from typing import TYPE_CHECKING

from radioblock.public import on_first_use

__all__ = ["Day", "simulate_day"]

if TYPE_CHECKING:
    from sim.api import Day, simulate_day
else:
    __getattr__ = on_first_use(__name__, __all__)
