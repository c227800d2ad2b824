"""One event's way through the terminal: `handle(event, now_s)` gives what to report.

RB0    holds the brake without a permission. The driver releases by the dopravna's number.
RB0+   also warns when GNSS contradicts a login or release, brakes a train that has left its permission,
       and holds one that has stopped at its end.
RB1    refuses those instead, releases by itself, and supervises speed and the permission's end.
       Without a trusted position it works as RB0+.
RB2    checks GNSS against its odometer, and keeps its position by that while GNSS is lost.
"""

from radioblock.radio.messages import Alarm, Authority, Brake, Level, Report
from terminal import events
from terminal.logic import driver_keys, permissions
from terminal.logic.notices import Notice
from terminal.logic.reasons_to_brake import reason_to_brake
from terminal.logic.reporting import report_of, standing_alarms, urgent_facts
from terminal.logic.state import State
from terminal.logic.watching import watch


class Terminal(State):
    notice: Notice | None = None
    """Why the driver's last key did nothing."""
    _warned_of: events.Key | None = None
    _reported: object = None

    def handle(self, event: events.Event | Authority, now_s: float) -> Report | None:
        """A report, if the centre should hear of the result at once."""
        return self.report() if self.take_in(event, now_s) else None

    def take_in(self, event: events.Event | Authority, now_s: float) -> bool:
        """The same, for a caller who may have nowhere to send the report."""
        self._locate(event, now_s)
        if type(event) is not events.Fix:
            self._act_on(event, now_s)
        danger = watch(self, now_s)
        self.braking.command(reason_to_brake(self, danger, now_s), now_s)
        self.alarms.update(standing_alarms(self, now_s))
        reported, self._reported = self._reported, urgent_facts(self)
        return reported != self._reported

    def report(self) -> Report:
        return report_of(self)

    def mark_report_delivered(self) -> None:
        self.alarms.mark_reported()

    def follow_link(self, centre_ahead_s: float | None) -> None:
        """`centre_ahead_s` is the least that the centre's clock is ahead of ours, or None without a link."""
        if centre_ahead_s is not None:
            self.level_crossings.set_clock(centre_ahead_s)
        elif self.level_crossings.centre_ahead_s is not None:
            self.level_crossings.lose_link()
            permissions.rebuild_way(self)

    def _locate(self, event: events.Event | Authority, now_s: float) -> None:
        heading = self.heading
        self.locator.face(heading)
        if type(event) is events.Fix and self.fitted is not Level.RB0:
            self.locator.fix(event, now_s)
        elif type(event) is events.Odometry and self.fitted is Level.RB2:
            if event.tells_the_way and heading and self.leading_end.cab_faces == -heading:
                event = event._replace(moved_m=-event.moved_m)  # it sets back, as its permission says
            self.watches.creeping.wheels_turned(event.moved_m)
            self.locator.roll(event, now_s)
        else:
            self.locator.coast(now_s)

    def _act_on(self, event: events.Event | Authority, now_s: float) -> None:
        match event:
            case Authority():
                before = self.permission
                permissions.obey(self, event)
                self.notice = self.notice if self.permission == before else None
            case events.Integrity():
                self.integrity.sense(event.intact)
            case events.Controller():
                self.watches.creeping.sense_controller(is_neutral=event.neutral)
            case events.KeyLock():
                self.modes.sense_key(is_in_lock=event.holds_key)
            case events.CabChanged():
                permissions.change_cab(self)
            case events.Traction() if self.brake is Brake.NO_PERMISSION:
                self.alarms.report_once(Alarm.NO_PERMISSION)
            case events.Traction():
                self.vigilance.power_is_applied(now_s)
            case _ if isinstance(event, events.Key):
                self.notice = driver_keys.press(self, event, now_s, is_insisting=event == self._warned_of)
                self._warned_of = event if self.notice is Notice.GNSS_WARNS else None
