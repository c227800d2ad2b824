"""How long the lights warn before the barriers may move, and how early the barriers are down."""

from level_crossings.design import Barriers
from level_crossings.stages.formulas import FORMULAS, DesignWorking, missing
from level_crossings.stages.zone import sides_of, stated_road_user
from level_crossings.working import shown
from radioblock.errors import InputError
from radioblock.language import tr


def add_pre_ringing(working: DesignWorking) -> None:
    """Without `dz` a barrier waits for the whole clearing time, the longer of Vrzák's two cases."""
    design = working.design
    if design.barriers is Barriers.NONE:
        return
    if any(working.states(f"dz{at}", side.dz) for at, side in sides_of(design).items()):
        _add_length_to_pass(working)
        working.apply("tz", passed="dz")
    else:
        working.apply_other("tz", "", "tv")
    working.given_times("tu", "tu1")
    if design.barriers is Barriers.FULL:
        working.apply("tzz")
        working.apply("tres", last_command="max(tz + tu1, tzz + tu2)")
    else:
        working.apply("tres", last_command="tz + tu1")


def _add_length_to_pass(working: DesignWorking) -> None:
    # Where a walker decides the clearing time, the barrier must still not come down on a vehicle.
    longest_m = working["ds"] if working.is_set("ds") else stated_road_user(working.design)[0]
    for at, side in sides_of(working.design).items():
        if not working.states(f"dz{at}", side.dz):
            raise missing(f"{at[1:]}.dz", tr("as the other side has it"))
        working.given(f"dz{at}", *FORMULAS["dz"][:2], side.dz or 0.0)
        if working[f"dz{at}"] < longest_m:
            raise InputError(
                tr(
                    "{key} is {length} m, but must include the road user's own {user} m.",
                    key=at[1:] + ".dz",
                    length=shown(working[f"dz{at}"]),
                    user=shown(longest_m),
                )
            )
    working.apply("dz")
