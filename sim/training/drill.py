"""Simulated trains against a centre that runs on its own, over TCP, for a dispatcher to train on."""

import asyncio
import contextlib
import math
import secrets
from collections.abc import Callable
from dataclasses import astuple, replace
from functools import partial

from centre.service.folder import Folder
from radioblock.errors import InputError
from radioblock.radio.carrier import Carrier
from radioblock.radio.credentials import Role
from radioblock.radio.frames import EPOCH_BYTES
from radioblock.radio.keys import KEY_BYTES, PrivateKey, PublicKey, Signer
from radioblock.radio.link import Timing
from radioblock.radio.wire import TCP_TIMING, Address, clock
from radioblock.timetable.workings import Working, pair_workings
from sim.day.fleet import Fleet
from sim.day.outcome import Outcome
from sim.equipment.level_crossings import Sites
from sim.equipment.terminal_cab import TerminalCab
from sim.people.cab import Cab
from sim.people.run_log import Log
from sim.scenario.model import Fault, Scenario
from sim.world.body import STEP_S
from sim.world.radio import Radio


class LentKeys:
    """Each unit or level crossing is enrolled for as long as it is on duty in the drill."""

    def __init__(self, folder: Folder) -> None:
        self._store, self._centre_key = folder.keys, folder.key().public
        self._crossings = folder.line().protected
        self._keys: dict[str, PrivateKey] = {}

    def private(self, name: str) -> Signer:
        if name not in self._keys:
            key = PrivateKey(secrets.token_bytes(KEY_BYTES))
            self._store.enrol(name, Role.CROSSING if name in self._crossings else Role.VEHICLE, key.public)
            self._keys[name] = key
        return self._keys[name]

    def centre_key(self) -> PublicKey:
        return self._centre_key

    def epoch(self) -> bytes:
        return secrets.token_bytes(EPOCH_BYTES)

    def give_back(self, name: str) -> None:
        del self._keys[name]
        with contextlib.suppress(InputError):  # the trainer may have revoked it already
            self._store.revoke(name)


class Drill:
    def __init__(self, scenario: Scenario, folder: Folder, address: Address, speed: float) -> None:
        # A promise names a time, and the trains' clock keeps the centre's pace only at speed 1.
        scenario = replace(scenario, adaptive=speed == 1)
        self._scenario, self._address, self._speed = scenario, address, speed
        self._keys = LentKeys(folder)
        # The terminals live on simulated time and the centre on real time, so their link's times are scaled.
        self._timing = Timing(*(speed * each for each in astuple(TCP_TIMING)))
        self._radio = Radio(scenario.chance("radio"), faulty=Fault.RADIO in scenario.faults)
        self._calls: dict[str, tuple[Carrier, asyncio.Task[None]]] = {}
        sites = Sites(scenario, self._keys, self._timing, self._radio)
        prefix = f"drill-{secrets.token_hex(2)}"
        self.fleet = Fleet(scenario, pair_workings(scenario.timetable), self._fit_cab, sites, prefix)
        self.now_s = float(math.floor(self.fleet.next_duty_s))

    @property
    def outcome(self) -> Outcome:
        return Outcome.of(self.fleet, deadlocked=False)

    async def run(self, arrived: Callable[[Log], None]) -> None:
        """Runs until every train has arrived, or two collide."""
        fleet, due_s = self.fleet, clock()
        awaited = list(fleet.logs.values())
        try:
            for name, site in fleet.sites.named.items():
                self._call(name, site.linked.link.drop)
            while not (fleet.finished or fleet.checker.collisions):
                self._step()
                for log in [log for log in awaited if log.arrived_s is not None]:
                    awaited.remove(log)
                    arrived(log)
                due_s = max(due_s + STEP_S / self._speed, clock() - 1)
                await asyncio.sleep(max(due_s - clock(), 0.001))
        finally:
            for name in list(self._calls):
                self._hang_up(name)

    def _step(self) -> None:
        self.now_s += STEP_S
        fleet = self.fleet
        for flight in self._radio.landed(self.now_s):
            if flight.vehicle in self._calls:
                self._calls[flight.vehicle][0].send(flight.frame)
        fleet.step(self.now_s)
        for name, frame in fleet.outbox:
            self._radio.send(name, frame, self.now_s, to_centre=True)
        fleet.outbox.clear()
        for name in self._calls.keys() - fleet.units.keys() - fleet.sites.named.keys():
            self._hang_up(name)

    def _fit_cab(self, name: str, working: Working, now_s: float) -> Cab:
        cab = TerminalCab(self._scenario, name, self._keys, self._timing, None, working, now_s)
        self._call(name, partial(self._redial, name, cab))
        return cab

    def _call(self, name: str, on_change: Callable[[], None]) -> None:
        carrier = Carrier(
            [self._address], self._keys.centre_key(), partial(self.fleet.deliver, name), on_change
        )
        self._calls[name] = (carrier, asyncio.create_task(carrier.run()))

    def _redial(self, name: str, cab: TerminalCab) -> None:
        cab.onboard.link.drop()
        if unit := self.fleet.units.get(name):
            unit.wake_s = self.now_s

    def _hang_up(self, name: str) -> None:
        self._calls.pop(name)[1].cancel()
        self._keys.give_back(name)
