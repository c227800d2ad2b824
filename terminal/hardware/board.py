"""The pins. Only the terminal's own loop drives them, so whatever stops it stops the brake's pulses."""

import contextlib
import time
import warnings
from collections import deque
from collections.abc import Iterator
from typing import Any

from radioblock.errors import InputError, needs_extra
from radioblock.language import tr
from terminal import events
from terminal.hardware.settings import Settings

CYCLE_S = 0.05
"""The brake's pin changes this often while the brake is to stay released."""
_SPEED_OVER_S = 0.5
_BEEP_S = 0.2
_APPLIES_WITHIN_S = 3.0


class Board:
    def __init__(self, settings: Settings) -> None:
        with needs_extra("--hardware", "onboard"):
            import gpiozero
        self._settings, pins = settings, settings.pins
        self._devices = contextlib.ExitStack()

        def output(pin: int | None) -> Any:
            return pin and self._devices.enter_context(gpiozero.OutputDevice(pin, initial_value=False))

        def contact(pin: int | None) -> Any:
            return pin and self._devices.enter_context(gpiozero.DigitalInputDevice(pin, pull_up=True))

        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", gpiozero.PinFactoryFallback)
                self._brake, self._buzzer, self._key_lock, self._traction = map(
                    output, (pins.brake, pins.buzzer, pins.key_lock, pins.traction)
                )
            self._applied, self._key, self._loop = map(
                contact, (pins.brake_applied, pins.key_in_lock, pins.integrity)
            )
            self._wheel, self._backwards = map(contact, (pins.odometer, pins.backwards))
            self._controller, self._other_cab = map(contact, (pins.controller_open, pins.other_cab))
        except (gpiozero.GPIOZeroError, OSError, RuntimeError) as error:
            self.close()
            raise InputError(tr("The pins cannot be opened: {cause}", cause=error)) from None
        self._pulses = self._counted = 0
        self._counts: deque[tuple[float, int]] = deque()
        if self._wheel:
            self._wheel.when_activated = self._pulse
        self._cab = False
        self._told: dict[type, events.Event] = {}
        self._commanded_s: float | None = None
        self.brake_fails = False
        """It has been commanded, and its contact does not say that it is applied."""

    def close(self) -> None:
        self._devices.close()

    def self_test(self) -> None:
        """The brake is never released for it. Raises `InputError` with every fault."""
        if self._buzzer:
            self._buzzer.on()
            time.sleep(_BEEP_S)
            self._buzzer.off()
        deadline_s = time.monotonic() + _APPLIES_WITHIN_S
        while self._applied and not self._applied.is_active and time.monotonic() < deadline_s:
            time.sleep(CYCLE_S)
        faults = [tr("the brake is not applied")] * bool(self._applied and not self._applied.is_active)
        faults += [tr("the integrity loop is open")] * bool(self._loop and not self._loop.is_active)
        for name, pin in (("brake", self._brake), ("key_lock", self._key_lock), ("traction", self._traction)):
            if pin and pin.is_active:
                faults.append(tr("the output {name} is stuck on", name=name))
        if faults:
            raise InputError(tr("The self-test has failed: {faults}.", faults="; ".join(faults)))

    def contacts(self) -> dict[str, bool]:
        """Whether each input that is wired is closed."""
        inputs = {
            "brake_applied": self._applied,
            "key_in_lock": self._key,
            "integrity": self._loop,
            "backwards": self._backwards,
            "controller_open": self._controller,
            "other_cab": self._other_cab,
        }
        return {name: bool(pin.is_active) for name, pin in inputs.items() if pin}

    def read(self, now_s: float) -> Iterator[events.Event]:
        """What has changed since the last call, and the odometer each time."""
        states: list[events.Event] = []
        states += [events.Integrity(self._loop.is_active)] if self._loop else []
        states += [events.KeyLock(self._key.is_active)] if self._key else []
        states += [events.Controller(neutral=not self._controller.is_active)] if self._controller else []
        for state in states:
            if self._told.get(type(state)) != state:
                self._told[type(state)] = state
                yield state
                if state == events.Controller(neutral=False):
                    yield events.Traction()
        if self._other_cab:
            before, self._cab = self._cab, self._other_cab.is_active
            if before != self._cab:
                yield events.CabChanged()
        if self._wheel:
            yield self._odometry(now_s)

    def pulse_brake(self, *, released: bool, now_s: float) -> None:
        if released:
            self._brake.toggle()
            self._commanded_s, self.brake_fails = None, False
        else:
            self.apply_brake(now_s)

    def apply_brake(self, now_s: float) -> None:
        self._brake.off()
        self.allow_traction(allowed=False)
        self._commanded_s = now_s if self._commanded_s is None else self._commanded_s
        late = now_s > self._commanded_s + _APPLIES_WITHIN_S
        self.brake_fails = late and bool(self._applied) and not self._applied.is_active

    def allow_traction(self, *, allowed: bool) -> None:
        if self._traction:
            self._traction.value = allowed

    def show(self, *, buzzes: bool, frees_key: bool) -> None:
        for pin, on in ((self._buzzer, buzzes or self.brake_fails), (self._key_lock, frees_key)):
            if pin:
                pin.value = on

    def _pulse(self) -> None:
        """Called from gpiozero's thread, which is the only one to write the count."""
        self._pulses += 1

    def _odometry(self, now_s: float) -> events.Odometry:
        pulses, counts, step_m = self._pulses, self._counts, self._settings.metres_per_pulse or 0.0
        moved_m, self._counted = (pulses - self._counted) * step_m, pulses
        counts.append((now_s, pulses))
        while len(counts) > 2 and counts[1][0] <= now_s - _SPEED_OVER_S:
            counts.popleft()
        speed_mps = (pulses - counts[0][1]) * step_m / max(now_s - counts[0][0], _SPEED_OVER_S / 2)
        backwards = bool(self._backwards and self._backwards.is_active) != bool(self._backwards and self._cab)
        return events.Odometry(
            -moved_m if backwards else moved_m, speed_mps, tells_the_way=bool(self._backwards)
        )
