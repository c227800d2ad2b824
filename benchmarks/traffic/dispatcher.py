"""A real console's seat. Its dispatcher leaves the line to routing, and now and then stops a moving train."""

import asyncio
import random

from benchmarks.traffic.railway import Office
from benchmarks.traffic.stopwatch import Timekeeper, Timing, Wait
from benchmarks.traffic.train import Train
from centre.advice import RoutingSet, Setting
from centre.desk.instructions import Action, TakeShift
from centre.desk.seat import RemoteSeat
from centre.orders import LiftStop, Stop
from radioblock.movement.refusals import NoAnswer
from radioblock.radio.wire import clock

STOPS_EACH_TRAIN_EVERY_S = 300.0
_STOP_LASTS_S = 2.0
_CONNECT_WITHIN_S = 1.0
_LOOK_S = 0.5


class Dispatcher(RemoteSeat):
    def __init__(self, office: Office, timekeeper: Timekeeper, chance: random.Random) -> None:
        super().__init__(office.dispatcher)
        self._timekeeper, self._chance = timekeeper, chance
        self.trains: dict[str, Train] = {}
        self.trains.update({each.number: Train(each, timekeeper, self.trains) for each in office.services})

    @property
    def has_all_logged_in(self) -> bool:
        return all(train.terminal.permission for train in self.trains.values())

    async def work(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self.run())
            await self._insist(TakeShift())
            await self._insist(RoutingSet(Setting.AUTOMATIC))
            for train in self.trains.values():
                tasks.create_task(train.run(self._chance.uniform(0, _CONNECT_WITHIN_S)))
            while True:
                await asyncio.sleep(self._chance.expovariate(len(self.trains) / STOPS_EACH_TRAIN_EVERY_S))
                if moving := [
                    each for each in self.trains.values() if each.speed_mps and not each.terminal.brake
                ]:
                    tasks.create_task(self._stop(self._chance.choice(moving)))

    async def _stop(self, train: Train) -> None:
        if train.stop:
            return
        train.stop = Timing(clock())
        self._timekeeper.watch.stops.append(train.stop)
        await self._insist(Stop(train.number))
        await asyncio.sleep(_STOP_LASTS_S)
        while train.stop or ((held := train.terminal.permission) and held.stop):
            if not train.stop:
                await self.send(LiftStop(train.number))
            await asyncio.sleep(_STOP_LASTS_S)

    async def _insist(self, action: Action) -> None:
        while (obstacles := (await self.send(action)).obstacles) == (NoAnswer(),):  # noqa: ASYNC110
            await asyncio.sleep(_LOOK_S)
        if obstacles:
            raise RuntimeError(f"{action} was refused: {obstacles}")

    def _receive(self, data: bytes) -> None:
        super()._receive(data)
        for shown in view.requests if (view := self.view()) else ():
            if shown.advice and not shown.advice.order and (request := self.trains[shown.train].request):
                request.waits.add(Wait.ADVICE)
