"""A hop: one train's way from a dopravna where it can be held to the next, with all its times worked out."""

import itertools
import math
from typing import Final

from d3_rules.asking import ASKS_WITHIN_M
from dispatching.forecast.moment import decisive_distance_m
from dispatching.forecast.numbering import Numbering
from dispatching.times.running_times import Part, points_work
from dispatching.traces import Stay
from radioblock.line.model import Dopravna, Span
from radioblock.line.spec import Points
from radioblock.movement.permission import Track
from radioblock.timetable.model import CHANGE_CAB_S, Train
from radioblock.units import KMH

Key = tuple[str, int]
"""A train, and the count of its dopravna where a hop starts: the same in every duty that has the hop."""
_GNSS_M: Final = 15.0
"""How far beyond a fouling point a terminal is sure of its train's rear."""
EASING_S: Final = 1.5
"""What a driver loses at each stop against the fastest run."""
_LAG_S: Final = 8.0
"""An allowance for the radio, and for the slower last metres before a permission's end."""
_NO_TRACKS: Final[set[int]] = set()


class Hop:
    # A day has thousands, and so many attributes would give each a dictionary of its own.
    __slots__ = (
        "_gate",
        "all_tracks",
        "asks_entry_s",
        "asks_onward_s",
        "begins",
        "clearing_s",
        "connection",
        "crosses",
        "decisive_s",
        "direction",
        "due_s",
        "dwell_s",
        "earliest_s",
        "end",
        "ends",
        "entering",
        "enters_second",
        "first",
        "flying",
        "frees",
        "hand_points",
        "has_a_choice",
        "has_passengers",
        "ipv_s",
        "key",
        "last",
        "leaves_s",
        "leaving",
        "led_to",
        "needs",
        "needs_to_enter",
        "number",
        "parts",
        "passengers_cross",
        "platforms",
        "release_s",
        "reports",
        "run_s",
        "running_in_s",
        "sections",
        "serves",
        "start",
        "starting_s",
        "stopping_s",
        "through",
        "thrown_before",
        "thrown_in",
        "thrown_out",
        "tracks",
        "tracks_through",
        "tracks_when_late",
        "train",
        "turn",
        "turns",
        "units",
        "way",
    )

    def __init__(self, network: Numbering, train: Train, parts: list[Part], before: "Hop | None") -> None:
        plan, first, last = network.plan, parts[0], parts[-1]
        start, end = first.start.place, last.end.place
        assert isinstance(start, Dopravna) and isinstance(end, Dopravna)
        self.train, self.parts, self.start, self.end = train, parts, start, end
        self.number, self.direction = train.number, first.direction
        self.first: int = before.last if before else 0
        self.last: int = self.first + sum(isinstance(part.end.place, Dopravna) for part in parts)
        """Its start and end, counted among the train's dopravny."""
        self.key: Key = (train.number, self.first)
        self._gate: Hop | None = before.gate if before and not start.has_loop else None
        self.turns: bool = before is not None and before.parts[-1].direction is not first.direction
        self.begins, self.ends = first.start is train.first, last.end is train.last
        self.leaves_s, self.due_s = float(first.start.leaves_s), float(last.end.due_s)
        self.flying = not (first.start.stops or self.begins or self.turns)
        self.stopping_s: float = before.parts[-1].stopping_s if before and self.flying else 0.0
        self.starting_s = first.starting_s if self.flying else 0.0
        """What it loses on each side of its start, if it must stop there after all."""
        self.dwell_s = CHANGE_CAB_S if self.turns else first.start.least_dwell_s
        """The least that the train stands at the hop's start."""
        self.run_s = self.stays(0.0, punctual=False)[-1].from_s
        self.earliest_s = self.stays(-math.inf)[-1].from_s
        """It leaves no halt before its time, so it cannot arrive sooner."""

        entry_end = last.direction.opposite
        intervals = plan.intervals(end, entry_end)
        self.sections = network.sections(parts)
        self.way = [network.number(section) for section in self.sections]
        self.leaving = network.throat(start, first.direction)
        self.entering = network.throat(end, entry_end)
        self.needs = self.way + self.leaving + self.entering
        self.turn = [network.number(end)] if end.has_loop and not end.simultaneous_entries else []
        """Where trains enter one at a time, the turn to enter."""
        self.needs_to_enter = self.entering + self.turn
        self.through = [
            {
                track: sum(points_work(coming, going, network.track_name(track)))
                for track in network.tracks(train, coming.end, coming.direction, 0.0)
            }
            for coming, going in itertools.pairwise(parts)
            if isinstance(coming.end.place, Dopravna)
        ]
        """For each dopravna that it passes: the tracks, best first, and what the points cost on each."""
        self.tracks_through = [list(tracks) for tracks in self.through]
        self.all_tracks = network.tracks_at[end]
        self.tracks = network.tracks(train, last.end, last.direction, train.vehicle.length_m)
        """Those at its end that the train fits, best first."""
        self.has_a_choice = end is not start and len(self.all_tracks) > 1
        self.enters_second = (train.number, end.name) in network.second_at and bool(self.turn)
        self.hand_points = end.throats[entry_end].points is Points.HAND
        self.thrown_in: set[int] = network.worked_by_hand(end, entry_end, entering=True)
        self.thrown_out = network.worked_by_hand(start, first.direction, entering=False)
        self.thrown_before: set[int] = before.thrown_in if before else _NO_TRACKS
        """The tracks at its start that it can only have entered by hand work, which ends with a stop."""
        restores = end.throats[entry_end].points is Points.SELF_RESTORING and bool(self.thrown_in)
        self.led_to = network.number(Track(end.name, end.throats[entry_end].normal)) if restores else None
        """The track at its end that self-restoring points lead it to."""
        self.tracks_when_late = network.when_late(train, end, self.tracks, self.thrown_in)
        self.has_passengers, self.passengers_cross = train.has_passengers, end.passengers_cross
        self.serves = last.end.stops and self.has_passengers
        """Passengers get on and off at its end."""
        self.platforms, self.connection = network.platforms_at[end], first.start.connection
        # The rule book's td has the second train run in at a steady speed. Here it starts from a stand.
        self.running_in_s = (
            60 * plan.practice.times.reaction + last.arriving.from_the_board_s if self.turn else 0.0
        )
        self.ipv_s = [
            self.running_in_s + sum(60 * float(step.minutes) for step in ipv.steps if step.number != "td")
            for ipv in (intervals.ipv, intervals.ipv_thrown)
        ]

        length_m, arriving = train.vehicle.length_m, last.arriving
        self.reports = plan.practice.by_voice or train.vehicle.hauled
        """It frees nothing until it has arrived."""
        self.frees = self.way + (self.leaving if self.reports else []) + self.needs_to_enter
        """What its arrival frees, besides tracks."""
        inside_m = max(min(end.tracks.values()) - length_m, 0) / 2 - _GNSS_M
        self.release_s = (
            intervals.arrival.seconds
            if self.reports
            else arriving.time_s(end, -inside_m) - arriving.total_s + _LAG_S
        )
        """How long after its arrival it frees the section."""
        self.clearing_s = first.leaving.time_s(start, start.throats[first.direction].board_m + length_m / 2)
        self.asks_onward_s = (
            intervals.arrival.seconds if plan.practice.by_voice else self._before_arrival_s(ASKS_WITHIN_M)
        )
        self.asks_entry_s = self._before_arrival_s(ASKS_WITHIN_M + end.throats[entry_end].board_m)
        top_mps = min(plan.line.spec.speed_kmh, train.vehicle.top_speed_kmh) * KMH
        decisive_m = decisive_distance_m(train.vehicle.brakes, arriving.steepest_rise, top_mps)
        self.decisive_s = self.asks_onward_s if plan.practice.by_voice else self._before_arrival_s(decisive_m)
        """From its arrival: the last moment for the next permission, if the driver is not to brake for it."""
        self.units: dict[int, int] = {}
        """Its unit's bit in the `Proofs` once it is granted, for each track."""
        self.crosses: list[Key] = []
        """The hops by which the trains that it is to cross at its start come in."""

    @property
    def gate(self) -> "Hop":
        """The hop by which it left its last loop. Not stored as itself, so that a network has no cycles."""
        return self if self._gate is None else self._gate

    def runs_through_from(self, track: int) -> bool:
        """It need not stop at its start, for its timetable or for the points of this track."""
        return self.flying and track not in self.thrown_out and track not in self.thrown_before

    def __repr__(self) -> str:
        return f"{self.train.number} {self.start.name}–{self.end.name}"

    def arrives_s(self, left_s: float, restrictions: tuple[Span, ...]) -> float:
        """When it reaches its end, if nothing but speed restrictions holds it up."""
        if restrictions and any(each.section in self.sections for each in restrictions):
            return self.stays(left_s, restrictions)[-1].from_s
        return max(left_s + self.run_s, self.earliest_s)

    def stays(
        self, left_s: float, restrictions: tuple[Span, ...] = (), *, punctual: bool = True
    ) -> list[Stay]:
        """Its stay at each place after its start, if nothing holds it up."""
        stays = []
        for part, following in zip(self.parts, [*self.parts[1:], self.parts[-1]], strict=True):
            call, arrived_s = part.end, left_s + part.least_s + EASING_S * (part.end.stops and not part.own)
            arrived_s += part.slowed_s(restrictions) if restrictions else 0.0
            turns = following.direction is not part.direction
            left_s = arrived_s + (CHANGE_CAB_S if turns else call.least_dwell_s)
            if punctual and (call.stops or turns):
                left_s = max(left_s, call.leaves_s)
            stays.append(Stay(call.place, arrived_s, left_s))
        return stays

    def _before_arrival_s(self, distance_m: float) -> float:
        """When it is that far from its end, or at its last stop if nearer, counted from its arrival."""
        leg = self.parts[-1].leg
        return leg.time_s(self.end, -distance_m) - leg.time_s(self.end)
