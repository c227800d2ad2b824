"""One train among the protected crossings: what their detection sees of it, and its driver's call.

A train that stands in a dopravna would close the road for as long as it stood. So its driver cancels the
warning on arrival. Before leaving he calls for it by remote control, and waits until enough of it has run.
"""

import math
from collections import deque
from typing import NamedTuple

from radioblock.line.level_crossing import OVER_THE_LIMIT_MPS, least_time_s, protected_along
from radioblock.line.model import Direction, Line
from radioblock.timetable.runs import Run
from sim.checks.warning_times import Approach, Moment, Passage, passage
from sim.equipment.level_crossings import Presence, Site, Sites
from sim.equipment.terminal_cab import TerminalCab
from sim.people.driver import Driver
from sim.people.hands import GLANCE_S
from sim.world.body import STEP_S, Body

_WIDTH_M = 5.0
_REMEMBERED_STEPS = 600
"""More than the longest approach time and both links' timeouts together."""


class _Marks(NamedTuple):
    """Where the train's front is as it strikes in, reaches the road, clears it and leaves the detection."""

    strikes_m: float
    reaches_m: float
    clears_m: float
    leaves_m: float


class Passing:
    def __init__(self, line: Line, sites: Sites, driver: Driver) -> None:
        self._line, self._sites, self._driver = line, sites, driver
        self._run: Run | None = None
        self._marks: dict[Site, _Marks] = {}
        self._present: dict[Site, Presence] = {}
        self._called_s: dict[Site, float] = {}
        self._quiet_until_m = -math.inf
        self._moments: deque[Moment] = deque(maxlen=_REMEMBERED_STEPS)

    @property
    def next_site(self) -> Site | None:
        front_m = self._driver.body.front_m
        return next((site for site, marks in self._marks.items() if front_m < marks.reaches_m), None)

    def step(self, now_s: float) -> list[Site]:
        """Call it after the driver has acted. Gives the crossings that the train has just reached."""
        body, cab = self._driver.body, self._driver.cab
        if body.run is not self._run:
            self._mark_crossings(body)
        supervised = isinstance(cab, TerminalCab) and cab.terminal.supervises
        self._moments.append(Moment(now_s, body.front_m, body.speed_mps, cab.cautions, supervised))
        if body.front_m < self._quiet_until_m and not self._present:
            return []
        near = [
            site for site, marks in self._marks.items() if marks.strikes_m <= body.front_m < marks.leaves_m
        ]
        for site in dict.fromkeys((*self._present, *near)):
            self._show(site, self._presence(site, now_s) if site in near and body.on_line else None, now_s)
        if body.speed_mps == 0 and any(now_s < self._leaves_s(site, now_s) for site in self._called_s):
            self._driver.hands.wanted_mps = 0.0
        ahead_m = (marks.strikes_m for marks in self._marks.values() if body.front_m < marks.leaves_m)
        self._quiet_until_m = min(ahead_m, default=math.inf)
        return [
            site for site in near if body.front_m - body.moved_m < self._marks[site].reaches_m <= body.front_m
        ]

    def judge(self, site: Site, unit: str, now_s: float) -> Passage:
        """Judges a crossing that `step` has just given, once its lamps are known up to now."""
        approach = Approach(self._driver.body, self._moments, self._sites.radio.mishaps_s[unit])
        return passage(site, self._driver.log.train.number, approach, now_s)

    def withdraw(self, now_s: float) -> None:
        for site in list(self._present):
            self._show(site, None, now_s)

    def _mark_crossings(self, body: Body) -> None:
        run = self._run = body.run
        self._marks, self._quiet_until_m, way = {}, -math.inf, run.direction
        self._called_s.clear()
        self._moments.clear()
        for crossing in protected_along(self._line, run.sections, (each.name for each in run.dopravny), way):
            site, at_m = self._sites.named[crossing.name], way * crossing.x_m
            before_m, beyond_m = site.set_to.strike_in_m[way], site.set_to.strike_in_m[way.opposite]
            self._marks[site] = _Marks(
                at_m - before_m, at_m, at_m + _WIDTH_M + body.length_m, at_m + beyond_m + body.length_m
            )

    def _presence(self, site: Site, now_s: float) -> Presence | None:
        driver, marks = self._driver, self._marks[site]
        body, way = driver.body, driver.body.run.direction
        parked = not (body.speed_mps or driver.hands.wanted_mps) and any(
            place.board_x(Direction.DOWN) <= way * body.front_m <= place.board_x(Direction.UP)
            for place in body.run.dopravny
        )
        if body.front_m >= marks.clears_m:
            return None if parked else "receding"
        waits = parked and body.front_m < marks.reaches_m
        if waits and not driver.leaves_by(now_s + self._wait_s(site) + GLANCE_S):
            return None
        return "up" if way is Direction.UP else "down"

    def _show(self, site: Site, presence: Presence | None, now_s: float) -> None:
        body, before = self._driver.body, self._present.pop(site, None)
        if presence:
            self._present[site] = presence
        if presence in (None, "receding"):
            self._called_s.pop(site, None)
        elif site not in self._called_s:
            self._called_s[site] = now_s
        if presence != before:
            passed_m = [at_m for at_m in self._marks.get(site, ()) if 0 <= body.front_m - at_m < body.moved_m]
            site.sense(self, presence, body.time_at(passed_m[0], now_s) if passed_m else now_s)
            self._sites.wake_s = -math.inf

    def _leaves_s(self, site: Site, now_s: float) -> float:
        on_it = self._driver.body.front_m >= self._marks[site].reaches_m
        return now_s - STEP_S if on_it else self._called_s[site] + self._wait_s(site)

    def _wait_s(self, site: Site) -> float:
        body = self._driver.body
        way = (body.front_m, self._marks[site].reaches_m, 0.0, body.run.profile.speeds, math.inf)
        return site.set_to.approach_s - least_time_s(*way, OVER_THE_LIMIT_MPS)
