"""What ten times the input costs, and what a second core brings.

.venv/bin/python -m benchmarks.scaling
"""

import datetime
import gc
import itertools
import os
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from benchmarks.cases import DATA, run
from benchmarks.timing import RADIOBLOCK, command_s, cpu_s, peak_mb, report
from dispatching.search.routing import Routing
from radioblock.exchange.timetables.opening import load_timetable
from radioblock.line.file import line_path, load_line
from radioblock.line.model import Line
from radioblock.timetable.made_up import made_up
from sim.day.running import simulate
from sim.scenario.model import Scenario

DATE = datetime.date(2026, 3, 11)


def straight_line(folder: Path, sections: int) -> Line:
    places = (
        f"D{at},{4 * at},dopravna,{49 + at * 4 / 111.2},14,self-restoring" for at in range(sections + 1)
    )
    (folder / "places.csv").write_text("\n".join(["name,km,kind,lat,lon,points", *places]))
    run("line", "import", f"--stations={folder}/places.csv", f"-o{folder}/line.toml")
    return load_line(folder / "line.toml")


def day_s(line: Line, every_h: float, seed: int = 0) -> float:
    scenario = Scenario(
        line, made_up(line, 3600 * every_h), seed=seed, signatures=False, routing=Routing.AUTO
    )

    def day() -> None:
        if not simulate(scenario).went_well:
            raise RuntimeError("a train did not arrive")

    return cpu_s(day)


def simulated(folder: Path) -> None:
    short, long = straight_line(folder, 3), straight_line(folder, 30)
    day_s(short, 8)
    few_s = min(day_s(short, 8) for _ in range(3))
    before_mb = peak_mb()
    days_s = 0.0
    for seed in range(10):
        days_s += day_s(short, 8, seed)
        gc.collect()
    report("sim: 10 days over 1", days_s / few_s, most=12)
    report("sim: peak memory after 10 more days, over before", peak_mb() / before_mb, most=1.05)
    report("sim: 40 trains over 4", day_s(short, 0.8) / few_s, most=12)
    report("sim: 120 km over 12", day_s(long, 8) / few_s, most=12)


def czptt_set(folder: Path, count: int) -> Path:
    """One line's real messages, among copies of the other lines' under new identities."""
    ours, *others = (
        DATA / "timetables" / name
        for name in ("olbramovice-sedlcany", "cicenice-volary", "strakonice-volary")
    )
    (made := folder / f"czptt-{count}").mkdir()
    texts = [path.read_bytes() for path in ours.glob("*.xml")]
    foreign = itertools.cycle([path.read_bytes() for each in others for path in each.glob("*.xml")])
    copies = (next(foreign).replace(b"<Core>", b"<Core>%d" % at) for at in range(count - len(texts)))
    for at, text in enumerate(itertools.chain(texts, copies)):
        (made / f"{at}.xml").write_bytes(text)
    return made


def imported(folder: Path) -> None:
    line = load_line(line_path("olbramovice-sedlcany"))
    small, national = czptt_set(folder, 1_300), czptt_set(folder, 13_000)

    def reading(path: Path) -> Callable[[], object]:
        return lambda: load_timetable(path, line, DATE, [])

    small_s, national_s = min(cpu_s(reading(small)) for _ in range(2)), cpu_s(reading(national))
    size_mb = sum(path.stat().st_size for path in national.iterdir()) / 1e6
    report(
        f"CZPTT: 13,000 messages ({size_mb:.0f} MB, {national_s:.1f} s) over 1,300",
        national_s / small_s,
        most=12,
    )
    command = [
        *RADIOBLOCK,
        "timetable",
        "import",
        "--line=olbramovice-sedlcany",
        f"--date={DATE}",
        f"-o{folder}/day.csv",
    ]
    peaks = []
    for path in (small, national):
        process = subprocess.Popen(
            [*command, str(path)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        _, process.returncode, usage = os.wait4(process.pid, 0)
        if process.returncode:
            raise RuntimeError("the import failed")
        peaks.append(usage.ru_maxrss / 1024)
    report(f"CZPTT: their peak memory ({peaks[1]:.0f} MB) over that of 1,300", peaks[1] / peaks[0])


def cores() -> None:
    one_s, two_s = (
        command_s("campaign", "olbramovice-sedlcany", "--days=40", f"--workers={n}") for n in (1, 2)
    )
    report("campaign of 40 days: two cores over one", one_s / two_s, least=1.8)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        if DATA.is_dir():
            imported(Path(folder))
        simulated(Path(folder))
    cores()


if __name__ == "__main__":
    main()
