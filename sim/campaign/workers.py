"""Where a campaign's days run. Each way gives them as they finish."""

import multiprocessing
import signal
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool

from radioblock.errors import InputError, needs_extra
from radioblock.language import tr
from sim.campaign.days import Day, Plan

_CONNECTS_WITHIN_S = 10


def on_this_machine(plan: Plan, seeds: Sequence[int], workers: int) -> Iterator[Day]:
    if min(workers, len(seeds)) <= 1:
        yield from map(plan.run, seeds)
        return
    pool = ProcessPoolExecutor(
        min(workers, len(seeds)),
        multiprocessing.get_context("forkserver"),
        signal.signal,
        (signal.SIGINT, signal.SIG_DFL),
    )
    try:
        yield from (done.result() for done in as_completed(pool.submit(plan.run, seed) for seed in seeds))
    except BrokenProcessPool:
        raise InputError(
            tr("A worker was killed, perhaps for want of memory. Try fewer --workers.")
        ) from None
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def on_a_cluster(plan: Plan, seeds: Sequence[int], scheduler: str) -> Iterator[Day]:
    """Its workers need the same release of radioblock, and no files."""
    with needs_extra("--scheduler", "cluster"):
        import distributed
    try:
        client = distributed.Client(scheduler, timeout=_CONNECTS_WITHIN_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            tr("--scheduler: cannot reach {address}: {cause}.", address=scheduler, cause=error)
        ) from None
    with client:
        days = client.map(plan.run, seeds, pure=False)
        yield from (day for _, day in distributed.as_completed(days, loop=client.loop, with_results=True))
