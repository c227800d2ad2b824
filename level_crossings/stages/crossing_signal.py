"""The approach length where a crossing signal (přejezdník) tells the driver that the crossing warns.

Vrzák defines the quantities and prints no formula. Ours follows from his definitions: the signal has
reacted by the time that the fastest train's driver can first see it.
"""

from level_crossings.design import Approach
from level_crossings.stages.formulas import DesignWorking, missing
from level_crossings.working import shown
from radioblock.errors import InputError
from radioblock.language import mark, tr


def add_crossing_signal(working: DesignWorking, at: str, approach: Approach, speed: str) -> None:
    """`speed` is the symbol of the highest speed before the signal."""
    working.given(f"Lz{at}", "m", mark("to where the driver is last told"), approach.indicator_m)
    if working.states(f"Lzab{at}", approach.braking_m):
        working.given(f"Lzab{at}", "m", mark("braking distance"), approach.braking_m or 0.0)
    if not working.states(f"Lsv{at}", approach.sighting_m):
        return
    working.given(f"Lsv{at}", "m", mark("to where the signal is first seen"), approach.sighting_m or 0.0)
    if not working[f"Lz{at}"]:
        raise missing(f"{at[1:]}.Lz (--set Lz=M)", tr("the crossing signal's distance from the crossing"))
    if working[f"Lsv{at}"] < working[f"Lz{at}"]:
        raise InputError(
            tr(
                "{key} is measured from the crossing, so it cannot be less than Lz, {signal} m.",
                key=at[1:] + ".Lsv",
                signal=shown(working[f"Lz{at}"]),
            )
        )
    working.given_times("trp")
    working.apply("Lpp", at, speed=speed)
