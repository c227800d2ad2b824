"""Where a campaign's days run. Each way gives them as they finish."""

import pkgutil
import queue
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError, as_completed
from typing import Any

from intervals.workers import process_pool
from radioblock.commands.output import note
from radioblock.errors import InputError, needs_extra
from radioblock.language import tr
from sim.campaign.days import Day, Plan

_CONNECTS_WITHIN_S = 10
_LOOKS_EVERY_S = 2.0
WAITS_FOR_A_WORKER_S = 120
"""A cluster that grows on demand starts its first worker only once it has been given the days."""


def on_this_machine(plan: Plan, seeds: Sequence[int], workers: int) -> Iterator[Day]:
    if min(workers, len(seeds)) <= 1:
        yield from map(plan.run, seeds)
        return
    with process_pool(min(workers, len(seeds))) as pool:
        yield from (done.result() for done in as_completed(pool.submit(plan.run, seed) for seed in seeds))


def on_a_cluster(plan: Plan, seeds: Sequence[int], scheduler: str) -> Iterator[Day]:
    """Its scheduler and its workers need the same release of radioblock, and no files."""
    with needs_extra("--scheduler", "cluster"):
        import distributed
    try:
        client = distributed.Client(scheduler, timeout=_CONNECTS_WITHIN_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            tr("--scheduler: cannot reach {address}: {cause}.", address=scheduler, cause=error)
        ) from None
    with client:
        try:
            _check_installed(client, scheduler)
            finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
            days = client.map(plan.run, seeds, pure=False)
            for day in days:
                day.add_done_callback(finished.put)
            for _ in days:
                yield _next_finished(finished, client, scheduler).result()
        except (OSError, RuntimeError, ImportError, CancelledError, distributed.KilledWorker) as error:
            raise InputError(
                tr("--scheduler: the cluster at {address} failed: {cause}", address=scheduler, cause=error)
            ) from None


def _check_installed(client: Any, scheduler: str) -> None:
    """The question is put with the standard library alone, so that any of them can understand it."""
    question = (pkgutil.resolve_name, f"{Plan.__module__}:__name__")
    try:
        client.run_on_scheduler(*question)
    except ImportError as error:
        answers = {scheduler: error}
    else:
        answers = client.run(*question, on_error="return")
    for address, answer in answers.items():
        if isinstance(answer, ImportError):
            raise InputError(
                tr(
                    "--scheduler: {address} cannot load radioblock: {cause}. "
                    "Install this release on the scheduler and on every worker.",
                    address=address,
                    cause=answer,
                )
            )


def _next_finished(finished: "queue.SimpleQueue[Any]", client: Any, scheduler: str) -> Any:
    gives_up_s = None
    while True:
        try:
            return finished.get(timeout=_LOOKS_EVERY_S)
        except queue.Empty:
            has_workers = bool(client.nthreads())
        if has_workers:
            gives_up_s = None
        elif gives_up_s is None:
            gives_up_s = time.monotonic() + WAITS_FOR_A_WORKER_S
            text = tr(
                "{address} has no worker. Waiting up to {seconds} s for one.",
                address=scheduler,
                seconds=WAITS_FOR_A_WORKER_S,
            )
            note(text)
        elif time.monotonic() >= gives_up_s:
            raise InputError(
                tr("--scheduler: no worker has joined. Start one: dask worker {address}", address=scheduler)
            )
