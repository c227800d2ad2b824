"""Alarms: each stays until a dispatcher acknowledges it, across restarts too."""

from centre.journal.logbook import Logbook
from centre.journal.records import AlarmAcknowledged, AlarmRaised, Record
from radioblock.radio.messages import Alarm


class Alarms:
    def __init__(self, logbook: Logbook) -> None:
        self._logbook = logbook
        self.numbered = 0
        self.standing: dict[int, AlarmRaised] = {}

    def recall(self, record: Record) -> None:
        if isinstance(record, AlarmRaised):
            self.standing[record.number] = record
            self.numbered = record.number
        elif isinstance(record, AlarmAcknowledged):
            self.standing.pop(record.number, None)

    def stands(self, train: str, alarm: Alarm) -> bool:
        return any(each.train == train and each.alarm is alarm for each in self.standing.values())

    def sound(self, train: str, alarm: Alarm, now_s: float) -> None:
        """It sounds even if it cannot be journalled."""
        if not self.stands(train, alarm):
            self._note("", AlarmRaised(self.numbered + 1, train, alarm), now_s)

    def acknowledge(self, by: str, number: int, now_s: float) -> None:
        if raised := self.standing.get(number):
            self._note(by, AlarmAcknowledged(number, raised.train), now_s)

    def _note(self, by: str, record: Record, now_s: float) -> None:
        self._logbook.write(by, record, now_s)
        self.recall(record)
