"""Routing and the forecast in a running centre. Their searches run in a thread, so the link never waits."""

import asyncio
import math
from collections.abc import Callable

from centre.desk.desk import Desk
from centre.routing.announcer import Announcer
from centre.routing.auto import AutoRouting, Question
from intervals.forecast.search import Decision
from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.wire import clock

ANSWER_WITHIN_S = 2.0
_LOOK_S = 0.05
_ANNOUNCE_EVERY_S = 15.0
_AFTER_A_FAILURE_S = 10.0


async def keep_routing(desk: Desk, warn: Callable[[str], None]) -> None:
    """Whatever goes wrong in here raises an alarm, and the centre carries on."""
    centre = desk.centre
    routing, announcer = AutoRouting(centre, desk.outlook), Announcer(centre)
    revision, announce_s = -1, -math.inf
    while True:
        try:
            if centre.revision != revision or clock() >= routing.wake_s:
                while question := routing.survey(clock()):
                    routing.settle(question, await _answer(question, warn), clock())
                revision = centre.revision
            if clock() >= announce_s and centre.daybook.timetable:
                announce_s = clock() + _ANNOUNCE_EVERY_S
                await _announce(desk, announcer)
        except Exception as error:
            warn(tr("Routing has failed: {cause}", cause=repr(error)))
            routing.fail("", clock())
            await asyncio.sleep(_AFTER_A_FAILURE_S)
        await asyncio.sleep(_LOOK_S)


async def _answer(question: Question, warn: Callable[[str], None]) -> Decision | None:
    try:
        return await asyncio.wait_for(asyncio.to_thread(question.answer), ANSWER_WITHIN_S)
    except Exception as error:
        warn(tr("Routing has failed: {cause}", cause=repr(error)))
        return None


async def _announce(desk: Desk, announcer: Announcer) -> None:
    try:
        day = desk.outlook.day(clock())
    except InputError:
        return  # the console's graph says why there is no forecast
    await asyncio.to_thread(day.run)
    announcer.announce(day, clock())
