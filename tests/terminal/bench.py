"""A real terminal and a real centre, joined without a radio. The test moves the train."""

from centre.radio.terminals import Terminals
from radioblock.line.fitting import course_of
from radioblock.movement.position import Position
from radioblock.radio.messages import AskLogin, Level
from terminal import events
from terminal.logic.terminal import Terminal
from tests.sketches import abc, centre_on, grant, log_in

VEHICLE = "810"


class Surveyor:
    """Stands in for the locator, so that a test may move its train as no real one moves.

    It gives ±11 m from the third fix in a row, and nothing from 3 s after the last.
    """

    way = _heading = 0
    doubt = interval = bare = candidate = trusts_in_s = sure_in_s = None
    is_disputed = odometer_fails = False

    @property
    def is_sure(self):
        return self.position is not None and not self.is_disputed

    def __init__(self, bench):
        self._bench, self._fixes, self._fixed_s = bench, 0, 0.0
        self.position = self.speed_mps = None

    def fix(self, fix, now_s):
        self._fixes, self._fixed_s, x_m = self._fixes + 1, now_s, self._bench.x_m
        if self._fixes >= 3:
            moved_m = x_m - self.position.middle_m if self.position and fix.speed_mps >= 1 else 0
            self.way = (moved_m > 0) - (moved_m < 0) if moved_m * self._heading > 0 else 0
            self.position, self.speed_mps = Position(self._bench.on, x_m - 11, x_m + 11), fix.speed_mps

    def coast(self, now_s):
        if now_s > self._fixed_s + 3:
            self._fixes, self.position, self.speed_mps = 0, None, None

    def change_cab(self, length_m):
        if self.position:
            self.position = Position(
                self.position.section, self.position.low_m - length_m, self.position.high_m + length_m
            )

    def face(self, heading):
        self._heading = heading

    def confirm(self, low_m, high_m):
        pass

    def least_speed_mps(self, now_s):
        return self.speed_mps

    def expect(self, sections):
        pass

    def vouch(self):
        pass


class Bench:
    def __init__(self, level=Level.RB1, line=None, x_m=12.5, real_locator=False, **fitting):
        self._real_locator, self._fitting = real_locator, fitting
        self.line = line or abc()
        self.centre = centre_on(self.line)
        self.terminals = Terminals(self.centre, b"secret")
        self.now_s, self.x_m, self.linked = 0.0, x_m, True
        self.section = None
        self.switch_on(level)

    def switch_on(self, level=Level.RB1):
        self.terminal = Terminal(self.line, level, self.now_s, **self._fitting)
        if not self._real_locator:
            self.terminal.locator = Surveyor(self)
        self.terminals.connected(VEHICLE)
        self.stand(3)

    def tell(self, event):
        report = self.terminal.handle(event, self.now_s)
        while self.linked:
            self.terminals.hear(VEHICLE, report or self.terminal.report(), self.now_s)
            self.terminal.mark_report_delivered()
            news = [authority for vehicle, authority in self.terminals.authorities() if vehicle == VEHICLE]
            if not news:
                break
            report = self.terminal.handle(news[0], self.now_s)
        return self.terminal.notice

    def order(self, order):
        obstacles = self.centre.order("dispatcher", order, self.now_s)
        self.tell(events.Tick())
        return obstacles

    def logged_in(self, length_m=25):
        assert self.tell(AskLogin("1", "A", "1", length_m, 100)) is None
        assert self.order(log_in("1", "A1", length_m, VEHICLE)) == []
        return self

    def permitted(self, *entries, length_m=25):
        assert self.logged_in(length_m).order(grant("1", *entries)) == []
        self.tell(events.Acknowledge())
        return self

    def second(self, speed_mps):
        self.now_s += 1
        self.x_m += speed_mps
        sections = list(self.line.sections)
        self.on = self.section or next(
            (s for s in sections if self.x_m < self.line.places[s.up].x_m), sections[-1]
        )
        lon, lat = course_of(self.line).plane.degrees(*course_of(self.line).point(self.on, self.x_m))
        if self.terminal.fitted is Level.RB2:
            self.tell(events.Odometry(speed_mps, abs(speed_mps)))
        self.tell(events.Fix(lat, lon, 4.0, abs(speed_mps)))

    def run_to(self, x_m, speed_mps=5.0):
        while self.x_m < x_m:
            self.second(min(speed_mps, max(x_m - self.x_m, 1)))

    def stand(self, seconds=1):
        for _ in range(seconds):
            self.second(0)

    def blind(self, seconds):
        for _ in range(seconds):
            self.now_s += 1
            self.tell(events.Tick())

    @property
    def held(self):
        """As the centre has it."""
        return self.centre.interlocking.permissions["1"]

    @property
    def alarms(self):
        return {each.alarm for each in self.centre.alarms.standing.values()}
