"""Findings between a day's last trains and the next day's first."""

from collections.abc import Iterator
from dataclasses import replace

from dispatching.plan import Plan
from intervals.check.dopravny import dopravna_findings
from intervals.check.findings import Finding
from intervals.check.sections import section_findings
from intervals.check.usage import Usage
from radioblock.timetable.model import Timetable, Train
from radioblock.units import DAY_S

OF_THE_NEXT_DAY = " (+1)"
"""It follows the number of such a train."""
_NEAR_S = 3_600
"""No interval is longer."""


def midnight_findings(plan: Plan, next_day: Timetable) -> Iterator[Finding]:
    ends_s = max((train.last.leaves_s for train in plan.timetable), default=0.0)
    early = [_a_day_later(train) for train in next_day if train.first.due_s + DAY_S < ends_s + _NEAR_S]
    if not early:
        return
    begins_s = min(train.first.due_s for train in early)
    late = [train for train in plan.timetable if train.last.leaves_s > begins_s - _NEAR_S]
    usage, tomorrows = Usage(plan.with_trains((*late, *early))), {train.number for train in early}
    for finding in (*section_findings(usage), *dopravna_findings(usage)):
        if 0 < len(tomorrows.intersection(finding.trains)) < len(finding.trains):
            yield finding


def _a_day_later(train: Train) -> Train:
    return replace(train.later_by(DAY_S), number=train.number + OF_THE_NEXT_DAY, unit=None)
