"""The centre's side: its state as messages for a board. It only reads."""

import heapq
from collections import Counter
from collections.abc import Iterable, Mapping

from centre.board.messages import Health, InDoubt, Present, Run, Runs, TrainNow, Visit
from centre.core.centre import Centre
from centre.desk.desk import Desk
from centre.desk.view import TrainView
from centre.desk.whereabouts import whereabouts
from dispatching.forecast.day import Day
from dispatching.forecast.traces import traces_of
from dispatching.traces import Stay
from radioblock.line.model import Line
from radioblock.timetable.model import Train

MAX_RUNS = 200


def present_of(
    desk: Desk, now_s: float, sent_s: float, rejections: Mapping[str, int] = {}, loop_lag_s: float = 0.0
) -> Present:
    view = desk.view(now_s)
    return Present(
        sent_s=sent_s,
        time=view.time,
        time_s=desk.centre.time_of_day_s(now_s),
        training=view.training,
        trains=tuple(_train(desk.centre.line, train) for train in view.trains),
        doubts=tuple(InDoubt(each.train, each.cause, each.resources) for each in view.doubts),
        closed=tuple(desk.centre.interlocking.closed),
        health=Health(
            is_journal_writable=view.journal_failure is None,
            entries=max(desk.centre.logbook.written, view.last_entry),
            has_dispatcher=view.in_command in view.present,
            linked_terminals=len(desk.centre.linked),
            alarms=dict(Counter(each.alarm for each in view.alarms)),
            requests_waited_s=tuple(each.waited_s for each in view.requests),
            rejections=dict(rejections),
            loop_lag_s=loop_lag_s,
        ),
    )


def runs_of(centre: Centre, forecast: Day | None, now_s: float) -> Runs:
    """The trains on the line, and those of the day that are nearest in time."""
    time_s, trains = centre.time_of_day_s(now_s), centre.daybook.trains
    journeys, traces = centre.paperwork.passages.journeys, traces_of(forecast) if forecast else {}

    def remoteness_s(number: str) -> float:
        if number in centre.interlocking.permissions:
            return -1.0
        if number in trains:
            return abs(trains[number].first.leaves_s - time_s)
        return min((abs(each.arrived_s - time_s) for each in journeys[number].passages), default=time_s)

    def run(number: str) -> Run:
        passages = journeys[number].passages if number in journeys else []
        return Run(
            number=number,
            planned=_planned(trains[number]) if number in trains else (),
            actual=tuple(
                Visit(each.place, round(each.arrived_s), round(each.left_s or each.arrived_s))
                for each in passages
            ),
            forecast=_visits(traces[number].stays) if number in traces else (),
            has_left=bool(passages) and passages[-1].left_s is not None,
            is_cancelled=number in centre.daybook.cancelled,
        )

    return Runs(time_s, tuple(map(run, heapq.nsmallest(MAX_RUNS, {**trains, **journeys}, key=remoteness_s))))


def _train(line: Line, train: TrainView) -> TrainNow:
    held, report, where = train.permission, train.report, whereabouts(line, train)
    is_fresh = bool(train.linked and report and report.position and where.position)
    return TrainNow(
        number=train.number,
        route=held.route,
        shunting=held.shunting,
        permitted_to=None if held.at_rest else held.end_place,
        is_stopped=held.stop is not None,
        is_stop_confirmed=train.stop_confirmed,
        vehicle=held.vehicle,
        is_linked=train.linked,
        on=where.resource,
        is_track_unknown=where.is_track_unknown,
        position=where.position,
        is_position_fresh=is_fresh,
        heard_s=train.age_s,
        speed_mps=report.speed_mps if report and train.linked else None,
        delay_s=train.delay_s,
    )


def _planned(train: Train) -> tuple[Visit, ...]:
    boards = train.has_passengers
    return tuple(
        Visit(call.place.name, round(call.due_s), round(call.leaves_s), call.track, boards and call.stops)
        for call in train.calls
    )


def _visits(stays: Iterable[Stay]) -> tuple[Visit, ...]:
    return tuple(Visit(each.place.name, round(each.from_s), round(each.to_s), each.track) for each in stays)
