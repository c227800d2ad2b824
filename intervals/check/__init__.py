"""The timetable check: what a timetable asks that the line and the rule book cannot give."""

import itertools

from dispatching.plan import Plan
from intervals.check.dopravny import dopravna_findings
from intervals.check.findings import Finding
from intervals.check.midnight import midnight_findings
from intervals.check.running import running_findings
from intervals.check.sections import section_findings
from intervals.check.units import unit_findings
from intervals.check.usage import Usage
from intervals.roster import turns_and_nights
from radioblock.timetable.model import Timetable

MAX_FINDINGS = 2_000


def check(plan: Plan, next_day: Timetable | None = None) -> list[Finding]:
    """The findings in order of time. It stops looking at `MAX_FINDINGS`.

    By default the next day has the same trains.
    """
    usage, next_day = Usage(plan), plan.timetable if next_day is None else next_day
    found = itertools.chain(
        section_findings(usage),
        dopravna_findings(usage),
        running_findings(usage),
        unit_findings(usage, turns_and_nights(plan.timetable, next_day)),
        midnight_findings(plan, next_day),
    )
    return sorted(itertools.islice(found, MAX_FINDINGS), key=lambda finding: finding.time_s)
