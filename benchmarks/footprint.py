"""How soon commands answer and a centre is back, and what a terminal without a screen takes.

.venv/bin/python -m benchmarks.footprint
"""

import datetime
import json
import socket
import subprocess
import tempfile
import threading
import time
from pathlib import Path

from benchmarks.cases import run
from benchmarks.receiver import burst
from benchmarks.timing import RADIOBLOCK, command_s, peak_mb, report, used_cpu_s
from centre.core.carry_over import carried_over
from centre.core.centre import Centre
from centre.journal.logbook import Logbook
from centre.journal.store import Journal, MemoryJournal
from centre.service.folder import Folder
from radioblock.line.model import Place

LINE, PORT = "cicenice-volary", 23_990


def commands() -> None:
    for command in ("--help", "intervals --walk 144 --approach 244 --speed 30", f"intervals {LINE}"):
        report(f"{command}, s", min(command_s(*command.split()) for _ in range(7)), most=0.3)


def write_a_year(folder: Folder, day: Path) -> int:
    """One simulated day's records, 365 times."""
    run("sim", LINE, "--no-signatures", f"--journal={day}")
    with Journal.open(day) as simulated:
        entries = list(simulated.entries())
    now = datetime.datetime.now().astimezone()
    morning = carried_over(Centre(folder.line(), Logbook(MemoryJournal(), lambda _: now), training=True))
    with Journal.open(folder.journal_path, writable=True) as journal, journal._database.atomic():
        for ago in range(365, 0, -1):
            began = now - datetime.timedelta(days=ago)
            if ago == 1:
                journal.sign_with(folder.key())
            journal.append(began, "", morning)
            for entry in entries:
                journal.append(began + (entry.time - entries[0].time), entry.by, entry.record)
    return 365 * (len(entries) + 1)


def play_gpsd(server: socket.socket, place: Place) -> None:
    """As much of gpsd as a terminal uses, with a receiver's usual sentences each second."""
    devices = json.dumps({"class": "DEVICES", "devices": [{"path": "/dev/gps0"}]})
    with server.accept()[0].makefile("rw", buffering=1) as stream:
        print(json.dumps({"class": "VERSION"}), file=stream, flush=True)
        stream.readline()
        print(devices, json.dumps({"class": "WATCH"}), sep="\n", file=stream, flush=True)
        with server.accept()[0].makefile("w") as watched:
            for _ in stream:  # it asks for the devices each second
                print(devices, file=stream, flush=True)
                said = burst(datetime.datetime.now(datetime.UTC), place.lon, place.lat, 0.0)
                print(*said, sep="\r\n", file=watched, flush=True)


def terminal(cab: Path, place: Place) -> None:
    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=play_gpsd, args=(server, place), daemon=True).start()
        command = [
            *RADIOBLOCK,
            "terminal",
            "run",
            cab,
            "--headless",
            f"--gpsd=127.0.0.1:{server.getsockname()[1]}",
        ]
        with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as process:
            try:
                next(s for s in map(json.loads, process.stdout) if s["link"] == s["gnss"] == "ok")
                before_s = used_cpu_s(process.pid)
                time.sleep(15)
                report(
                    "a standing terminal, % of a core",
                    100 * (used_cpu_s(process.pid) - before_s) / 15,
                    most=2,
                )
                report("a standing terminal, MB", peak_mb(process.pid), most=80)
            finally:
                process.terminate()


def main() -> None:
    commands()
    with tempfile.TemporaryDirectory() as name:
        path, cab = Path(name, "centre"), Path(name, "cab")
        run("centre", "init", str(path), f"--line={LINE}", f"--port={PORT}")
        run("keys", "enrol", str(path), "cab", "--role=vehicle", f"-o{cab}")
        count = write_a_year(Folder(path), Path(name, "day.db"))
        began_s = time.perf_counter()
        with subprocess.Popen(
            [*RADIOBLOCK, "centre", "serve", path, "--lang=en"], stderr=subprocess.PIPE
        ) as centre:
            try:
                if b"listening" not in (said := centre.stderr.readline()):
                    raise RuntimeError(said)
                report(
                    f"restart on a year's journal of {count:,} entries, s",
                    time.perf_counter() - began_s,
                    most=2,
                )
                terminal(cab, Folder(path).line().find("Bavorov"))
            finally:
                centre.terminate()


if __name__ == "__main__":
    main()
