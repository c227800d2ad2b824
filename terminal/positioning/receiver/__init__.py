"""From what receivers say to fixes, by one way for a running terminal and for a log.

sentences (nmea) ──┐
                   ├─▶ each moment, once complete ─▶ the choice between devices ─▶ a fix
gpsd's reports ────┘
"""

import threading
from collections.abc import Iterator

from radioblock.radio.wire import Address, clock
from terminal.events import Fix
from terminal.positioning.receiver.choice import Choice
from terminal.positioning.receiver.gpsd import Gpsd
from terminal.positioning.receiver.readings import NoFix


def follow(address: Address, device: str | None, stop: threading.Event) -> Iterator[Fix | NoFix]:
    """Gives the fixes of that device alone, or else of all that gpsd has."""
    choice = Choice()
    for heard in Gpsd(address, device).follow(stop):
        if isinstance(heard, NoFix):
            yield heard
        elif outcome := choice.take(heard.device, heard.live_fix(), clock()):
            yield outcome
