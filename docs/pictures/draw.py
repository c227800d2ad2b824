"""Draws the manual's pictures from the product: `.venv/bin/python docs/pictures/draw.py [NAME]...`."""

import asyncio
import contextlib
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from textual.app import App

from centre.console.app import ConsoleApp
from centre.desk.seat import RemoteSeat
from radioblock.line.file import line_path, load_line
from radioblock.line.fitting import course_of
from radioblock.radio.credentials import Role, load_credentials
from sim.accidents.file import load_accident
from sim.commands.scenario import load_scenario, parse_level
from sim.training.demo.app import DemoApp
from sim.training.demo.stage import Stage

HERE = Path(__file__).resolve().parent
SHORT_LINE = "olbramovice-sedlcany"
PROGRAM = (sys.executable, "-m", "radioblock", "--lang=en")
_SPARE_PORT = 17_197


def radioblock(command: str) -> None:
    """Exit status 1 is a finding, which some of the pictures are there to show."""
    done = subprocess.run([*PROGRAM, *shlex.split(command)], capture_output=True, text=True, check=False)
    if done.returncode > 1 or "Traceback" in done.stderr:
        sys.exit(done.stderr)


def example(page: str, language: str) -> str:
    """The page's first block in that language, so that the picture shows what the page says."""
    text = (HERE.parent / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)[0]


def screenshot(app: App[int], size: tuple[int, int], *steps: str | Callable[[], None]) -> str:
    """A step is a key to press, or something to do between two keys."""

    async def take() -> str:
        async with app.run_test(size=size) as pilot:
            await pilot.pause(1)
            for step in steps:
                if isinstance(step, str):
                    await pilot.press(step)
                else:
                    step()
                await pilot.pause(0.4)
            return app.export_screenshot()

    # An image in a README may not fetch fonts, so the reader's own monospaced one is used.
    picture = re.sub(r"@font-face \{.*?\}", "", asyncio.run(take()), flags=re.DOTALL)
    picture = picture.replace("Fira Code, monospace", "DejaVu Sans Mono, Menlo, Consolas, monospace")
    return picture.replace("<text ", '<text xml:space="preserve" ')


class StillDemo(DemoApp):
    """Its clock moves only when it is told to, so a picture does not depend on the machine's speed."""

    def __init__(self, stage: Stage) -> None:
        super().__init__(stage)
        self._play, stage.play = stage.play, lambda _: None

    def until(self, time: str) -> Callable[[], None]:
        hours, minutes, seconds = map(int, time.split(":"))
        time_s = hours * 3600 + minutes * 60 + seconds
        return lambda: self._play((time_s - self.stage.world.now_s) / self.stage.speed)


def demo(line: str) -> StillDemo:
    return StillDemo(Stage(load_scenario(line, None, None), speed=10))


def written(command: str) -> str:
    radioblock(f"{command} picture.svg")
    return Path("picture.svg").read_text(encoding="utf-8")


def console() -> str:
    app = demo("cicenice-volary")
    return screenshot(app, (112, 26), app.until("7:27:55"))


def cab() -> str:
    app = demo("cicenice-volary")
    return screenshot(app, (112, 24), app.until("7:27:55"), "v")


def requests() -> str:
    app = demo(SHORT_LINE)
    return screenshot(app, (100, 20), "c", app.until("5:31:00"))


def advice() -> str:
    app = demo("cicenice-volary")
    return screenshot(app, (112, 26), "c", app.until("7:15:40"))


def doubt() -> str:
    scenario = load_accident("overrun-onto-the-open-line").at(parse_level("rb1"))
    app = StillDemo(Stage(scenario, speed=10, from_the_start=True))
    return screenshot(app, (100, 22), app.until("6:01:00"), "c", app.until("6:06:00"))


def voice() -> str:
    radioblock(f"centre init office --line {SHORT_LINE} --port {_SPARE_PORT}")
    radioblock("keys enrol office desk-1 --role dispatcher -o desk")
    with subprocess.Popen([*PROGRAM, "centre", "serve", "office"], stderr=subprocess.PIPE) as centre:
        try:
            centre.stderr.readline()  # it says that it listens
            app = ConsoleApp(RemoteSeat(load_credentials(Path("desk"), Role.DISPATCHER, None)))
            keys = "c i 1 9 1 0 1 enter 3 enter 2 enter 2 5 enter p enter enter"
            return screenshot(app, (100, 24), *keys.split())
        finally:
            centre.terminate()


def graph() -> str:
    return written("timetable graph --line cicenice-volary --paper a4 --from 5:00 --to 11:00 -o")


def finding() -> str:
    radioblock(f"timetable make --line {SHORT_LINE} --every 120 -o day.csv")
    with Path("day.csv").open("a", encoding="utf-8") as table:
        table.write(example("planner.md", "csv"))
    return written(f"timetable graph day.csv --line {SHORT_LINE} --paper a4 --from 5:00 --to 7:00 -o")


def tracks() -> str:
    return written("line show tabor-bechyne --schematic")


def crossing() -> str:
    radioblock("level-crossing --speed 80 --zone 8.9 --width 5.1 --km 34.361 -o design.html")
    plan = re.findall(r"<svg.*</svg>", Path("design.html").read_text(encoding="utf-8"), re.DOTALL)[0]
    # Outside its page, the plan needs a namespace, a font and a background of its own.
    opening, drawing = plan.split(">", 1)
    background = '<rect x="-50%" y="-50%" width="100%" height="100%" fill="white"/>'
    return f'{opening} xmlns="http://www.w3.org/2000/svg" font-family="sans-serif">{background}{drawing}'


def curves() -> str:
    return written("braking --speed 60 --length 25 --percent 110 --plot")


def day() -> str:
    return written(f"sim {SHORT_LINE} --faults driver --level d3 --graph")


def run() -> str:
    """Also writes the log: 150 s at 54 km/h, with the fixes 100 m north of the train from 60 s to 80 s."""
    line = load_line(line_path(SHORT_LINE))
    course, section = course_of(line), next(iter(line.sections))
    rows = ["time,lat,lon,speed_kmh"]
    for second in range(150):
        east_m, north_m = course.point(section, 1_000 + 15 * second)
        lon, lat = course.plane.degrees(east_m, north_m + 100 * (60 <= second < 80))
        rows.append(f"2026-03-11T08:{second // 60:02}:{second % 60:02}Z,{lat:.6f},{lon:.6f},54")
    for folder in (HERE, Path()):
        (folder / "run.csv").write_text("\n".join(rows) + "\n", encoding="utf-8")
    return written(f"locate {SHORT_LINE} run.csv --plot")


PICTURES = (console, cab, requests, advice, doubt, voice, graph, finding, tracks, crossing, curves, day, run)

if __name__ == "__main__":
    for draw in PICTURES:
        if draw.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
                (HERE / f"{draw.__name__}.svg").write_text(draw(), encoding="utf-8")
