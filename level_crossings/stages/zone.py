"""The zone that a road user must clear, and how long the slowest of them takes over it."""

from level_crossings.design import ROAD_USERS, VEHICLE_ZONE_M, Barriers, Design, Side
from level_crossings.stages.formulas import FORMULAS, DesignWorking, missing
from radioblock.language import mark, tr

_LENGTHS = {
    "d2": mark("from the danger zone to the warning light"),
    "d3": mark("from the danger zone to the barrier beyond"),
    "d4": mark("the lowered barrier, projected on the road"),
    "d6": FORMULAS["d6"][1],
    "d7": mark("from the light's post to its face"),
    "d8": mark("a road user stops before it, by"),
    "d9": mark("from the danger zone to the barrier before"),
}


def sides_of(design: Design) -> dict[str, Side]:
    return {"_a": design.a, "_b": design.b}


def stated_road_user(design: Design) -> tuple[float, float]:
    """Metres and km/h."""
    length_m, speed_kmh = ROAD_USERS[design.road_user]
    return design.road_length_m or length_m, design.road_speed_kmh or speed_kmh


def clearing_s(zone_m: float, length_m: float, speed_kmh: float) -> float:
    return 3.6 * (zone_m + length_m) / speed_kmh


def walker_decides(working: DesignWorking) -> bool:
    """Past 25.5 m a walker takes longer than the standard vehicle. Only `by_hand` overrules that."""
    zone_m = working["dp"]
    return (
        zone_m > VEHICLE_ZONE_M
        and not (working.is_set("ds") or working.is_set("Vs"))
        and clearing_s(zone_m, *ROAD_USERS["walker"]) > clearing_s(zone_m, *stated_road_user(working.design))
    )


def add_zone(working: DesignWorking) -> None:
    design = working.design
    if not working.is_set("dp"):
        working.given("dk", "m", mark("between the outer tracks"), design.dk)
        working.given("alpha", "°", mark("angle of crossing"), design.angle)
        working.apply("dnp")
        working.apply("d1")
        for at, side in sides_of(design).items():
            _add_side(working, at, side)
    working.apply_other("dp", "", "max(dp_a, dp_b)")


def add_clearing_time(working: DesignWorking) -> None:
    design = working.design
    length_m, speed_kmh = ROAD_USERS["walker"] if walker_decides(working) else stated_road_user(design)
    working.given("ds", "m", mark("longest road user"), length_m)
    working.given("Vs", "km/h", mark("slowest road user"), speed_kmh)
    if "dp_a" in working.values:
        for at in sides_of(design):
            working.apply("dT", at)
        working.apply_other("dT", "", "max(dT_a, dT_b)")
    else:
        working.apply("dT")
    working.apply("tv")


def _add_side(working: DesignWorking, at: str, side: Side) -> None:
    # Half barriers leave the lane beyond the track open, so only full ones lengthen the zone.
    barred_beyond = working.design.barriers is Barriers.FULL
    if not working.is_set(f"dp{at}"):
        if not working.is_set(f"d11{at}"):
            _add_lengths(working, at, d2=side.d2, d7=side.d7)
        if barred_beyond:
            _add_lengths(working, at, d3=side.d3)
        _add_skew(working, at, side)
        _add_lengths(working, at, d8=side.d8)
        _add_front(working, at, side)
    working.apply("dp", at, beyond=f" + d3{at}" if barred_beyond else "")


def _add_skew(working: DesignWorking, at: str, side: Side) -> None:
    design = working.design
    has_lanes = working.states("sj", design.sj)
    if has_lanes:
        working.given("sj", "m", mark("width of the lanes of one direction"), design.sj or 0.0)
    if working.states(f"d6{at}", side.d6):
        _add_lengths(working, at, d6=side.d6)
    elif has_lanes and working["alpha"] < 90:
        working.apply("d6", at)
    elif has_lanes or design.angle >= 90:
        _add_lengths(working, at, d6=0.0)
    else:
        raise missing(f"{at[1:]}.d6", tr("from the drawing. Or give sj, the lanes' width in one direction"))


def _add_front(working: DesignWorking, at: str, side: Side) -> None:
    """A road user stops before the light, or before the barrier if that comes first."""
    placed = working.states(f"d4{at}", side.d4) or working.states(f"d9{at}", side.d9)
    if placed and working.design.barriers is not Barriers.NONE and not working.is_set(f"d11{at}"):
        _add_lengths(working, at, d4=side.d4, d9=side.d9)
        formula = f"max(d2{at} + d7{at}, d4{at} + d9{at})"
        working.derive(f"d11{at}", "m", mark("to the light or the barrier, whichever is met first"), formula)
    else:
        working.apply("d11", at)


def _add_lengths(working: DesignWorking, at: str, **lengths_m: float | None) -> None:
    for name, length_m in lengths_m.items():
        if not working.states(name + at, length_m):
            raise missing(
                f"{at[1:]}.{name} (--set {name}=M)",
                tr("from the drawing. Or give the whole zone with --zone"),
            )
        working.given(name + at, "m", _LENGTHS[name], length_m or 0.0)
