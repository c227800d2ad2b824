"""The lines as Prometheus metrics. No label holds a train's number, so their series are bounded."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from centre.board.messages import Present
from centre.publishing.followed import FollowedLine
from centre.service.presence import Duty
from radioblock.language import mark, tr
from radioblock.radio.frames import Fault
from radioblock.radio.messages import Alarm

_FAULTS = (
    *Fault,
    *("silent", "crowded-out", "flood", "oversized", "tls-required"),
    *("reader-without-login", "reader-login-refused"),
)
"""These are given from 0, or `increase` would miss the first of each. Any other appears when it happens."""


class _Reading(NamedTuple):
    """One that ends in `_total` is a counter."""

    name: str
    meaning: str
    of: Callable[[Present], float | Mapping[str, float]]
    label: str | None = None


_READINGS = (
    _Reading("centre_training", mark("1 if the centre is for training."), lambda now: now.training),
    _Reading(
        "centre_loop_lag_seconds",
        mark("The most that the centre was late for a timer in the last minute."),
        lambda now: now.health.loop_lag_s,
    ),
    _Reading(
        "journal_writable",
        mark("0 while the journal cannot be written, so that nothing is granted."),
        lambda now: now.health.is_journal_writable,
    ),
    _Reading("journal_entries_total", mark("Entries in the journal."), lambda now: now.health.entries),
    _Reading(
        "dispatcher_in_command",
        mark("1 if a dispatcher is in command and has a console open."),
        lambda now: now.health.has_dispatcher,
    ),
    _Reading("trains", mark("Trains that are logged in."), lambda now: len(now.trains)),
    _Reading(
        "trains_without_link",
        mark("Trains whose terminal cannot be reached."),
        lambda now: sum(bool(each.vehicle and not each.is_linked) for each in now.trains),
    ),
    _Reading(
        "trains_without_position",
        mark("Trains whose terminal is linked and gives no position."),
        lambda now: sum(each.is_linked and not each.is_position_fresh for each in now.trains),
    ),
    _Reading(
        "terminals_linked",
        mark("Terminals that are linked, with a train or without."),
        lambda now: now.health.linked_terminals,
    ),
    _Reading(
        "alarms",
        mark("Alarms that nobody has acknowledged."),
        lambda now: {str(kind): now.health.alarms.get(kind, 0) for kind in Alarm},
        "kind",
    ),
    _Reading(
        "stops_in_force",
        mark("Trains that have a STOP."),
        lambda now: sum(each.is_stopped for each in now.trains),
    ),
    _Reading(
        "stops_unconfirmed",
        mark("Trains with a STOP that no terminal has confirmed."),
        lambda now: sum(each.is_stopped and not each.is_stop_confirmed for each in now.trains),
    ),
    _Reading("doubts", mark("Doubts that keep track out of use."), lambda now: len(now.doubts)),
    _Reading("closures", mark("Closed sections, tracks and throats."), lambda now: len(now.closed)),
    _Reading(
        "requests_waiting",
        mark("Requests that wait for an answer."),
        lambda now: len(now.health.requests_waited_s),
    ),
    _Reading(
        "oldest_request_age_seconds",
        mark("How long the oldest request has waited."),
        lambda now: max(now.health.requests_waited_s, default=0),
    ),
    _Reading(
        "greatest_delay_seconds",
        mark("The delay of the latest train that is logged in."),
        lambda now: max((each.delay_s or 0 for each in now.trains), default=0),
    ),
    _Reading(
        "rejections_total",
        mark("Frames and connections that the centre has rejected since it started."),
        lambda now: dict.fromkeys(map(str, _FAULTS), 0) | now.health.rejections,
        "fault",
    ),
)


class LineMetrics(Collector):
    def __init__(self, lines: Sequence[FollowedLine]) -> None:
        self._lines = lines

    def collect(self) -> Iterator[Metric]:
        """A line that is not live has none of the readings, so that no old value passes for a new one."""
        up = _family("centre_up", tr("1 if the centre's feed is live."))
        age = _family("feed_age_seconds", tr("The age of what was last heard from the centre."))
        role = _family("centre_role", tr("1 for the role of a centre on this machine."), "role")
        live = {}
        for line in self._lines:
            source = line.acting
            if present := source.present:
                live[line.name] = present
            up.add_metric([line.name], present is not None)
            if math.isfinite(age_s := source.board.age_s):
                age.add_metric([line.name], age_s)
            if line.presence:
                duty = line.presence.role()
                for each in Duty:
                    role.add_metric([line.name, each], each is duty)
        yield from (up, age, role)
        yield from (_read(reading, live) for reading in _READINGS)


def _read(reading: _Reading, live: Mapping[str, Present]) -> Metric:
    family = _family(reading.name, tr(reading.meaning), reading.label)
    for line, present in live.items():
        if isinstance(values := reading.of(present), Mapping):
            for label, value in values.items():
                family.add_metric([line, label], value)
        else:
            family.add_metric([line], values)
    return family


def _family(name: str, meaning: str, label: str | None = None) -> CounterMetricFamily | GaugeMetricFamily:
    kind = CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily
    return kind(f"radioblock_{name}", meaning, labels=["line", label] if label else ["line"])
