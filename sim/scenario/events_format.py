"""The tables of an events file, as a person types them. docs/simulator.md describes each key."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from radioblock.line.spec import Kilometre, Speed
from radioblock.movement.permission import TrainLength
from sim.scenario.events import SlipKind
from sim.scenario.lapses import Lapse

FORMAT = 1
_Minutes = Annotated[float, Meta(gt=0, le=600)]
_Seconds = Annotated[float, Meta(ge=0, le=36_000)]


class _Table(Struct, frozen=True, forbid_unknown_fields=True):
    pass


class Closure(_Table, frozen=True, kw_only=True):
    place: str
    to: str | None = None
    track: str | None = None
    start: str
    end: str
    vehicle_at_km: Kilometre | None = None


class Restriction(_Table, frozen=True):
    place: str
    to: str
    from_km: Kilometre
    to_km: Kilometre
    kmh: Speed
    start: str
    end: str


class Shunting(_Table, frozen=True):
    train: str
    place: str
    minutes: _Minutes
    length_m: TrainLength | None = None
    tells: bool = True
    runs_round: bool = False


class Shadow(_Table, frozen=True):
    train: str
    start: str
    end: str


class Drift(_Table, frozen=True):
    train: str
    start: str
    m_per_s: Annotated[float, Meta(ge=-50, le=50)]


class GnssLog(_Table, frozen=True):
    train: str
    start: str
    log: str
    course: str
    along: bool = False


class Parting(_Table, frozen=True):
    train: str
    at: str
    rear_m: TrainLength | None = None
    leaks_after_s: _Seconds | None = None
    loop_closes_after_s: _Seconds | None = None


class Restore(_Table, frozen=True):
    at: str
    to: str
    whole_folder: bool = False


class Slip(_Table, frozen=True):
    kind: SlipKind
    train: str
    at: str
    other: str | None = None
    insists: bool = False
    minutes: _Minutes = 2.0


class OnSight(_Table, frozen=True):
    train: str
    to: str
    at: str


class Delay(_Table, frozen=True):
    train: str
    minutes: _Minutes


class Failure(_Table, frozen=True):
    train: str
    of: Literal["radio", "terminal"]
    at: str


class Outage(_Table, frozen=True):
    crossing: str
    start: str
    end: str
    dark: bool = False


class Breakdown(_Table, frozen=True):
    train: str
    at: str
    assisted_by: str


class Coupling(_Table, frozen=True):
    train: str
    to: str


class Splitting(_Table, frozen=True):
    train: str
    off: str


class Mistake(_Table, frozen=True):
    train: str
    place: str
    kind: Lapse
    length_m: TrainLength | None = None
    keys_arrival: bool = False


class WrongPermission(_Table, frozen=True):
    train: str
    to: str
    at: str
    believes_arrived: str | None = None
    overrides: str | None = None
    insists: bool = False


class Slippery(_Table, frozen=True):
    train: str
    grip_m_s2: Annotated[float, Meta(ge=0.05, le=2)]
    known: bool = False


class WeakPoints(_Table, frozen=True):
    place: str
    derails_above_kmh: Speed


class EventsFile(_Table, frozen=True, kw_only=True):
    format: int
    unequipped: tuple[str, ...] = ()
    extra: tuple[str, ...] = ()
    cancelled: tuple[str, ...] = ()
    closure: tuple[Closure, ...] = ()
    restriction: tuple[Restriction, ...] = ()
    shunting: tuple[Shunting, ...] = ()
    delay: tuple[Delay, ...] = ()
    failure: tuple[Failure, ...] = ()
    outage: tuple[Outage, ...] = ()
    breakdown: tuple[Breakdown, ...] = ()
    coupling: tuple[Coupling, ...] = ()
    splitting: tuple[Splitting, ...] = ()
    mistake: tuple[Mistake, ...] = ()
    wrong_permission: tuple[WrongPermission, ...] = ()
    slippery: tuple[Slippery, ...] = ()
    weak_points: tuple[WeakPoints, ...] = ()
    shadow: tuple[Shadow, ...] = ()
    drift: tuple[Drift, ...] = ()
    gnss_log: tuple[GnssLog, ...] = ()
    one_antenna: tuple[str, ...] = ()
    parting: tuple[Parting, ...] = ()
    restore: tuple[Restore, ...] = ()
    slip: tuple[Slip, ...] = ()
    on_sight: tuple[OnSight, ...] = ()
    sends_stop: bool = True
    owns_up: bool = True
    sight_m: Annotated[float, Meta(ge=0, le=2_000)] = 0.0
