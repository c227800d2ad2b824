"""Draws the manual's pictures: `.venv/bin/python docs/pictures/draw.py`."""

import asyncio
import re
from pathlib import Path

from radioblock.cli import main
from sim.commands.scenario import load_scenario
from sim.training.demo.app import DemoApp
from sim.training.demo.stage import Stage

_AFTER_S = 830


async def draw(name: str, size: tuple[int, int], *keys: str) -> None:
    stage = Stage(load_scenario("cicenice-volary", None, None), speed=1)
    stage.play(_AFTER_S)
    stage.speed = 10
    app = DemoApp(stage)
    async with app.run_test(size=size) as pilot:
        await pilot.pause(0.3)
        await pilot.press(*keys)
        await pilot.pause(0.3)
        picture = app.export_screenshot()
    # An image in a README may not fetch fonts, so the reader's own monospaced one is used.
    picture = re.sub(r"@font-face \{.*?\}", "", picture, flags=re.DOTALL)
    picture = picture.replace("Fira Code, monospace", "DejaVu Sans Mono, Menlo, Consolas, monospace")
    picture = picture.replace("<text ", '<text xml:space="preserve" ')
    Path(__file__).with_name(f"{name}.svg").write_text(picture, encoding="utf-8")


if __name__ == "__main__":
    asyncio.run(draw("console", (112, 24)))
    asyncio.run(draw("cab", (112, 24), "v"))
    graph = Path(__file__).with_name("graph.svg")
    graph.unlink(missing_ok=True)
    main(
        [
            "timetable",
            "graph",
            "--line=cicenice-volary",
            "--paper=a4",
            "--from=5:00",
            "--to=11:00",
            f"-o{graph}",
        ]
    )
