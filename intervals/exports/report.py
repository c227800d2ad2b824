"""All that the planner's tools say of one line: as one page that needs no other file, or as a workbook."""

import base64
import datetime
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from dispatching.plan import Plan
from dispatching.times.sums import NAMES
from dispatching.traces import planned
from intervals import survey
from intervals.check import check
from intervals.compression import capacity_used
from intervals.exports import capacity, findings, forecast, intervals, premises, running_times, what_if
from intervals.graph.layout import Layout
from intervals.study import Disturbance
from intervals.what_if import compare
from radioblock.files.disk import replacing
from radioblock.files.page import render_page
from radioblock.files.sheet import Sheet, write_sheets
from radioblock.language import tr
from radioblock.units import minutes

_MOST_KNOCK_ON = 20


@dataclass(frozen=True, slots=True)
class Chapter:
    sheet: Sheet
    text: str = ""


class Report:
    def __init__(
        self,
        plan: Plan,
        title: str,
        disturbance: Disturbance,
        progress: Callable[[float], None],
        date: datetime.date | None = None,
    ) -> None:
        """`date` is the day whose trains the plan holds, if one was chosen."""
        self._opening = [Chapter(premises.premises(plan, disturbance, date, datetime.date.today()))]
        if (assumed := premises.assumed_values(plan.line)).rows:
            self._opening.append(
                Chapter(assumed, tr("No source gave these values, and every figure here rests on them."))
            )
        self._plan, self._title = plan, title
        self._findings = check(plan)
        self._cases = survey.cases(plan.line, plan.practice, {})
        comparison = compare(plan, (), disturbance, progress)
        vehicle = plan.commonest_vehicle
        times = list(running_times.records(plan.running, vehicle, halts=True))
        delays = tr(
            "Each train starts with a random delay, {minutes} min on average.",
            minutes=minutes(disturbance.mean_delay_s),
        )
        uses = capacity_used(plan)
        self._chapters = [
            Chapter(findings.sheet(self._findings), tr("Findings: {count}.", count=len(self._findings))),
            Chapter(running_times.sheet(times), running_times.explanation(plan.practice, vehicle)),
            Chapter(capacity.summary(uses), capacity.explanation()),
            Chapter(capacity.by_hour(uses)),
            Chapter(
                forecast.punctuality(comparison.before.study),
                f"{delays} {forecast.headline(comparison.before.study)}",
            ),
            Chapter(forecast.knock_on(comparison.before.study, _MOST_KNOCK_ON)),
            Chapter(what_if.sheet(comparison), what_if.explanation(comparison)),
        ]

    def write(self, path: Path, notes: list[str]) -> None:
        if path.suffix.lower() == ".xlsx":
            sheets = intervals.workbook(self._cases, self._plan.practice)
            opening, rest = ([each.sheet for each in part] for part in (self._opening, self._chapters))
            write_sheets(path, [*opening, *sheets, *rest], notes)
            return
        page = self._page(notes)
        with replacing(path, notes) as draft:
            draft.write_text(page, encoding="utf-8")

    def _page(self, notes: list[str]) -> str:
        workings = []
        for case in self._cases:
            named = case.named().items()
            sheets = [(tr(NAMES[name][0]), intervals.working(case.intervals, each)) for name, each in named]
            workings.append((case.title, sheets))
        return render_page(
            Path(__file__).with_name("report.html"),
            title=self._title,
            opening=self._opening,
            pictures=self._pictures(notes),
            intervals=Chapter(intervals.summary(self._cases), intervals.explanation(self._plan.practice)),
            workings=workings,
            chapters=self._chapters,
        )

    def _pictures(self, notes: list[str]) -> list[tuple[str, str]]:
        from intervals.graph.occupation import OccupationChart
        from intervals.graph.paper import render
        from intervals.graph.trains import TrainGraph

        traces = [planned(train) for train in self._plan.timetable]
        pictures = []
        for name, kind in ((tr("Train graph"), TrainGraph), (tr("Track occupation"), OccupationChart)):
            chart = kind(self._plan.line, self._title, traces, None, self._findings)
            pictures.append((name, base64.b64encode(render(chart, Layout(), "svg", notes)).decode()))
        return pictures
