"""A running terminal: the same core as in the simulator, fed from gpsd, a socket and the clock."""

import asyncio
import contextlib
import math
import threading
from dataclasses import replace
from functools import partial

from radioblock.commands.watchdog import Watchdog
from radioblock.language import mark, tr
from radioblock.movement.braking import BrakePosition
from radioblock.radio.carrier import Carrier
from radioblock.radio.credentials import Credentials
from radioblock.radio.frames import Fault
from radioblock.radio.messages import Level
from radioblock.radio.renewal import Holder, Renewal
from radioblock.radio.wire import TCP_TIMING, Address, clock
from terminal.display import Display, display_of
from terminal.events import CabChanged, Controller, Event, Fix, Integrity, KeyLock, LowAdhesion, Tick
from terminal.hardware.board import CYCLE_S
from terminal.hardware.wiring import Wiring
from terminal.logic.terminal import Terminal
from terminal.onboard import Onboard
from terminal.positioning.antenna import OVER_THE_CAB
from terminal.positioning.locator import COAST_S
from terminal.positioning.receiver import follow
from terminal.positioning.receiver.readings import NoFix

_TICK_S = 0.25
_LASTING = (Integrity, KeyLock, Controller, LowAdhesion)
_REFUSALS: dict[Fault | None, str] = {
    Fault.WRONG_LINE: mark("line file refused"),
    Fault.BAD_SIGNATURE: mark("not our centre"),
}


class LiveTerminal(Holder):
    def __init__(
        self,
        credentials: Credentials,
        level: Level,
        gpsd: Address,
        *,
        intact: bool | None = True,
        position: BrakePosition = BrakePosition.P,
        wiring: Wiring | None = None,
        top_mps: float = math.inf,
        device: str | None = None,
    ) -> None:
        self._name, self._gpsd, self._device = credentials.me.name, gpsd, device
        self._new_terminal = partial(
            Terminal,
            intact=intact,
            position=position,
            top_mps=top_mps,
            antenna=wiring.settings.antenna if wiring else OVER_THE_CAB,
            senses_cab=bool(wiring and wiring.settings.pins.other_cab),
        )
        self._level, self._wiring = level, wiring
        self._carrier = Carrier(credentials.addresses, credentials.centre_key, self._receive, self._redial)
        self._start_on(credentials)
        self._renewal = Renewal(credentials, self)
        self._lasting: dict[type, Event] = {}
        """What is told only when it changes, and must hold on a new line too."""
        self._is_in_other_cab = False
        self._no_fix: NoFix = NoFix.NO_GPSD
        self._fixed_s = -COAST_S

    @property
    def centre_address(self) -> Address:
        return self._carrier.address

    @property
    def link_trouble(self) -> str | None:
        if self._onboard.link.up:
            return None
        if self._carrier.foreign_at:
            return tr("not our centre")
        if self._carrier.rebuffed:
            return tr("key refused")
        return tr(_REFUSALS.get(self._onboard.last_fault, mark("calling the centre")))

    def display(self) -> Display:
        gnss_trouble = tr(self._no_fix.value) if clock() - self._fixed_s > COAST_S else None
        display = display_of(self._terminal, self._name, gnss_trouble, self.link_trouble)
        trouble = (self._wiring and self._wiring.trouble) or (
            self.is_on_another_line() and self._renewal.trouble
        )
        return replace(display, message=f"{trouble} {display.message}") if trouble else display

    def press(self, key: Event) -> None:
        if isinstance(key, _LASTING):
            self._lasting[type(key)] = key
        self._is_in_other_cab ^= isinstance(key, CabChanged)
        self._carrier.send(self._onboard.handle(key, clock()))
        if self._wiring:
            self._wiring.after(key, self._terminal, clock())

    async def run(self) -> None:
        loop, stop, watchdog = asyncio.get_running_loop(), threading.Event(), Watchdog()

        def deliver() -> None:
            with contextlib.suppress(RuntimeError):  # the loop has closed
                for reading in follow(self._gpsd, self._device, stop):
                    loop.call_soon_threadsafe(self._read, reading, clock())

        if self._terminal.fitted is not Level.RB0:
            threading.Thread(target=deliver, daemon=True).start()
        try:
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._carrier.run())
                tasks.create_task(self._renewal.run())
                while True:
                    self.press(Tick())
                    watchdog.feed(clock())
                    if self._wiring:
                        self._wiring.cycle(self._terminal, self.press, clock())
                    await asyncio.sleep(CYCLE_S if self._wiring else _TICK_S)
        finally:
            stop.set()

    def answering_centre(self) -> Address | None:
        return self._carrier.answered_at if self._onboard.link.up or self.is_on_another_line() else None

    def is_on_another_line(self) -> bool:
        return self._onboard.last_fault is Fault.WRONG_LINE and not self._onboard.link.up

    def use_keys(self, credentials: Credentials) -> None:
        self._onboard.link.key, self._carrier.centre_key = credentials.me.key, credentials.centre_key

    def may_change_line(self) -> bool:
        return self._terminal.permission is None and self._terminal.is_certainly_standing(clock())

    async def use_line(self, credentials: Credentials) -> None:
        """As after a restart, the brake is applied."""
        self._start_on(credentials)
        changes = [CabChanged()] * self._is_in_other_cab
        self._is_in_other_cab = False
        for event in (*changes, *self._lasting.values(), Tick()):
            self.press(event)

    def _start_on(self, credentials: Credentials) -> None:
        self.line = credentials.line
        self._terminal = self._new_terminal(self.line, self._level, clock(), to_scale=bool(self.line.drawn))
        self._onboard = Onboard(self._terminal, credentials.me, self._carrier, TCP_TIMING)

    def _read(self, reading: Fix | NoFix, read_s: float) -> None:
        if isinstance(reading, NoFix):
            self._no_fix = reading
        elif clock() - read_s < 2 * _TICK_S:  # one that waited behind a stall is no longer where the train is
            self._fixed_s, self._no_fix = read_s, NoFix.SEARCHING
            self.press(reading._replace(age_s=reading.age_s + clock() - read_s))

    def _receive(self, frame: bytes) -> None:
        self._carrier.send(self._onboard.receive(frame, clock()))
        if self._wiring:
            self._wiring.after(None, self._terminal, clock())

    def _redial(self) -> None:
        self._onboard.link.drop()
        self.press(Tick())
