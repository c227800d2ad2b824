"""The compiled modules and their sources must give the same results: .venv/bin/python .ci/digests.py"""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

from radioblock.compiled import SWITCH

RUNS = [
    "sim cicenice-volary --no-signatures --routing auto --delay 5 --json",
    *(
        f"sim olbramovice-sedlcany --level {level} --faults all --seed {seed} --no-signatures --json"
        for seed, level in enumerate(("d3", "rb0", "rb0+", "rb1", "rb2"))
    ),
    "accidents --json",
    "campaign olbramovice-sedlcany --days 2 --workers 2 --faults all --json",
    "forecast cicenice-volary --days 20 --delay 5 --routing auto --json",
    "forecast cicenice-volary --days 200 --delay 5 --routing first-come --json",
]


def result(command: str, pure: str) -> tuple[int, str]:
    arguments = [sys.executable, "-m", "radioblock", *command.split(), "--lang", "en"]
    done = subprocess.run(arguments, env=os.environ | {SWITCH: pure}, capture_output=True, text=True)
    if not done.stdout:
        sys.exit(f"{command}: {done.stderr}")
    return done.returncode, done.stdout


def differs(command: str) -> bool:
    return result(command, "") != result(command, "1")


if __name__ == "__main__":
    if "compiled" not in result("--version", "")[1] or "pure" not in result("--version", "1")[1]:
        sys.exit("The compiled modules are not in use, or cannot be switched off.")
    with ThreadPoolExecutor(os.cpu_count()) as cores:
        different = [run for run, it_does in zip(RUNS, cores.map(differs, RUNS), strict=True) if it_does]
    print(f"{len(RUNS) - len(different)} of {len(RUNS)} runs are the same, compiled and not.")
    sys.exit("\n".join(different) or None)
