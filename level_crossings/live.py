"""A running controller: its detection comes in as lines of text, and its state goes out as lines of JSON."""

import asyncio
import json
import string

from level_crossings.controller import Controller, Detection, LinkedController
from level_crossings.installation import installation_of
from radioblock.commands.running import follow_commands, print_line
from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.names import not_one_of
from radioblock.radio.carrier import Carrier
from radioblock.radio.credentials import Credentials
from radioblock.radio.wire import TCP_TIMING, clock

COMMANDS = "trains UP DOWN RECEDING, fault, mended, lamps failed, lamps proved"
_LOOK_S = 0.05


class LiveController:
    def __init__(self, credentials: Credentials) -> None:
        line, name = credentials.line, credentials.me.name
        self._controller = Controller(installation_of(line, line.find_protected(name)))
        self._linked = LinkedController(self._controller, credentials.me, credentials.centre_key, TCP_TIMING)
        self._carrier = Carrier(
            credentials.addresses, credentials.centre_key, self._receive, self._linked.link.drop
        )
        self._detection = Detection(fault=True)
        """Until the detection has spoken, a train could be anywhere."""
        self._has_counted = False

    async def run(self) -> None:
        controller, last = self._controller, None
        follow_commands(self._obey)
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._carrier.run())
            while True:
                controller.handle(self._detection, clock())
                self._carrier.send(self._linked.poll(clock()))
                state = {"state": controller.state, "warns": controller.warns, "link": self._linked.link.up}
                if state != last:
                    last = state
                    await print_line(json.dumps(state))
                await asyncio.sleep(_LOOK_S)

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
        self._carrier.send(self._linked.poll(clock()))
