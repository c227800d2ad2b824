"""Runs the commands in the manual's `sh` blocks, each page's in order and in a folder of its own.

Every flag that a command shows must exist. It is then run without its [optional parts], and with the first
of each a|b. One that needs a screen or a server, runs until it is stopped, or needs real data
that is absent, has only its flags checked.
"""

import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT.parent / "shared" / "data"
LINE = "olbramovice-sedlcany"
WORDS = {"N": "1", "LOG": "run.csv", "LINE": LINE}
REAL = {
    "SR70.csv": "stations/SR70-2026-08-15.csv",
    "tratiOSM.shp": "lines/tratiOSM.shp",
    "prejezdy.tsv": "level-crossings/seznam-prejezdu-szdc.tsv",
    "export.json": "osm/sankt-poelten.overpass.json",
    "czptt/": "timetables/cicenice-volary",
}
ENDLESS = re.compile(
    r"^(centre serve|console|board|plan|terminal run|terminal check|controller|demo|test)\b|--form\b"
    r"|^(centre events|centre publish|centre status|journal move)\b|--journal postgresql:|--scheduler\b"
)


def blocks(page: Path, language: str) -> list[str]:
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def commands(page: Path) -> Iterator[str]:
    for block in blocks(page, "sh"):
        for line in re.sub(r"\\?\n +", " ", re.sub(r" +#.*", "", block)).splitlines():
            if found := re.fullmatch(r"(?:radioblock|\./run) (.*)", line):
                yield found[1]


def radioblock(folder: Path, *arguments: str) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-m", "radioblock", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False, timeout=900)


def furnish(folder: Path) -> None:
    """The files that the manual speaks of, from its own examples where it has them."""
    files = {
        "design.toml": blocks(ROOT / "docs/level-crossings.md", "toml")[0],
        "stations.csv": blocks(ROOT / "docs/formats.md", "csv")[0],
        "stops.csv": blocks(ROOT / "docs/lines.md", "csv")[0],
        "trains.csv": "speed_kmh,length_m\n60,25\n",
        "run.csv": "time,lat,lon\n"
        + "".join(f"2026-03-11T08:00:{s:02}Z,49.659541,14.479826\n" for s in range(30)),
    }
    for name, text in files.items():
        (folder / name).write_text(text)
    shutil.copytree(ROOT / "docs/survey", folder, dirs_exist_ok=True)


def fault_in(command: str, folder: Path) -> str | None:
    words = shlex.split(re.sub(r"\|\S+", "", re.sub(r"\[[^]]*]\.*", "", command)))
    if words == ["test"]:
        return None
    helped = radioblock(folder, *re.match(r"[a-z-]+( [a-z]+\b(?![-.]))?", command)[0].split(), "--help")
    if helped.returncode or (
        unknown := set(re.findall(r"--[a-z-]+", command)) - set(re.findall(r"--[a-z-]+", helped.stdout))
    ):
        return helped.stderr or f"there is no {', '.join(unknown)}"
    if ENDLESS.search(command) or (not DATA.is_dir() and {*REAL, "line.toml", "line-197"} & set(words)):
        return None
    if words == ["model-check"]:  # the whole search is too long for here; the tests exhaust smaller cases
        words += ["--most-states", "2000"]
    done = radioblock(
        folder, *(str(DATA / REAL[word]) if word in REAL else WORDS.get(word, word) for word in words)
    )
    finds_fault = words[1:2] == ["check"] and done.returncode == 1 and "Traceback" not in done.stderr
    if done.returncode == 0 or finds_fault:
        return None
    return done.stderr or done.stdout or f"exit status {done.returncode}"


def faults_on(page: Path) -> list[str]:
    with tempfile.TemporaryDirectory() as name:
        furnish(folder := Path(name))
        return [
            f"{page.name}: {each}\n{fault}" for each in commands(page) if (fault := fault_in(each, folder))
        ]


if __name__ == "__main__":
    pages = [Path(each) for each in sys.argv[1:]] or [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    with ThreadPoolExecutor(2) as pool:
        faults = [fault for found in pool.map(faults_on, pages) for fault in found]
    print(
        *faults,
        f"The manual's commands: {sum(len(list(commands(page))) for page in pages)}, wrong: {len(faults)}.",
        sep="\n",
    )
    sys.exit(bool(faults))
