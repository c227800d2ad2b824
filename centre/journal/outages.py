"""A train's lost link or position. The alarm tells when it went, and this notes when it came back."""

from collections.abc import Mapping

from centre.journal.alarms import Alarms
from centre.journal.logbook import Logbook
from centre.journal.records import AlarmRaised, LostAgain, Regained
from radioblock.radio.messages import Alarm

_LOSSES = (Alarm.LINK_LOST, Alarm.POSITION_LOST)


class Outages:
    def __init__(self, logbook: Logbook, alarms: Alarms, vehicles: Mapping[str, str | None]) -> None:
        """`vehicles` are by train. What the journal leaves lost is still lost after a restart."""
        self._logbook, self._alarms = logbook, alarms
        self._lost: set[tuple[str | None, Alarm]] = set()
        for record in (entry.record for entry in logbook.recent):
            if isinstance(record, AlarmRaised | LostAgain) and record.alarm in _LOSSES:
                self._lost.add((vehicles.get(record.train), record.alarm))
            elif isinstance(record, Regained):
                self._lost.discard((vehicles.get(record.train), record.alarm))

    def begin(self, vehicle: str, train: str, alarm: Alarm, now_s: float) -> None:
        """An alarm that is not yet acknowledged is not raised twice, so the log gets a line instead."""
        if self._alarms.stands(train, alarm) and (vehicle, alarm) not in self._lost:
            self._logbook.write(vehicle, LostAgain(train, alarm), now_s)
        self._lost.add((vehicle, alarm))
        self._alarms.sound(train, alarm, now_s)

    def end(self, vehicle: str, train: str | None, alarm: Alarm, now_s: float) -> None:
        """Nothing is written of a vehicle that is no train any more."""
        if (vehicle, alarm) in self._lost:
            self._lost.remove((vehicle, alarm))
            if train:
                self._logbook.write(vehicle, Regained(train, alarm), now_s)
