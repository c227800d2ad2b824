"""Routing and the forecast in a running centre. Neither keeps the link waiting for long."""

import asyncio
import gc
from collections.abc import Callable
from contextlib import suppress

from centre.desk.desk import Desk
from centre.routing.announcer import Announcer
from centre.routing.auto import AutoRouting, Question
from centre.routing.deferring import DeferringLookahead, ProofDeferredError
from centre.routing.outlook import HORIZON_S, Outlook
from centre.service.background import in_turn
from dispatching.search.deciding import Decision
from dispatching.search.guided import GuidedDay
from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.radio.messages import Alarm
from radioblock.radio.wire import clock

ANSWER_WITHIN_S = 2.0
_LOOK_S = 0.05
_ANNOUNCE_EVERY_S = 14.0
_AFTER_A_FAILURE_S = 10.0


async def keep_routing(desk: Desk, warn: Callable[[str], None]) -> None:
    """Whatever goes wrong in here raises an alarm, and the centre carries on."""
    centre = desk.centre
    routing, revision = AutoRouting(centre, desk.outlook, lookahead=DeferringLookahead(centre.line)), -1
    while True:
        try:
            if centre.revision != revision or clock() >= routing.wake_s:
                if centre.routing.listed() and (prepare := desk.outlook.preparation()):
                    with suppress(InputError):  # routing then says why it goes first-come
                        await asyncio.to_thread(prepare)
                await _route(routing, warn)
                revision = centre.revision
        except Exception as error:
            warn(tr("Routing has failed: {cause}", cause=repr(error)))
            routing.fail("", clock())
            await asyncio.sleep(_AFTER_A_FAILURE_S)
        await asyncio.sleep(_LOOK_S)


async def _route(routing: AutoRouting, warn: Callable[[str], None]) -> None:
    while True:
        try:
            while question := routing.survey(clock()):
                routing.settle(question, await _answer(question, warn), clock())
            return
        except ProofDeferredError as deferred:
            await asyncio.to_thread(deferred.work_out)
            routing.begin_again()


async def _answer(question: Question, warn: Callable[[str], None]) -> Decision | None:
    try:
        return await asyncio.wait_for(asyncio.to_thread(question.answer), ANSWER_WITHIN_S)
    except Exception as error:
        warn(tr("Routing has failed: {cause}", cause=repr(error)))
        return None


async def keep_announcing(
    desk: Desk, warn: Callable[[str], None], foresee: Callable[[GuidedDay | None], None] = lambda day: None
) -> None:
    """`foresee` is given each forecast, or None where one has failed."""
    announcer = Announcer(desk.centre)
    while True:
        while not desk.centre.daybook.timetable:  # noqa: ASYNC110
            await asyncio.sleep(1)
        day = None
        try:
            with suppress(InputError):  # the console's graph says why there is no forecast
                day = await _next_hours(desk.outlook)
                announcer.announce(day, clock())
        except Exception as error:
            warn(tr("Routing has failed: {cause}", cause=repr(error)))
            desk.centre.alarms.sound("", Alarm.ROUTING, clock())
        foresee(day)
        await asyncio.sleep(_ANNOUNCE_EVERY_S)


async def _next_hours(outlook: Outlook) -> GuidedDay:
    if prepare := outlook.preparation():
        await in_turn(prepare)
        gc.freeze()  # or a collection would stall every link while it walks all lines' hops
    day = outlook.glance(clock())
    await asyncio.to_thread(day.run, day.now_s + HORIZON_S)
    return day
