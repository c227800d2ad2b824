"""The length that a driver enters. He works it out once for each train that he has, and may get it wrong."""

from radioblock.radio.messages import AskConsist
from sim.people.run_log import Log
from sim.scenario.lapses import Fallibility, Lapse
from sim.world.body import Body


class Consist:
    def __init__(self, body: Body, fallibility: Fallibility) -> None:
        self._body, self._fallibility = body, fallibility
        self._true_m: float | None = None
        self.mistyped_m: float | None = None
        """The length that he last entered, if it was wrong."""

    def to_enter(self, log: Log) -> AskConsist:
        if (true_m := round(self._body.length_m, 1)) != self._true_m:
            place = log.visits[-1].place if log.visits else log.train.first.place
            self._true_m, self._brake_percent = true_m, self._body.vehicle.brake_percent
            self.mistyped_m = self._fallibility.wrong_length_m(true_m, log.train.number, place.name)
            log.lapses += [Lapse.WRONG_LENGTH] * bool(self.mistyped_m)
        return AskConsist(self.mistyped_m or true_m, self._brake_percent)
