"""A running controller: its detection comes in as lines of text, and its state goes out as lines of JSON."""

import asyncio
import json
import string

from level_crossings.controller import Controller, Detection, LinkedController
from level_crossings.installation import installation_of
from radioblock.commands.running import follow_commands, print_line
from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.line.model import Line
from radioblock.names import not_one_of
from radioblock.radio.carrier import Carrier
from radioblock.radio.credentials import Credentials
from radioblock.radio.frames import peek
from radioblock.radio.renewal import Holder, Renewal
from radioblock.radio.wire import TCP_TIMING, Address, clock

COMMANDS = "trains UP DOWN RECEDING, fault, mended, lamps failed, lamps proved"
_LOOK_S = 0.05


class LiveController(Holder):
    def __init__(self, credentials: Credentials) -> None:
        self._name = credentials.me.name
        self._carrier = Carrier(credentials.addresses, credentials.centre_key, self._receive, self._redial)
        self._start_on(credentials)
        self._renewal = Renewal(credentials, self)
        self._detection = Detection(fault=True)
        """Until the detection has spoken, a train could be anywhere."""
        self._has_counted = False

    async def run(self) -> None:
        last = None
        follow_commands(self._obey)
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._carrier.run())
            tasks.create_task(self._renewal.run())
            while True:
                controller = self._controller
                controller.handle(self._detection, clock())
                self._carrier.send(self._linked.poll(clock()))
                state = {"state": controller.state, "warns": controller.warns, "link": self._linked.link.up}
                if state != last:
                    last = state
                    await print_line(json.dumps(state))
                await asyncio.sleep(_LOOK_S)

    def answering_centre(self) -> Address | None:
        return self._carrier.answered_at if self._linked.link.up or self.is_on_another_line() else None

    def is_on_another_line(self) -> bool:
        return self._has_another_line

    def use_keys(self, credentials: Credentials) -> None:
        self._linked.link.key, self._carrier.centre_key = credentials.me.key, credentials.centre_key

    def check_line(self, line: Line) -> None:
        installation_of(line, line.find_protected(self._name))

    def may_change_line(self) -> bool:
        """A warning that a train has begun is seen through with the times that it began under."""
        return not (self._detection.up or self._detection.down or self._detection.receding)

    async def use_line(self, credentials: Credentials) -> None:
        self._start_on(credentials)
        self._controller.handle(self._detection, clock())

    def _start_on(self, credentials: Credentials) -> None:
        line, self._has_another_line = credentials.line, False
        self._controller = Controller(installation_of(line, line.find_protected(self._name)))
        self._linked = LinkedController(self._controller, credentials.me, self._carrier, TCP_TIMING)
        self._fingerprint = line.fingerprint

    def _redial(self) -> None:
        self._linked.link.drop()

    def _obey(self, text: str) -> None:
        match text.split():
            case ["trains", *counts] if len(counts) == 3 and set(counts) <= set(string.digits):
                up, down, receding = map(int, counts)
                fault = self._detection.fault and self._has_counted
                self._detection = self._detection._replace(up=up, down=down, receding=receding, fault=fault)
                self._has_counted = True
            case ["fault" | "mended" as word] if self._has_counted:
                self._detection = self._detection._replace(fault=word == "fault")
            case ["lamps", "failed" | "proved" as word]:
                self._detection = self._detection._replace(lamps_proved=word == "proved")
            case ["fault" | "mended"]:
                raise InputError(tr("Give `trains` first."))
            case _:
                raise InputError(not_one_of(text.strip(), [COMMANDS]))
        self._controller.handle(self._detection, clock())

    def _receive(self, frame: bytes) -> None:
        self._linked.receive(frame, clock())
        # The claim is not checked: all that comes of it is a question to the centre.
        claim = None if self._linked.link.up else peek(frame)
        self._has_another_line = claim is not None and claim.frame.line != self._fingerprint
        self._carrier.send(self._linked.poll(clock()))
