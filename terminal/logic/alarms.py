"""The terminal's alarms. One that has passed is still reported until the centre has heard it."""

from radioblock.radio.messages import Alarm


class Alarms:
    def __init__(self) -> None:
        self.standing: frozenset[Alarm] = frozenset()
        self.not_yet_reported: frozenset[Alarm] = frozenset()

    def update(self, standing: frozenset[Alarm]) -> None:
        if standing != self.standing:
            self.not_yet_reported |= standing - self.standing
            self.standing = standing

    def report_once(self, alarm: Alarm) -> None:
        self.not_yet_reported |= {alarm}

    def mark_reported(self) -> None:
        self.not_yet_reported = frozenset()
