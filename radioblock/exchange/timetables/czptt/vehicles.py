"""The kind of a train, and the vehicle of ours that stands for it, from its traffic type and length."""

from collections.abc import Sequence

from radioblock.exchange.timetables.czptt.messages import Location
from radioblock.movement.vehicles import FREIGHT, VEHICLES, Vehicle
from radioblock.timetable.model import TrainKind

_KINDS = {
    **dict.fromkeys(("C1", "C2", "C3"), TrainKind.EXPRESS),  # Ex, R, Sp
    **dict.fromkeys(("C4", "C8"), TrainKind.EMPTY),  # Sv, Lv
    **dict.fromkeys(("C5", "C6", "C7", "C9"), TrainKind.FREIGHT),  # Nex, Pn, Mn, Vleč
}


def kind_of(locations: Sequence[Location]) -> TrainKind | None:
    """None for a stopping passenger train, and where the messages do not say."""
    return _KINDS.get(locations[0].traffic)


def length_m_of(locations: Sequence[Location]) -> int:
    """The greatest that is stated, or 0."""
    return max(each.length_m or 0 for each in locations)


def vehicle_of(locations: Sequence[Location]) -> Vehicle:
    """The shortest unit that is long enough, or else the longest. A freight train is always hauled."""
    if kind_of(locations) is TrainKind.FREIGHT:
        return FREIGHT
    units = sorted((each for each in VEHICLES.values() if not each.hauled), key=lambda each: each.length_m)
    return next((each for each in units if each.length_m >= length_m_of(locations)), units[-1])
