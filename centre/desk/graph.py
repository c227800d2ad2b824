"""The live train graph as it travels to a console: the timetable, what has happened, and the forecast."""

from collections.abc import Iterable

from msgspec import Struct

from centre.core.centre import Centre
from centre.routing.outlook import HORIZON_S, Outlook
from dispatching.forecast.traces import traces_of
from dispatching.traces import Stay, planned
from radioblock.errors import InputError

BACK_S = 2 * 3600.0
MAX_LINES = 200
Stays = tuple[tuple[str, float, float], ...]


class TrainLine(Struct, frozen=True):
    train: str
    planned: Stays = ()
    actual: Stays = ()
    forecast: Stays = ()


class Graph(Struct, frozen=True):
    now_s: float
    """Like every time here, in seconds from the midnight that begins the timetable's day."""
    lines: tuple[TrainLine, ...]
    trouble: str | None = None
    """Why there is no forecast."""


def live_graph(centre: Centre, outlook: Outlook, now_s: float) -> Graph:
    time_s, trouble = centre.time_of_day_s(now_s), None
    try:
        day = outlook.glance(now_s)
        day.run(time_s + HORIZON_S)
        forecast = {number: _stays(trace.stays) for number, trace in traces_of(day).items()}
    except InputError as error:
        forecast, trouble = {}, str(error)
    timetable = {number: _stays(planned(train).stays) for number, train in centre.daybook.trains.items()}
    actual = {
        number: tuple(
            (each.place, each.arrived_s, each.left_s or each.arrived_s) for each in journey.passages
        )
        for number, journey in centre.paperwork.passages.journeys.items()
    }
    lines = []
    for number in {**timetable, **actual, **forecast}:
        parts = [each.get(number, ()) for each in (timetable, actual, forecast)]
        if any(
            stays and stays[0][1] < time_s + HORIZON_S and stays[-1][2] > time_s - BACK_S for stays in parts
        ):
            lines.append(TrainLine(number, *parts))
    return Graph(time_s, tuple(lines[:MAX_LINES]), trouble)


def _stays(stays: Iterable[Stay]) -> Stays:
    return tuple((stay.place.name, round(stay.from_s), round(stay.to_s)) for stay in stays)
