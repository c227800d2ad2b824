"""Runs a task in a process, so that the page stays quick and cancelling really stops it."""

import asyncio
import multiprocessing
import os
import threading
from collections.abc import AsyncGenerator
from dataclasses import replace
from multiprocessing.connection import Connection
from typing import NamedTuple

from dispatching.plan import Plan
from intervals.inference.fit import moved_to
from intervals.workbench.tasks import Result, Task
from intervals.workbench.version import Version
from radioblock import language
from radioblock.errors import InputError
from radioblock.language import Language, tr

MOST_AT_ONCE = 4
CANCELLED = 3
"""The exit status of a process that was stopped before its end."""
_LOOKS_EVERY_S = 0.05
_PROCESSES = multiprocessing.get_context("forkserver")
_PROCESSES.set_forkserver_preload([__name__])


class Progress(NamedTuple):
    doing: str
    share: float | None


async def running(task: Task, work: Version) -> AsyncGenerator[Progress | Result, None]:
    """Its progress, several times a second, and then its result. Closing this ends the process."""
    if len(multiprocessing.active_children()) >= MOST_AT_ONCE:
        raise InputError(tr("{limit} searches are running already.", limit=MOST_AT_ONCE))
    plan, (ours, theirs) = work.plan, _PROCESSES.Pipe()
    copy = replace(work, plan=Plan(plan.line, plan.timetable, plan.practice))
    process = _PROCESSES.Process(target=_run, args=(task, copy, language.spoken(), theirs), daemon=True)
    try:
        with theirs:
            await asyncio.to_thread(process.start)
        told: Progress | Result | InputError = Progress(tr("Starting"), None)
        while isinstance(told, Progress):
            yield told
            await asyncio.sleep(_LOOKS_EVERY_S)
            while isinstance(told, Progress) and ours.poll():
                told = ours.recv()
    except (EOFError, ConnectionError):
        told = InputError(tr("The search ended without a result. The work is as it was."))
    finally:
        ours.close()
    if isinstance(told, InputError):
        raise told
    yield _on_our_line(told, plan)


def _run(task: Task, work: Version, spoken: Language, pipe: Connection) -> None:
    def end_with_the_server() -> None:
        """Nothing is ever sent this way, so it wakes only when the other end is closed."""
        pipe.poll(None)
        os._exit(CANCELLED)

    os.setpgrp()  # Ctrl+C is for the server
    threading.Thread(target=end_with_the_server, daemon=True).start()
    language.speak(spoken)
    try:
        pipe.send(task.run(work, lambda doing, share: pipe.send(Progress(doing, share))))
    except InputError as error:
        pipe.send(error)
    except BrokenPipeError:
        pass


def _on_our_line(result: Result, plan: Plan) -> Result:
    """The trains came back with copies of the places and vehicles."""
    if result.timetable is None:
        return result
    trains = (
        replace(each, vehicle=plan.practice.vehicle(each.vehicle.name))
        for each in moved_to(plan.line, result.timetable)
    )
    return replace(result, timetable=tuple(trains))
