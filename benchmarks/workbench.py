"""From the end of a drag in Chromium to the frame that shows the new findings, with 60 trains and with 600.

    .venv/bin/python -m benchmarks.workbench

The trains are made up, and cross anywhere, so there are many findings to find and to draw.
"""

import os
import statistics
import tempfile
from pathlib import Path

from radioblock.exchange.timetables.table import write_timetable_table
from radioblock.line.file import line_path, load_line
from radioblock.timetable.made_up import FIRST_S, LAST_S, made_up
from tests.browser import chromium, served, visiting

LINE, DRAGS = "cicenice-volary", 15
TARGETS_MS = {60: 100, 600: 1_000}
A_NUMBER = "() => document.querySelectorAll('.graph text.number')[2]?.getBoundingClientRect().toJSON()"
TIMING = """() => {
  window.took = new Promise((resolve) => addEventListener("pointerup", (released) => {
    new MutationObserver((_, observer) => {
      observer.disconnect();
      requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - released.timeStamp)));
    }).observe(document.querySelector(".findings"), { childList: true });
  }, { once: true, capture: true }));
}"""


def drags_ms(browser: object, trains: int) -> tuple[list[float], str]:
    with tempfile.TemporaryDirectory() as folder:
        day = Path(folder, "day.csv")
        write_timetable_table(made_up(load_line(line_path(LINE)), 2 * (LAST_S - FIRST_S) / trains), day, [])
        options = (LINE, f"--timetable={day}", "--port=0", "--no-browser")
        with (
            served("plan", *options, env=os.environ | {"XDG_STATE_HOME": folder}) as (_, address),
            visiting(browser, address) as page,
        ):
            taken = []
            for count in range(DRAGS):
                box = page.wait_for_function(A_NUMBER).json_value()
                page.evaluate(TIMING)
                page.mouse.move(box["x"] + 5, box["y"] + 5)
                page.mouse.down()
                page.mouse.move(box["x"] + 5 + (12 if count % 2 else -12), box["y"] + 5, steps=2)
                page.wait_for_timeout(300)
                page.mouse.up()
                taken.append(page.evaluate("window.took"))
            return taken, page.inner_text("[data-tab=findings] .count")


if __name__ == "__main__":
    with chromium() as browser:
        for trains, target_ms in TARGETS_MS.items():
            taken, findings = drags_ms(browser, trains)
            median = statistics.median(taken)
            print(
                f"{trains} trains, {findings} findings: median {median:.0f} ms, at most {max(taken):.0f} ms"
            )
            print(f"  {median / target_ms:.2f} of the {target_ms} ms aimed at")
