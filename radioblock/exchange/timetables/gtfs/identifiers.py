"""The ids of an exported feed, which the realtime feed must name too.

Each follows from its own train or place alone. So it is the same whichever days are exported, and a centre
that knows only today's trains can work it out.
"""

import hashlib
from urllib.parse import quote

from radioblock.exchange.timetables.gtfs.calendars import DatedTrip
from radioblock.line.model import Line

ROUTE_ID = "1"


def trip_id(trip: DatedTrip) -> str:
    """The train's number, and a digest that tells it from a namesake with other places, tracks or times."""
    calls = (
        f"{call.place.name}\t{call.track or ''}\t{round(call.due_s)}\t{round(call.leaves_s)}"
        for call in trip.train.calls
    )
    digest = hashlib.sha256("\n".join([*calls, str(round(trip.later_s))]).encode()).hexdigest()
    return f"T{quote(trip.train.number, safe='')}-{digest[:8]}"


class StopIds:
    def __init__(self, line: Line) -> None:
        self.stations = {name: f"S{number}" for number, name in enumerate(line.places, start=1)}

    def platform(self, place: str, track: str | None) -> str:
        """A call whose track is not stated has a platform too, as GTFS lets no trip call at a station."""
        return f"{self.stations[place]}P{quote(track or '', safe='')}"
