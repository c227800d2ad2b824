"""A small line and day for the workbench, and a client that asks as its page does.

A ══════ B ══════ H ══════ C       B has hand points, and H is a halt
"""

import json
import urllib.error
import urllib.request
from pathlib import Path

from radioblock.line.file import save_line
from radioblock.line.spec import Points
from tests.sketches import dopravna, halt, line_of, station

DAY = """train,station,arrival,departure
1,A,,08:00
1,B,08:10,08:11
1,H,08:20,08:21
1,C,08:30,
2,C,,08:40
2,H,08:50,08:51
2,B,09:00,09:01
2,A,09:10,
"""


def write_files(folder, halt_name="H"):
    places = station("A", 0), dopravna("B", 6, points=Points.HAND), halt(halt_name, 12), station("C", 18)
    save_line(line_of(*places), Path(folder, "line.toml"))
    Path(folder, "day.csv").write_text(DAY.replace(",H,", f",{halt_name},"), encoding="utf-8")


class Client:
    def __init__(self, address):
        self.address = address.rstrip("/")
        self.work = self.get("/work")

    def request(self, path, body=None, **headers):
        own = {} if body is None else {"Origin": self.address}
        request = urllib.request.Request(self.address + path, body, own | headers)
        try:
            return urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=120)
        except urllib.error.HTTPError as error:
            return error

    def get(self, path):
        return json.load(self.request(path))

    def ask(self, path, what):
        return self.request(path, json.dumps({"revision": self.work["revision"], "what": what}).encode())

    def change(self, path, what):
        answer = json.load(self.ask(path, what))
        self.work = answer if "revision" in answer else self.work
        return answer

    def edit(self, kind, **more):
        return self.change("/edit", {"kind": kind, **more})

    def step(self, name):
        return self.change("/step", name)

    def task(self, kind, **more):
        last = json.loads(self.ask("/task", {"kind": kind, **more}).readlines()[-1])
        self.work = self.get("/work")
        return last

    def times_min(self, number):
        """Each of the train's times, in minutes after 8:00."""
        train = next(each for each in self.work["trains"] if each["number"] == number)
        return [time_s / 60 - 480 for call in train["calls"] for time_s in call[1:3] if time_s is not None]
