"""The timetable check: what a timetable asks that the line and the rule book cannot give."""

import itertools

from dispatching.plan import Plan
from intervals.check.dopravny import dopravna_findings
from intervals.check.findings import Finding
from intervals.check.running import running_findings
from intervals.check.sections import section_findings
from intervals.check.usage import Usage

MAX_FINDINGS = 2_000


def check(plan: Plan) -> list[Finding]:
    """The findings in order of time. It stops looking at `MAX_FINDINGS`."""
    usage = Usage(plan)
    found = itertools.chain(section_findings(usage), dopravna_findings(usage), running_findings(usage))
    return sorted(itertools.islice(found, MAX_FINDINGS), key=lambda finding: finding.time_s)
