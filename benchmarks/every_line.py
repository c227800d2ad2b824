"""Imports every line that SR 70 gives a D3 or radioblock dopravna, and simulates a made-up day on each.

.venv/bin/python -m benchmarks.every_line [SR70.csv] [--import-only]
"""

import json
import multiprocessing
import sys
import tempfile
from pathlib import Path

from benchmarks.cases import DATA, run

STATIONS = next((each for each in sys.argv[1:] if each[0] != "-"), f"{DATA}/stations/SR70-2026-08-15.csv")


def trial(entry: dict[str, str]) -> str | None:
    """Why it fails."""
    with tempfile.TemporaryDirectory() as folder:
        line, day = Path(folder, "line.toml"), Path(folder, "day.csv")
        sources = [f"--stations={STATIONS}", f"--geometry={DATA}/lines/tratiOSM.shp"]
        steps = [
            ["line", "import", *sources, f"--from={entry['from']}", f"--to={entry['to']}", f"-o{line}"],
            ["timetable", "make", f"--line={line}", f"-o{day}"],
            ["sim", str(line), f"--timetable={day}", "--no-signatures"],
        ]
        for step in steps[: 1 if "--import-only" in sys.argv else None]:
            status, output, errors = run(*step)
            if status:
                cause = errors.splitlines()[-1] if status == 2 else " ".join(output.splitlines()[-4:-1])
                return f"{entry['line']} {entry['from']}–{entry['to']}: {cause}"
    return None


if __name__ == "__main__":
    lines = json.loads(run("line", "list", f"--stations={STATIONS}", "--json")[1])["lines"]
    with multiprocessing.get_context("fork").Pool() as pool:
        failures = list(filter(None, pool.map(trial, lines, 1)))
    print(*failures, f"{len(lines) - len(failures)} of {len(lines)} lines pass", sep="\n")
