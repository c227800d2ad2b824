"""The watches that go on from one permission to the next, and when each begins anew."""

from terminal.supervision.acceleration import Acceleration
from terminal.supervision.creeping import Creeping
from terminal.supervision.final_stop import FinalStop
from terminal.supervision.holding_still import HoldingStill
from terminal.supervision.slow_roll import SlowRoll
from terminal.supervision.straying import Straying


class Watches:
    def __init__(self) -> None:
        self.acceleration, self.creeping, self.final_stop = Acceleration(), Creeping(), FinalStop()
        self.holding_still, self.slow_roll, self.straying = HoldingStill(), SlowRoll(), Straying()

    def change_login(self, *, is_logged_in: bool) -> None:
        self.straying, self.final_stop = Straying(), FinalStop()
        self.holding_still.begin_anew()
        if is_logged_in:
            self.slow_roll.begin_anew()

    def finish_run(self) -> None:
        self.holding_still = HoldingStill()

    def move_antenna(self) -> None:
        self.holding_still.begin_anew()
        self.slow_roll.begin_anew()

    def acknowledge_intervention(self) -> None:
        self.creeping.acknowledge_intervention()
        self.slow_roll.begin_anew()
