"""Routing and the forecast in a running centre. Their searches run in a thread, so the link never waits."""

import asyncio
from collections.abc import Callable
from contextlib import suppress

from centre.desk.desk import Desk
from centre.live.background import in_turn
from centre.routing.announcer import Announcer
from centre.routing.auto import AutoRouting, Question
from intervals.forecast.search import Decision
from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.wire import clock

ANSWER_WITHIN_S = 2.0
_LOOK_S = 0.05
_ANNOUNCE_EVERY_S = 12.0
_AFTER_A_FAILURE_S = 10.0


async def keep_routing(desk: Desk, warn: Callable[[str], None]) -> None:
    """Whatever goes wrong in here raises an alarm, and the centre carries on."""
    centre = desk.centre
    routing, revision = AutoRouting(centre, desk.outlook), -1
    while True:
        try:
            if centre.revision != revision or clock() >= routing.wake_s:
                if centre.routing.listed() and (prepare := desk.outlook.preparation()):
                    with suppress(InputError):  # routing then says why it goes first-come
                        await asyncio.to_thread(prepare)
                while question := routing.survey(clock()):
                    routing.settle(question, await _answer(question, warn), clock())
                revision = centre.revision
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


async def keep_announcing(desk: Desk, warn: Callable[[str], None]) -> None:
    announcer = Announcer(desk.centre)
    while True:
        try:
            if desk.centre.daybook.timetable:
                if prepare := desk.outlook.preparation():
                    await in_turn(prepare)
                announcer.announce(await in_turn(desk.outlook.glance(clock())), clock())
                await asyncio.sleep(_ANNOUNCE_EVERY_S)
        except InputError:
            await asyncio.sleep(_ANNOUNCE_EVERY_S)  # the console's graph says why there is no forecast
        except Exception as error:
            warn(tr("Routing has failed: {cause}", cause=repr(error)))
            await asyncio.sleep(_AFTER_A_FAILURE_S)
        await asyncio.sleep(1)
