"""A forecast day as lines for the train graph."""

from dispatching.forecast.day import Day
from dispatching.traces import Stay, Trace


def traces_of(day: Day) -> dict[str, Trace]:
    network = day.network
    stays: dict[str, list[Stay]] = {}
    trains = {}
    for hop, passed in day.passed.items():
        trains[hop.train.number], own = hop.train, stays.setdefault(hop.train.number, [])
        start = own.pop() if own else Stay(hop.start, passed.left_s, 0, network.track_name(passed.from_track))
        *halts, _ = hop.stays(passed.left_s, day.restrictions)
        end = Stay(hop.end, passed.arrived_s, passed.arrived_s, network.track_name(passed.track))
        own += [start._replace(to_s=max(passed.left_s, start.from_s)), *halts, end]
    return {number: Trace(train, tuple(stays[number])) for number, train in trains.items()}
