"""Failovers under traffic: by a kill, by freezing and thawing, and by cutting a centre from its database.

.venv/bin/python -m benchmarks.failover [N] [--unfenced]

`--unfenced` makes one cut, of a centre that ignores its lease and the database. The run must then fail.
"""

import asyncio
import itertools
import random
import signal
import statistics
import sys

from benchmarks.rig.judge import Findings
from benchmarks.rig.postgres import Proxy, server, url_of
from benchmarks.rig.railway import railway, until
from centre.service.presence import Duty
from radioblock.radio.wire import clock

WAYS = ("kill", "freeze", "cut")
LINKED_WITHIN_S = 10


async def fail_over(
    port: int, ways: list[str], *, is_fenced: bool = True
) -> tuple[Findings, dict[str, list[float]]]:
    """Gives the findings, and how long the trains were without a centre each time."""
    chance, proxies, times_s = random.Random(0), [Proxy(port), Proxy(port)], {way: [] for way in ways}
    proxying = [asyncio.create_task(proxy.run()) for proxy in proxies]
    try:
        async with railway([url_of(proxy.port) for proxy in proxies]) as line:
            for office in line.offices:
                office.is_fenced = is_fenced
            await line.open()
            line.keep_running(line.dispatch())
            for way in ways:
                await until(lambda: {each.role for each in line.offices} == {Duty.ACTIVE, Duty.STANDBY})
                await line.flows()
                await asyncio.sleep(chance.uniform(0, 0.3))
                at = line.offices.index(line.acting)
                old, new, proxy, failed_s = line.offices[at], line.offices[1 - at], proxies[at], clock()
                {"kill": old.kill, "freeze": lambda old=old: old.signal(signal.SIGSTOP), "cut": proxy.cut}[
                    way
                ]()
                if not is_fenced:  # its terminals never leave it
                    await until(lambda new=new: new.role is Duty.ACTIVE)
                    await line.flows()
                    proxy.mend()
                    break
                if way == "freeze" and chance.random() < 0.5:  # thawed while its terminals may still be there
                    await until(lambda new=new: new.role is Duty.ACTIVE)
                    old.signal(signal.SIGCONT)
                times_s[way].append(await line.linked_to(new, failed_s))
                await line.flows()
                {"kill": old.start, "freeze": lambda old=old: old.signal(signal.SIGCONT), "cut": proxy.mend}[
                    way
                ]()
            await line.flows()
            received = list(line.received)
            return await asyncio.to_thread(line.findings, received), times_s
    finally:
        for task in proxying:
            task.cancel()
        await asyncio.gather(*proxying, return_exceptions=True)


if __name__ == "__main__":
    count = next((int(each) for each in sys.argv[1:] if each.isdecimal()), 200)
    with server() as database:
        fenced = "--unfenced" not in sys.argv
        chosen = list(itertools.islice(itertools.cycle(WAYS), count)) if fenced else ["cut"]
        found, took_s = asyncio.run(fail_over(database.port, chosen, is_fenced=fenced))
    took_s = {way: each for way, each in took_s.items() if each}
    for way, each in took_s.items():
        usual_s = statistics.median(each)
        print(f"{way}: {len(each)} times, linked again after {usual_s:.1f} s, at worst {max(each):.1f} s")
    print(found)
    sys.exit(any(found) or max(map(max, took_s.values()), default=0) > LINKED_WITHIN_S)
