"""GTFS-Realtime VehiclePositions. A train is in it only while its terminal vouches for where it is."""

from collections.abc import Collection, Iterable

from google.transit import gtfs_realtime_pb2 as realtime

from centre.board.ground import Ground
from centre.board.messages import TrainNow
from centre.positions.sighting import MOVING_MPS
from centre.publishing.trips import Now, Trip, empty_feed
from radioblock.movement.permission import Track

_AT_A_HALT_M = 150.0


def vehicle_positions(
    trips: Iterable[Trip], now: Now, ground: Ground, in_doubt: Collection[str]
) -> realtime.FeedMessage:
    """`in_doubt` are the trains that may not be where the centre has them."""
    feed = empty_feed(now)
    for trip in trips:
        train = trip.train
        if not (train and train.position and train.is_position_fresh) or train.number in in_doubt:
            continue
        lon, lat = ground.middle(train.position)
        vehicle = realtime.VehiclePosition(
            trip=trip.descriptor,
            vehicle=trip.vehicle,
            position=realtime.Position(latitude=lat, longitude=lon, speed=train.speed_mps),
            timestamp=now.posix_s - round(train.heard_s or 0),
        )
        if call := _current_call(trip, train, train.position.middle_m):
            index, stands_there = call
            vehicle.current_stop_sequence, vehicle.stop_id = index + 1, trip.stop_ids[index]
            vehicle.current_status = vehicle.STOPPED_AT if stands_there else vehicle.IN_TRANSIT_TO
        feed.entity.add(id=trip.entity_id, vehicle=vehicle)
    return feed


def _current_call(trip: Trip, train: TrainNow, x_m: float) -> tuple[int, bool] | None:
    """The call that it stands at or runs to, and whether it stands. None if it is off its timetable's way."""
    calls, reached, ahead = trip.exported.train.calls, trip.progress.reached, trip.next_dopravna
    ends = {calls[index].place.name: index for index in (ahead, reached)}
    on, stands = train.on, train.speed_mps is not None and train.speed_mps <= MOVING_MPS
    if not ({on.place} if isinstance(on, Track) else {on.down, on.up}) <= ends.keys():
        return None
    if isinstance(on, Track) and (stands or ends[on.place] == ahead):
        return ends[on.place], stands
    for index in range(reached + 1, ahead):
        halt_m, from_m = calls[index].place.x_m, calls[index - 1].place.x_m
        if stands and abs(halt_m - x_m) < _AT_A_HALT_M:
            return index, True
        if (halt_m - x_m) * (halt_m - from_m) > 0:
            return index, False
    return ahead, False
