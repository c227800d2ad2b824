"""Routing and the forecast in a running centre. Neither keeps the link waiting for long."""

import asyncio
import gc
from collections.abc import Awaitable, Callable
from contextlib import nullcontext, suppress
from functools import partial

from centre.desk.desk import Desk
from centre.routing.announcer import Announcer
from centre.routing.auto import Anticipation, AutoRouting, Question
from centre.routing.deferring import DeferringLookahead, ProofDeferredError
from centre.routing.forethought import HOLDS_FOR_S
from centre.routing.outlook import HORIZON_S, Outlook
from centre.service.background import LINKS, REQUESTS, Yielding, in_turn
from centre.service.turns import ROUTING
from dispatching.search.deciding import Decision
from dispatching.search.guided import GuidedDay
from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.radio.messages import Alarm
from radioblock.radio.wire import clock

ANSWER_WITHIN_S = 2.0
_LONGEST_SLEEP_S = 5.0
_LOOKS_AHEAD_EVERY_S = 5.0
_ANNOUNCE_EVERY_S = 14.0
_FORGETS_PROOFS_EVERY_S = 60.0
"""Old proofs are of states that have passed, and on a busy line they would grow to megabytes."""
_AFTER_A_FAILURE_S = 10.0


async def keep_routing(desk: Desk, warn: Callable[[str], None]) -> None:
    """Whatever goes wrong in here raises an alarm, and the centre carries on."""
    routing = AutoRouting(desk.centre, desk.outlook, lookahead=DeferringLookahead(desk.centre.line))
    async with asyncio.TaskGroup() as tasks:
        for work in (partial(_answer_requests, desk, routing, warn), partial(_look_ahead, desk, routing)):
            tasks.create_task(_despite_failures(work, routing, warn))


async def _despite_failures(
    work: Callable[[], Awaitable[None]], routing: AutoRouting, warn: Callable[[str], None]
) -> None:
    while True:
        try:
            await work()
        except Exception as error:
            warn(tr("Routing has failed: {cause}", cause=repr(error)))
            routing.fail("", clock())
            await asyncio.sleep(_AFTER_A_FAILURE_S)


async def _answer_requests(desk: Desk, routing: AutoRouting, warn: Callable[[str], None]) -> None:
    """It sleeps until the centre's state changes, or a train is due."""
    centre, has_changed = desk.centre, asyncio.Event()
    centre.on_review.append(has_changed.set)
    try:
        while True:
            if centre.routing.listed() and (prepare := desk.outlook.preparation()):
                with suppress(InputError):  # routing then says why it goes first-come
                    await in_turn(prepare)
            await _route(routing, warn, takes_turns=bool(centre.routing.listed()))
            has_changed.clear()
            with suppress(TimeoutError):
                async with asyncio.timeout(min(routing.wake_s - clock(), _LONGEST_SLEEP_S)):
                    await has_changed.wait()
    finally:
        centre.on_review.remove(has_changed.set)


async def _look_ahead(desk: Desk, routing: AutoRouting) -> None:
    """Whatever is not weighed here is weighed when its train asks."""
    centre = desk.centre

    def is_routing() -> bool:
        return bool(centre.routing.listed() and centre.linked)

    async def anticipate() -> Anticipation | None:
        async with ROUTING.taken():
            return routing.anticipate(clock())

    while True:
        await asyncio.sleep(_LOOKS_AHEAD_EVERY_S)
        try:
            while is_routing() and not desk.outlook.preparation() and (ahead := await anticipate()):
                manners = Yielding(LINKS, REQUESTS, most_cpu_s=ANSWER_WITHIN_S)
                ahead.question.believed.between_steps = manners.between_steps
                routing.bear_in_mind(ahead, await in_turn(ahead.question.answer))
        except (InputError, TimeoutError):
            await asyncio.sleep(HOLDS_FOR_S)


async def _route(routing: AutoRouting, warn: Callable[[str], None], *, takes_turns: bool) -> None:
    """Each turn has one search at most. A slow proof is worked out between turns."""
    while True:
        try:
            async with ROUTING.taken() if takes_turns else nullcontext():
                if not (question := routing.survey(clock())):
                    return
                routing.settle(question, await _answer(question, warn), clock())
        except ProofDeferredError as deferred:
            await asyncio.to_thread(deferred.work_out)
            routing.begin_again()


async def _answer(question: Question, warn: Callable[[str], None]) -> Decision | None:
    manners = Yielding() if question.weighed else Yielding(LINKS)
    question.believed.between_steps = manners.between_steps
    try:
        with REQUESTS.held():
            return await asyncio.wait_for(asyncio.to_thread(question.answer), ANSWER_WITHIN_S)
    except Exception as error:
        warn(tr("Routing has failed: {cause}", cause=repr(error)))
        return None
    finally:
        manners.is_given_up = True


async def keep_announcing(
    desk: Desk, warn: Callable[[str], None], foresee: Callable[[GuidedDay | None], None] = lambda day: None
) -> None:
    """`foresee` is given each forecast, or None where one has failed."""
    announcer, forgot_s = Announcer(desk.centre), clock()
    while True:
        while not desk.centre.daybook.timetable:  # noqa: ASYNC110
            await asyncio.sleep(1)
        day = None
        try:
            with suppress(InputError):  # the console's graph says why there is no forecast
                day = await _next_hours(desk.outlook)
                announcer.announce(day, clock())
                if clock() > forgot_s + _FORGETS_PROOFS_EVERY_S:
                    forgot_s = clock()
                    day.network.proofs.forget()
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
    day.between_steps = Yielding(LINKS, REQUESTS).between_steps
    await in_turn(partial(day.run, day.now_s + HORIZON_S))
    return day
