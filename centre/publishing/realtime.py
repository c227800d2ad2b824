"""A line's two GTFS-Realtime feeds, or why passengers must not be given them."""

from typing import NamedTuple

from google.transit.gtfs_realtime_pb2 import FeedMessage

from centre.board.messages import Present
from centre.publishing.followed import FollowedLine
from centre.publishing.positions import vehicle_positions
from centre.publishing.trip_updates import trip_updates
from centre.publishing.trips import Export, Now, passenger_trips
from radioblock.language import tr


class Feeds(NamedTuple):
    trip_updates: FeedMessage
    vehicle_positions: FeedMessage


class Realtime:
    def __init__(self, line: FollowedLine, export: Export, *, with_training: bool) -> None:
        self.line, self._export, self._with_training = line, export, with_training
        self._made: tuple[Present, Feeds] | None = None

    def why_withheld(self) -> str | None:
        present, zone = self.line.acting.present, self._export.zone
        if present is None:
            return self.line.trouble()
        if present.training and not self._with_training:
            return tr("This centre is for training, so its GTFS-Realtime is served only with --training.")
        if present.time.utcoffset() != present.time.astimezone(zone).utcoffset():
            return tr(
                "The centre's clock is at UTC{offset}, which is not the time in {zone}. "
                "Set TZ for the centre, or give --time-zone here and to the export.",
                offset=present.time.strftime("%z"),
                zone=zone.key,
            )
        return None

    def feeds(self) -> Feeds | None:
        """They are made once for each message of the centre, however many ask. None while withheld."""
        ground, present, _, runs, _ = self.line.acting.board.known
        if self.why_withheld() or ground is None or present is None:
            return None
        if self._made is None or self._made[0] is not present:
            now, in_doubt = Now(present.time, self._export.zone), {each.train for each in present.doubts}
            trips = list(passenger_trips(ground.line, runs, present, self._export, now))
            self._made = (
                present,
                Feeds(trip_updates(trips, now), vehicle_positions(trips, now, ground, in_doubt)),
            )
        return self._made[1]
