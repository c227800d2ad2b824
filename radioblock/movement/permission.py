"""A permission: the resources that one train holds, from its rear to the end of its way.

    route:   Track A1   Throat A up   Section A–B   Throat B down   Track B3
    step:       0            1             2              3             4

Steps count on from the login and never repeat, so a release, which names a step, means the same
however late it arrives, even if the train has turned since. A route ends on a track, at the far fouling
point, or with a section, at the board of the next dopravna.
"""

from typing import Annotated

from msgspec import Meta, Struct
from msgspec.structs import replace

from radioblock.language import tr
from radioblock.line.model import Direction, Section, Span
from radioblock.units import KMH

MIN_TRAIN_LENGTH_M = 5
MAX_TRAIN_LENGTH_M = 900
MAX_RESTRICTIONS = 100
TrainLength = Annotated[float, Meta(ge=MIN_TRAIN_LENGTH_M, le=MAX_TRAIN_LENGTH_M)]
BrakePercent = Annotated[int, Meta(ge=30, le=250)]
STEPS_PER_HOP = 4


class Track(Struct, frozen=True, tag="track"):
    place: str
    name: str

    def __str__(self) -> str:
        return tr("{place} track {name}", place=self.place, name=self.name)


class Throat(Struct, frozen=True, tag="throat"):
    place: str
    end: Direction

    def __str__(self) -> str:
        return tr("the points at {place}", place=self.place)


Resource = Section | Throat | Track


class TakingBack(Struct, frozen=True):
    """The centre asks for all after `last_step`. The train holds it until it confirms."""

    serial: int
    last_step: int


class Work(Struct, frozen=True):
    """Hand points that a route needs thrown. They are unsecured until the train says they are back."""

    throat: Throat
    step: int
    era: int


class Restriction(Struct, frozen=True):
    """A temporary speed restriction."""

    number: int
    section: Section
    from_km: float
    to_km: float
    low_m: float
    high_m: float
    kmh: float
    reason: str

    @property
    def span(self) -> Span:
        return Span(self.section, self.low_m, self.high_m, self.kmh * KMH)

    def __str__(self) -> str:
        return tr(
            "{kmh:g} km/h from km {start:.3f} to {end:.3f}", kmh=self.kmh, start=self.from_km, end=self.to_km
        )


class Permission(Struct, frozen=True, kw_only=True):
    train: str
    vehicle: str | None
    """The name of its terminal's key. A train without a terminal is worked by voice."""
    length_m: float
    brake_percent: int
    login: int
    """The serial at which the train took this number. Reports from an earlier login do not apply."""
    serial: int
    """Grows with every change on the line."""
    route: tuple[Resource, ...]
    first_step: int = 0
    direction: Direction | None = None
    taking_back: TakingBack | None = None
    stop: int | None = None
    """The serial of the emergency STOP that is in force."""
    condemned: int | None = None
    """The serial of the first step of an emergency release."""
    era: int = 0
    """The serial of the last taking back, after which steps are used again."""
    length_known: bool = True
    to_work: tuple[Work, ...] = ()
    shunting: tuple[Resource, ...] = ()
    """What it holds beside its track while it shunts."""
    on_sight: Direction | None = None
    """It runs on sight, since it entered a part of its route in this direction though that was not clear."""
    sighted: tuple[Resource, ...] = ()
    """Those parts. Each stays on sight until it is released."""
    in_siding: bool = False
    """It logged in from a siding, which may lie outside its track's fouling points, and is still there."""
    turned_step: int | None = None
    """Where it last changed direction."""
    straddled_step: int | None = None
    """It was turned back or placed here, and may lie further on, so it cannot be taken back to this step."""
    coupled_step: int = 0
    """It has taken up another train at this step, so it cannot be said to stand short of that."""
    way_out: Direction | None = None
    """While it shares a track or section, the end that it can leave by."""
    failed: bool = False
    """An emergency release has established that it stands, and it is stopped."""
    heeded: tuple[int, ...] = ()
    """The restrictions that its driver has acknowledged."""
    former_vehicle: str | None = None
    """The terminal that it had before it was worked by voice. Its positions still show where the train is."""

    def by_voice(self) -> "Permission":
        return replace(self, vehicle=None, former_vehicle=self.vehicle or self.former_vehicle)

    @property
    def unsecured(self) -> list[Throat]:
        return [
            *(work.throat for work in self.to_work),
            *(each for each in self.shunting if isinstance(each, Throat)),
        ]

    @property
    def on_sight_in(self) -> tuple[Resource, ...]:
        """An older journal names no parts, and means the end of the route."""
        return self.sighted or ((self.end,) if self.on_sight else ())

    @property
    def ends_on_sight(self) -> bool:
        return self.end in self.on_sight_in

    @property
    def last_step(self) -> int:
        return self.first_step + len(self.route) - 1

    @property
    def end(self) -> Resource:
        return self.route[-1]

    @property
    def end_place(self) -> str:
        if isinstance(self.end, Section):
            assert self.direction
            return self.end.end(self.direction)
        return self.end.place

    @property
    def at_rest(self) -> bool:
        """It holds one track, and no way to or from it."""
        return len(self.route) == 1 and isinstance(self.end, Track)

    @property
    def tracks(self) -> list[Track]:
        return [resource for resource in self.route if isinstance(resource, Track)]

    def step_at(self, place: str) -> int | None:
        """The step of its track at `place`."""
        steps = enumerate(self.route, self.first_step)
        return next((step for step, each in steps if isinstance(each, Track) and each.place == place), None)

    def between(self, first_step: int, last_step: int) -> tuple[Resource, ...]:
        return self.route[first_step - self.first_step : last_step - self.first_step + 1]

    def up_to(self, last_step: int) -> "Permission":
        return self if last_step == self.last_step else self.cut_to(self.first_step, last_step)

    def from_step(self, first_step: int) -> "Permission":
        return self.cut_to(first_step, self.last_step)

    def cut_to(self, first_step: int, last_step: int) -> "Permission":
        route = self.between(first_step, last_step)
        sighted = tuple(each for each in self.on_sight_in if each in route)
        on_sight = self.on_sight if sighted else None
        return replace(self, route=route, first_step=first_step, sighted=sighted, on_sight=on_sight)

    def is_ahead(self, work: Work) -> bool:
        """Otherwise the points have been released or taken back, and only wait to be confirmed normal."""
        return work.throat in self.route

    def end_in_words(self) -> str:
        return (
            str(self.end) if isinstance(self.end, Track) else tr("the board of {place}", place=self.end_place)
        )
