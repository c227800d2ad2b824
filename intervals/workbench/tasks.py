"""What takes a search. Each task runs in a process of its own, on a copy of the plan."""

import itertools
import statistics
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Annotated

from msgspec import Meta, Struct

from dispatching.axis import Axis
from dispatching.forecast.day import Day
from dispatching.forecast.delays import MAX_DELAY_MIN, starting_delay_s
from dispatching.forecast.network import Network
from dispatching.forecast.traces import traces_of
from dispatching.traces import Stay
from intervals.building import making, mending
from intervals.building.adding import SLOTS_SHOWN, slots
from intervals.building.diagnosis import diagnose
from intervals.building.pattern import Drafts
from intervals.building.typed import TypedTrain, TypedWishes, new_number, pinned_trains
from intervals.days import days_of_a_new_train
from intervals.exports import made as made_export
from intervals.exports import mended as mended_export
from intervals.exports import slots as slots_export
from intervals.exports.forecast import headline
from intervals.study import DayFigures, Study
from intervals.workbench.line_view import table
from intervals.workbench.version import Version
from radioblock.language import tr
from radioblock.timetable.model import Timetable
from radioblock.units import clock

FORECAST_DAYS = 100
Tell = Callable[[str, float | None], None]
"""Hears what a task is doing, and the share of it that is done, if that is known."""


@dataclass(frozen=True)
class Result:
    words: list[str]
    timetable: Timetable | None = None
    """The day's new trains, if the task has any."""
    more: dict[str, object] = field(default_factory=dict)


class _Task(Struct, frozen=True, forbid_unknown_fields=True, tag_field="kind", tag=str.lower):
    pass


class Make(_Task, frozen=True):
    wishes: TypedWishes

    def run(self, work: Version, tell: Tell) -> Result:
        drafts, wishes = Drafts(work.plan.with_trains(())), self.wishes.read(work.plan)
        tell(tr("Looking for the quickest pattern"), None)
        made = making.make(drafts, wishes)
        if isinstance(made, making.Made):
            days = days_of_a_new_train(work.date, work.other_days)
            trains = tuple(replace(train, days=days) for train in made.plan.timetable)
            return Result(list(made_export.made_in_words(made)), trains)
        if not made.is_proved:
            return Result(list(made_export.not_found_in_words()))
        tell(tr("There is none. Looking for the cause"), None)
        return Result(list(made_export.diagnosis_in_words(diagnose(drafts, wishes))))


class Add(_Task, frozen=True):
    train: TypedTrain
    take: Annotated[int, Meta(ge=1, le=SLOTS_SHOWN)] = 1

    def run(self, work: Version, tell: Tell) -> Result:
        plan = work.plan
        new_number(plan.with_trains(work.other_days), self.train.number)
        draft, after_s, before_s = self.train.read(plan)
        tell(tr("Looking for a path"), None)
        found = list(itertools.islice(slots(plan, draft, after_s, before_s, work.beside), SLOTS_SHOWN))
        if len(found) < self.take:
            return Result(
                [
                    tr(
                        "No path was found that leaves from {first} to {last}.",
                        first=clock(after_s),
                        last=clock(before_s),
                    )
                ]
            )
        train = replace(found[self.take - 1].train, days=days_of_a_new_train(work.date, work.other_days))
        words = tr("{train} leaves at {time}.", train=train.number, time=clock(train.first.leaves_s))
        return Result(
            [words],
            (*plan.timetable, train),
            {"train": train.number, "paths": table(slots_export.sheet(found))},
        )


class Mend(_Task, frozen=True):
    pinned: list[str]
    later_only: bool = False

    def run(self, work: Version, tell: Tell) -> Result:
        before, pinned = work.plan.timetable, pinned_trains(work.plan, self.pinned)
        tell(tr("Looking for the nearest timetable without findings"), None)
        mended = mending.mend(work.plan, pinned, later_only=self.later_only, beside=work.beside)
        words = list(mended_export.in_words(before, mended, pinned))
        return Result(words, mended.timetable if mended.timetable != before else None)


class Forecast(_Task, frozen=True):
    """Where each train is on eight days in ten, when each starts with a random delay."""

    delay_min: Annotated[float, Meta(ge=0, le=MAX_DELAY_MIN)]

    def run(self, work: Version, tell: Tell) -> Result:
        network, study, axis = Network(work.plan), Study(work.plan), Axis(work.plan.line)
        runs: dict[str, list[tuple[Stay, ...]]] = defaultdict(list)
        for seed in range(FORECAST_DAYS):
            day = Day(network, partial(starting_delay_s, seed, mean_s=60 * self.delay_min)).run_all()
            study.add(DayFigures.of(day))
            for number, trace in traces_of(day).items():
                runs[number] += [trace.stays] * (len(trace.stays) == len(trace.train.calls))
            tell(tr("Forecast"), (seed + 1) / FORECAST_DAYS)
        bands = [
            {"train": number, "points": early + late[::-1]}
            for number, days in runs.items()
            if len(days) > 1
            for early, late in zip(*map(axis.lines, _first_and_last_decile(days)), strict=True)
        ]
        return Result([headline(study)], more={"bands": bands})


Task = Make | Add | Mend | Forecast


def _first_and_last_decile(days: list[tuple[Stay, ...]]) -> tuple[list[Stay], list[Stay]]:
    early, late = [], []
    for stays in zip(*days, strict=True):
        comes_s = statistics.quantiles((stay.from_s for stay in stays), n=10, method="inclusive")
        goes_s = statistics.quantiles((stay.to_s for stay in stays), n=10, method="inclusive")
        early.append(Stay(stays[0].place, round(comes_s[0]), round(goes_s[0])))
        late.append(Stay(stays[0].place, round(comes_s[-1]), round(goes_s[-1])))
    return early, late
