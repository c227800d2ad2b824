"""Makes `stored/` with the released commit 5d3bbd4 installed. It is never run with a later one.

    cd tests/released/stored && python ../record.py

The TOML files that are there beforehand are the examples of that release's manual. The keys guard nothing.
"""

import json
import shlex
import subprocess
import sys
from pathlib import Path

STATIONS = """name,km,kind,lat,lon,tracks,points
Olbramovice,0.000,station,49.667615,14.624432,5,
Kosova Hora,12.816,halt,49.659541,14.479826,,
Sedlčany,16.628,dopravna,49.655852,14.433977,1 2,hand
"""
DAY = "train,station,arrival,departure\n1,Olbramovice,,6:00\n1,Sedlčany,6:25,\n"
CAMPAIGN = (
    "campaign line.toml --timetable day.csv --days 1 --workers 1 --faults radio --resume campaign.jsonl"
)
PRINTING_JSON = (
    "line list",
    "line show line.toml",
    "line check line.toml",
    "timetable check day.csv --line line.toml",
    "intervals cicenice-volary --settings planner.toml",
    "running-times line.toml",
    "forecast line.toml --timetable day.csv --days 2 --delay 5",
    "what-if line.toml --timetable day.csv --days 2",
    "sim line.toml --timetable day.csv",
    CAMPAIGN,
    "level-crossing design.toml",
    "keys list centre",
    "journal verify centre/journal.db",
    "locate line.toml recorder.jsonl",
)


def key_paths(document, above=""):
    if isinstance(document, dict):
        below = (key_paths(value, f"{above}/{key}") for key, value in document.items())
        return {f"{above}/{key}" for key in document}.union(*below)
    return (
        set().union(*(key_paths(each, above) for each in document)) if isinstance(document, list) else set()
    )


def _run(command, **options):
    words = [sys.executable, "-m", "radioblock", *shlex.split(command)]
    return subprocess.run(words, capture_output=True, text=True, check=False, **options).stdout


def _flags(command, name=""):
    if not hasattr(command, "commands"):
        return {
            name.strip(): [
                flag for each in command.params for flag in each.opts + each.secondary_opts if flag[0] == "-"
            ]
        }
    return {k: v for sub, each in command.commands.items() for k, v in _flags(each, f"{name} {sub}").items()}


def _record():
    import msgspec
    import typer
    from radioblock.credentials import Role, load_credentials
    from radioblock.frames import Frame, seal
    from radioblock.messages import AskPermission, Level, Mode, Report

    from radioblock.cli import _application
    from terminal.events import Fix
    from terminal.hardware.recorder import Recorder

    Path("stations.csv").write_text(STATIONS)
    Path("day.csv").write_text(DAY)
    _run("line import --stations stations.csv -o line.toml")
    _run("centre init centre --line line.toml --port 17197")
    _run("keys enrol centre 810-1 --role vehicle -o cab")
    subprocess.run(
        ["timeout", "8", sys.executable, "-m", "radioblock", "centre", "serve", "centre"], check=False
    )
    recorder = Recorder(Path("recorder.jsonl"), 10**6)
    for second in range(5):
        recorder.fix(Fix(49.659541, 14.479826, 4.0, 0.0, 1_773_216_000 + second))
        recorder.note("STATE", train="1", km=12.816)
    recorder.close()
    me = load_credentials(Path("cab"), Role.VEHICLE).me
    report = Report(login=7, level=Level.RB1, mode=Mode.RUNNING, request=AskPermission("Sedlčany"))
    message = (1, msgspec.Raw(msgspec.msgpack.encode(report)))
    frame = Frame(1, me.line, me.name, "centre", me.epoch, b"", 1, 0, 0, 0, True, (message,))
    Path("frame.hex").write_text(seal(frame, me.key).hex() + "\n")
    keys = {each: sorted(key_paths(json.loads(_run(f"{each} --json")))) for each in PRINTING_JSON}
    flags = _flags(typer.main.get_command(_application([])))
    Path("commands.json").write_text(json.dumps({"flags": flags, "keys": keys}, ensure_ascii=False) + "\n")


if __name__ == "__main__":
    _record()
