"""What a designer must know of a result, beyond its numbers. Each remark belongs to one value."""

from collections.abc import Iterator
from typing import NamedTuple

from level_crossings.calculation import deciding_length
from level_crossings.design import ROAD_USERS, VEHICLE_ZONE_M, Barriers
from level_crossings.stages.formulas import DesignWorking
from level_crossings.stages.zone import clearing_s, walker_decides
from level_crossings.working import shown
from radioblock.language import tr


class Remark(NamedTuple):
    symbol: str
    code: str
    """The same in every language, for programs."""
    text: str
    warns: bool = False
    """The design needs a change or a decision. Other remarks only explain."""


def remarks_on(working: DesignWorking) -> list[Remark]:
    """In the order of the values."""
    remarks = [*_on_the_road_user(working), *_on_the_barriers(working)]
    for at in ("_a", "_b"):
        remarks += _on_a_side(working, at)
    for at in ("_up", "_down"):
        remarks += [*_on_the_signal(working, at), *_on_negative_times(working, at)]
    order = list(working.values)
    return sorted(remarks, key=lambda remark: order.index(remark.symbol))


def _on_the_road_user(working: DesignWorking) -> Iterator[Remark]:
    zone_m, limit = working["dp"], shown(VEHICLE_ZONE_M)
    walker_s = clearing_s(zone_m, *ROAD_USERS["walker"])
    if walker_decides(working):
        text = tr(
            "The zone is over {limit} m, so a walker takes longer than a vehicle. ds and Vs are a walker's.",
            limit=limit,
        )
        yield Remark("dp", "walker_decides", text)
    elif round(walker_s - working["tv"], 3) > 0:
        text = tr(
            "A walker needs {walker} s to clear this zone, which is more than tv. "
            "The design holds only if nobody walks or cycles here.",
            walker=shown(walker_s),
        )
        yield Remark("tv", "walker_is_slower", text, warns=True)
    elif zone_m <= VEHICLE_ZONE_M and (working["ds"], working["Vs"]) == ROAD_USERS["vehicle"]:
        text = tr(
            "The zone is at most {limit} m, so the time for a vehicle also serves a walker.", limit=limit
        )
        yield Remark("dp", "vehicle_decides", text)


def _on_a_side(working: DesignWorking, at: str) -> Iterator[Remark]:
    values = working.values
    if f"d6{at}" in values and working["alpha"] < 90 and not working[f"d6{at}"]:
        text = tr("The angle is under 90°, where d6 is more than 0. The zone may be too short.")
        yield Remark(f"d6{at}", "no_length_for_the_angle", text, warns=True)
    if (
        f"d9{at}" in values
        and values[f"d11{at}"].number > values[f"d2{at}"].number + values[f"d7{at}"].number
    ):
        text = tr(
            "The barrier is met before the light, so the zone begins before the barrier. "
            "Check whether the road needs a marked place to stop."
        )
        yield Remark(f"d11{at}", "barrier_before_the_light", text, warns=True)


def _on_the_barriers(working: DesignWorking) -> Iterator[Remark]:
    barriers, values = working.design.barriers, working.values
    if barriers is Barriers.NONE:
        return
    if "d3_a" in values or "d3_b" in values:
        text = tr(
            "The theses print no formula for the zone with full barriers. This one fits Porwisz's figures. "
            "Measure d3 to the furthest point of the barrier in the lane."
        )
        yield Remark("dp", "inferred_formula", text)
    if barriers is Barriers.HALF and "dz" not in values and not values["tz"].by_hand:
        text = tr("Without dz, the barriers wait for the whole clearing time. With it they may start sooner.")
        yield Remark("tz", "no_length_to_pass", text)
    lacking_s = float(values["tb1"].number + values["tb2"].number - values["tres"].number)
    if working["tres"] < 0:
        text = tr(
            "Negative: the train arrives {late} s before the barriers are down. "
            "The approach time needs {lacking} s more to keep tb1 + tb2 after them.",
            late=shown(-working["tres"]),
            lacking=shown(lacking_s),
        )
        yield Remark("tres", "negative_time", text, warns=True)
    elif round(lacking_s, 3) > 0:
        text = tr(
            "The barriers are down less than tb1 + tb2 before the train. "
            "The approach time needs {lacking} s more to keep that.",
            lacking=shown(lacking_s),
        )
        yield Remark("tres", "barriers_are_late", text, warns=True)


def _on_the_signal(working: DesignWorking, at: str) -> Iterator[Remark]:
    values, signal_m = working.values, working[f"Lz{at}"]
    if f"Lzab{at}" in values and 0 < signal_m < working[f"Lzab{at}"]:
        text = tr(
            "At {signal} m the crossing signal is inside the braking distance of {braking} m. "
            "Only a repeater may stand there.",
            signal=shown(signal_m),
            braking=shown(working[f"Lzab{at}"]),
        )
        yield Remark(f"Lz{at}", "signal_too_near", text, warns=True)
    if f"Lpp{at}" in values and not values[f"Lpp{at}"].by_hand:
        text = tr(
            "The theses print no formula for Lpp. With this length the signal has reacted when the driver "
            "first sees it. The standard may ask for more."
        )
        yield Remark(f"Lpp{at}", "inferred_formula", text)


def _on_negative_times(working: DesignWorking, at: str) -> Iterator[Remark]:
    def is_negative(symbol: str) -> bool:
        return symbol + at in working.values and working[symbol + at] < 0

    length = shown(working[deciding_length(working, at)])
    if is_negative("tn"):
        text = tr(
            "Negative: from the signal, {signal} m away, a train needs longer than the approach time. "
            "The signal need not wait once the warning has begun.",
            signal=shown(working[f"dN{at}"]),
        )
        yield Remark(f"tn{at}", "negative_time", text)
    if is_negative("tM1"):
        text = tr(
            "Negative: the driver is last told {signal} m from the crossing, before the approach of "
            "{length} m begins. Give Lsv, to move the strike-in point out past the crossing signal.",
            signal=shown(working[f"Lz{at}"]),
            length=length,
        )
        yield Remark(f"tM1{at}", "negative_time", text, warns=True)
    if is_negative("tM2"):
        text = tr(
            "Negative: the longest train, {train} m, is longer than the approach of {length} m, and the "
            "theses do not cover that. Set no timer by this value; tL and Lp do not depend on it. "
            "If trains here are shorter, give longest_train_m (--set dv=M).",
            train=shown(working["dv"]),
            length=length,
        )
        yield Remark(f"tM2{at}", "negative_time", text)
