"""The one adapter to gpsd. Whatever goes wrong behind it ends here as "no fix".

gpsd-py3 makes the connection and names the devices. Its polling is not used: a poll shows a moment half told,
with a speed that gpsd has made from positions, and only the last device's. Each device is watched on a
connection of its own instead, as gpsd does not say whose a sentence is. The receiver's own sentences count
where it sends any, and otherwise gpsd's reports.
"""

import contextlib
import json
import logging
import math
import selectors
import socket
import threading
from collections.abc import Generator, Iterator

import gpsd

from radioblock.radio.wire import Address, clock
from terminal.positioning.receiver.nmea import SENTENCE, Sentences
from terminal.positioning.receiver.readings import NoFix, Reading, today_s
from terminal.positioning.receiver.reports import Reports

TIMEOUT_S = 2.0
MOST_DEVICES = 8
_LISTS_EVERY_S = 1.0
_REDIAL_S = 0.5
_LONGEST_LINE = 200_000
_SPOKE_WITHIN_S = 3.0
_QUIET_S, _LONGEST_BURST_S = 0.25, 1.0
"""At 4800 baud a sentence takes up to 0.17 s, so a longer silence lies between two moments."""

logging.getLogger(gpsd.__name__).addHandler(logging.NullHandler())


class Gpsd:
    """gpsd-py3 keeps its connection in globals, so a process can have only one of these."""

    def __init__(self, address: Address, device: str | None = None) -> None:
        self._address, self._chosen = address, device
        self.devices: list[str] = []
        """The paths of all the devices that gpsd has."""

    def follow(self, stop: threading.Event) -> Generator[Reading | NoFix, None, None]:
        while not stop.is_set():
            # gpsd-py3 raises five kinds of exception, and `Exception` itself.
            with contextlib.suppress(Exception), contextlib.ExitStack() as opened:
                yield from self._converse(opened, stop)
            if not stop.is_set():
                yield NoFix.NO_GPSD
                stop.wait(_REDIAL_S)

    def _converse(self, opened: contextlib.ExitStack, stop: threading.Event) -> Iterator[Reading | NoFix]:
        opened.callback(_hang_up)
        self.devices = _connect(self._address)
        wanted = [each for each in self.devices if self._chosen in (None, each)][:MOST_DEVICES]
        watched = opened.enter_context(selectors.DefaultSelector())
        for device in wanted:
            peer = opened.enter_context(socket.create_connection(self._address, TIMEOUT_S))
            watch = {"enable": True, "json": True, "raw": 1} | ({"device": device} if device else {})
            peer.sendall(f"?WATCH={json.dumps(watch)};\n".encode())
            watched.register(peer, selectors.EVENT_READ, _Device(device, peer))
        while not stop.is_set():
            until_s, is_silent = clock() + _LISTS_EVERY_S, True
            while (left_s := until_s - clock()) > 0:
                for key, _ in watched.select(left_s):
                    for reading in key.data.read():
                        is_silent = False
                        yield reading
            if is_silent:
                yield NoFix.SEARCHING if wanted else NoFix.NO_DEVICE
            if _devices() != self.devices:
                return


class _Device:
    def __init__(self, path: str, peer: socket.socket) -> None:
        self._path, self._peer, self._unended = path, peer, b""
        self._sentences, self._reports = Sentences(today_s()), Reports()
        self._line_s = self._burst_s = self._spoke_s = -math.inf

    def read(self) -> Iterator[Reading]:
        data, now_s = self._peer.recv(65_536), clock()
        *lines, self._unended = (self._unended + data).split(b"\n")
        if not data or len(self._unended) > _LONGEST_LINE:
            raise ConnectionError
        for line in lines:
            with contextlib.suppress(ValueError, RecursionError):
                for reading in self._take(line.decode("latin-1"), now_s):
                    reading.device = self._path
                    yield reading

    def _take(self, line: str, now_s: float) -> list[Reading]:
        if line.startswith("{"):
            readings = self._reports.feed(json.loads(line), now_s)
            return readings if now_s > self._spoke_s + _SPOKE_WITHIN_S else []
        if now_s > self._line_s + _QUIET_S:
            self._burst_s = now_s
        self._line_s = now_s
        if not (sentence := SENTENCE.match(line)):
            return []
        if line[3:6] in ("RMC", "GGA", "GLL", "GNS"):
            self._spoke_s = now_s
        began_s = self._burst_s if now_s <= self._burst_s + _LONGEST_BURST_S else now_s
        return self._sentences.feed(sentence[0], began_s, now_s)


def _connect(address: Address) -> list[str]:
    # The library makes its own socket, so the default is the only way to give that a timeout.
    default_s = socket.getdefaulttimeout()
    socket.setdefaulttimeout(TIMEOUT_S)
    try:
        gpsd.connect(*address)
    finally:
        socket.setdefaulttimeout(default_s)
    return _paths(gpsd.state["devices"])


def _devices() -> list[str]:
    gpsd.gpsd_stream.write("?DEVICES;\n")
    gpsd.gpsd_stream.flush()
    while (reply := json.loads(gpsd.gpsd_stream.readline(_LONGEST_LINE)))["class"] != "DEVICES":
        pass
    return _paths(reply)


def _paths(listing: dict[str, list[dict[str, str]]]) -> list[str]:
    return [each.get("path", "") for each in listing["devices"]]


def _hang_up() -> None:
    for opened in (gpsd.gpsd_stream, gpsd.gpsd_socket):
        with contextlib.suppress(OSError, AttributeError):
            opened.close()
    gpsd.gpsd_stream = gpsd.gpsd_socket = None
