"""A centre on SQLite is killed under traffic, again and again.

.venv/bin/python -m benchmarks.kills [N]
"""

import asyncio
import random
import sys

from benchmarks.rig.railway import railway


async def kill_often(count: int) -> bool:
    chance = random.Random(0)
    async with railway([]) as line:
        await line.open()
        line.keep_running(line.dispatch())
        for _ in range(count):
            await line.flows()
            await asyncio.sleep(chance.uniform(0, 0.2))
            line.offices[0].kill()
            line.offices[0].start()
        await line.flows()
        findings = line.findings(list(line.received))
        print(f"{count} kills, {len(set(line.received))} permissions received: {findings}")
        return any(findings)


if __name__ == "__main__":
    sys.exit(asyncio.run(kill_often(int(sys.argv[1]) if sys.argv[1:] else 2_000)))
