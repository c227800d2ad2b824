"""A made-up receiver, and a real gpsd on a serial line for it to speak to."""

import contextlib
import datetime
import os
import shutil
import socket
import subprocess
import threading
import time
import tty
from collections.abc import Iterable, Iterator, Sequence

import pynmea2

from radioblock.radio.wire import Address

GPSD = shutil.which("gpsd") or shutil.which("gpsd", path="/usr/sbin")
_SKY = [
    (1, 80, 10),
    (2, 15, 45),
    (3, 20, 135),
    (4, 15, 225),
    (5, 20, 315),
    (6, 45, 90),
    (7, 45, 180),
    (8, 40, 280),
]
_KNOTS_PER_MPS = 3600 / 1852


def burst(
    at: datetime.datetime,
    lon: float,
    lat: float,
    speed_mps: float,
    kinds: Sequence[str] = ("RMC", "GSA", "GSV", "GGA"),
    *,
    quality: int = 1,
    hdop: float = 0.5,
    sigma_m: float = 2.0,
) -> list[str]:
    """The sentences of one second, north and east of Greenwich."""
    where = (f"{int(lat):02}{lat % 1 * 60:08.5f}", "N", f"{int(lon):03}{lon % 1 * 60:08.5f}", "E")
    stamp, knots = f"{at:%H%M%S}.00", f"{speed_mps * _KNOTS_PER_MPS:.2f}"
    pages = [[str(figure) for each in _SKY[first : first + 4] for figure in (*each, 45)] for first in (0, 4)]
    fields = {
        "RMC": [(stamp, "A", *where, knots, "0.0", f"{at:%d%m%y}", "", "", "A")],
        "GGA": [(stamp, *where, str(quality), "08", str(hdop), "400.0", "M", "45.0", "M", "", "")],
        "GLL": [(*where, stamp, "A", "A")],
        "VTG": [("0.0", "T", "", "M", knots, "N", "", "K", "A")],
        "GSA": [("A", "3", *(f"{each[0]:02}" for each in _SKY), "", "", "", "", "1.0", str(hdop), "0.9")],
        "GSV": [("2", str(number), "08", *page) for number, page in enumerate(pages, 1)],
        "GST": [(stamp, "1.0", *[str(sigma_m)] * 2, "0.0", *[str(sigma_m)] * 3)],
    }
    return [str(getattr(pynmea2, kind)("GP", kind, each)) for kind in kinds for each in fields[kind]]


@contextlib.contextmanager
def serial_gpsd(count: int = 1) -> Iterator[tuple[Address, list[tuple[str, int]]]]:
    """Where it listens, and for each of its devices the path and the receiver's end."""
    assert GPSD
    with contextlib.ExitStack() as stack:
        devices = []
        for _ in range(count):
            ours, theirs = os.openpty()
            stack.callback(os.close, ours)
            stack.callback(os.close, theirs)
            tty.setraw(theirs)
            os.chmod(path := os.ttyname(theirs), 0o666)  # noqa: PTH101
            devices.append((path, ours))
        with socket.create_server(("127.0.0.1", 0)) as probe:
            address = Address(*probe.getsockname())
        key = f"0x4770{address.port:04X}"  # of its shared memory, which would outlive it
        stack.callback(subprocess.run, ["ipcrm", "-M", key], capture_output=True, check=False)
        command = [GPSD, "-N", "-n", "-b", "-S", str(address.port), *(path for path, _ in devices)]
        process = subprocess.Popen(command, stderr=subprocess.DEVNULL, env=os.environ | {"GPSD_SHM_KEY": key})
        stack.callback(process.wait)
        stack.callback(process.kill)
        while process.poll() is None:
            with contextlib.suppress(OSError), socket.create_connection(address):
                break
            time.sleep(0.05)
        yield address, devices


def transmit(
    end: int, bursts: Iterable[list[str]], baud: int, stop: threading.Event, every_s: float = 1.0
) -> None:
    """A burst each second, with each sentence whole only when its last bit would be."""
    due_s = time.monotonic()
    for sentences in bursts:
        sent_s = due_s
        for sentence in sentences:
            sent_s += (len(sentence) + 2) * 10 / baud * every_s
            if stop.wait(max(sent_s - time.monotonic(), 0)):
                return
            os.write(end, f"{sentence}\r\n".encode())
        due_s += every_s
