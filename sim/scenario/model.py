"""What to simulate. One scenario always gives the same day."""

import datetime
import random
from dataclasses import dataclass, field
from enum import StrEnum

from dispatching.forecast.delays import starting_delay_s
from dispatching.search.routing import Routing
from radioblock.line.model import Line
from radioblock.radio.link import Timing
from radioblock.radio.messages import Level
from radioblock.timetable.model import Timetable
from sim.scenario.events import Events

RADIO_TIMING = Timing(heartbeat_s=10, retry_s=3, max_age_s=30)
"""The link's times on a narrow and unreliable radio channel."""
CROSSING_TIMING = Timing(heartbeat_s=60, retry_s=3, max_age_s=150)
"""A controller is quiet between trains. It tells of a change at once, and is asked before each permission."""


class Fault(StrEnum):
    RADIO = "radio"
    GNSS = "gnss"
    DRIVER = "driver"
    DISPATCHER = "dispatcher"
    RESTART = "restart"
    CROSSING = "crossing"
    GNSS_EDGE = "gnss-edge"


ALL_FAULTS = frozenset(Fault) - {Fault.GNSS_EDGE}
"""Those that the system claims to withstand. `GNSS_EDGE` goes past that, to find where it ends."""


@dataclass(frozen=True, slots=True)
class Scenario:
    line: Line
    timetable: Timetable
    level: Level = Level.RB1
    seed: int = 0
    mean_delay_s: float = 0.0
    faults: frozenset[Fault] = frozenset()
    signatures: bool = True
    events: Events = field(default_factory=Events)
    date: datetime.date = datetime.date(2000, 1, 1)
    """The date only stamps the journal's entries."""
    routing: Routing = Routing.FIRST_COME
    adaptive: bool = True
    """If false, every level crossing warns from its fixed strike-in points."""
    paper: bool = False
    """At D3: no system at all, so nothing refuses a dispatcher's mistake."""

    @property
    def running(self) -> Timetable:
        return tuple(train for train in self.timetable if train.number not in self.events.cancelled)

    def chance(self, *purpose: str) -> random.Random:
        """A random stream of its own for each purpose, so that one fault does not shift another's dice."""
        return random.Random("/".join((str(self.seed), *purpose)))

    def starting_delay_s(self, train: str) -> float:
        return self.events.delays_s.get(train, 0) + starting_delay_s(self.seed, train, self.mean_delay_s)
