"""Why the centre says no. A refusal names the obstacle, and says whether it clears by itself."""

from collections.abc import Sequence
from typing import ClassVar

import msgspec

from radioblock.language import mark, tr
from radioblock.line.model import STOPPING_MARGIN_M, Section
from radioblock.movement.permission import Resource, Restriction, Throat, Track


class _Refusal(msgspec.Struct, frozen=True, tag=True):
    clears_by_itself: ClassVar[bool] = False
    text: ClassVar[str]

    def __str__(self) -> str:
        return tr(self.text, margin_m=STOPPING_MARGIN_M, **msgspec.structs.asdict(self))


class SectionHeld(_Refusal, frozen=True):
    clears_by_itself = True
    text = mark("Train {holder} holds the section {section}.")
    section: Section
    holder: str


class ThroatHeld(_Refusal, frozen=True):
    clears_by_itself = True
    text = mark("Train {holder} holds the points at {throat.place}.")
    throat: Throat
    holder: str


class TrackHeld(_Refusal, frozen=True):
    clears_by_itself = True
    text = mark("Train {holder} holds {track}.")
    track: Track
    holder: str


class SimultaneousEntry(_Refusal, frozen=True):
    clears_by_itself = True
    text = mark("Train {holder} is entering {place}, where trains enter one at a time.")
    place: str
    holder: str


class StillUnderWay(_Refusal, frozen=True):
    clears_by_itself = True
    text = mark("Train {train} must first arrive and release the way behind it.")
    train: str


class BeingTakenBack(_Refusal, frozen=True):
    clears_by_itself = True
    text = mark("The permission of train {train} is being taken back.")
    train: str


class NotAccepted(_Refusal, frozen=True):
    text = mark("The signaller at {station} has not accepted the train.")
    station: str


class Stopped(_Refusal, frozen=True):
    text = mark("Train {train} is under an emergency STOP.")
    train: str


class NotStopped(_Refusal, frozen=True):
    text = mark("Train {train} is under no STOP.")
    train: str


class TooLong(_Refusal, frozen=True):
    text = mark(
        "The train needs {length_m:g} m, and {margin_m:g} m to stop in, but {track} has {usable_m:g} m."
    )
    track: Track
    length_m: float
    usable_m: float


class NotLoggedIn(_Refusal, frozen=True):
    text = mark("Train {train} is not logged in.")
    train: str


class NumberInUse(_Refusal, frozen=True):
    text = mark("Train {train} is logged in already.")
    train: str


class VehicleInUse(_Refusal, frozen=True):
    text = mark("Vehicle {vehicle} is logged in as train {holder}.")
    vehicle: str
    holder: str


class NoSuchDopravna(_Refusal, frozen=True):
    text = mark("The line has no dopravna {place}.")
    place: str


class NoSuchTrack(_Refusal, frozen=True):
    text = mark("{track.place} has no track {track.name}.")
    track: Track


class NotAStation(_Refusal, frozen=True):
    text = mark("{place} has no signaller to accept a train.")
    place: str


class NoWayOn(_Refusal, frozen=True):
    text = mark("The permission cannot go on from {end} to {place}.")
    end: str
    place: str


class NotInPermission(_Refusal, frozen=True):
    text = mark("The permission of train {train} has no such place to arrive at or end in.")
    train: str


class NothingToTakeBack(_Refusal, frozen=True):
    text = mark("Nothing is to be taken back from train {train}.")
    train: str


class TerminalAnswers(_Refusal, frozen=True):
    text = mark("Train {train} has a terminal, and only the terminal can say that.")
    train: str


class Denied(_Refusal, frozen=True):
    text = mark("The dispatcher has denied the request.")


class NotInCommand(_Refusal, frozen=True):
    text = mark("You are only watching. Take over the shift first.")


class ShiftHeld(_Refusal, frozen=True):
    text = mark("{holder} is in command, and must hand the shift over.")
    holder: str


class NotPresent(_Refusal, frozen=True):
    text = mark("{name} has no console open.")
    name: str


class NoReason(_Refusal, frozen=True):
    text = mark("This needs a written reason.")


class NotCondemned(_Refusal, frozen=True):
    text = mark("The emergency release of train {train} has not been prepared.")
    train: str


class NoAnswer(_Refusal, frozen=True):
    text = mark("The centre did not answer. Once it is back, look whether this was done.")


class Shunting(_Refusal, frozen=True):
    clears_by_itself = True
    text = mark("Train {holder} is shunting at {place}.")
    place: str
    holder: str


class PointsUnsecured(_Refusal, frozen=True):
    clears_by_itself = True
    text = mark("Train {holder} has not confirmed that the points at {throat.place} are back to normal.")
    throat: Throat
    holder: str


class BoxedIn(_Refusal, frozen=True):
    clears_by_itself = True
    text = mark("Train {holder} is in the way on {resource}.")
    resource: Resource
    holder: str


class CrossingAhead(_Refusal, frozen=True):
    clears_by_itself = True
    text = mark("It crosses train {holder} at {place}. Wait for that, or move the crossing by order.")
    place: str
    holder: str


class OutOfTurn(_Refusal, frozen=True):
    clears_by_itself = True
    text = mark("Train {holder} enters {place} first. Wait for that, or change the order of entry.")
    place: str
    holder: str


class MustReport(_Refusal, frozen=True):
    clears_by_itself = True
    text = mark("Train {train} must first report at {place}.")
    train: str
    place: str


class PointsAbandoned(_Refusal, frozen=True):
    text = mark("Nobody has confirmed that the points at {throat.place} are back to normal.")
    throat: Throat


class Closed(_Refusal, frozen=True):
    text = mark("{resource} is closed: {reason}.")
    resource: Section | Track
    reason: str


class NotHeeded(_Refusal, frozen=True):
    text = mark("The driver has not acknowledged {restriction}.")
    restriction: Restriction


class NotTheOccupant(_Refusal, frozen=True):
    text = mark("The number typed does not match what is on {resource} ({occupants}).")
    resource: Resource
    occupants: str


class OccupantMayMove(_Refusal, frozen=True):
    text = mark("Train {train} must first be at rest, or be left in its section by an emergency release.")
    train: str


class NotTogether(_Refusal, frozen=True):
    text = mark("Trains {train} and {other} do not stand together.")
    train: str
    other: str


class BadLength(_Refusal, frozen=True):
    text = mark("A train cannot be {length_m:g} m long.")
    length_m: float


class NotShunting(_Refusal, frozen=True):
    text = mark("Train {train} is not shunting.")
    train: str


class NothingToSecure(_Refusal, frozen=True):
    text = mark("Those points are not waiting to be secured.")


class NotInForce(_Refusal, frozen=True):
    text = mark("That is not in force.")


class TooMany(_Refusal, frozen=True):
    text = mark("No more than {limit} speed restrictions can be in force.")
    limit: int


class NotInSection(_Refusal, frozen=True):
    text = mark("The section {section} has no km {km:.3f}.")
    km: float
    section: Section


class NotInTimetable(_Refusal, frozen=True):
    text = mark("Train {train} is not in today's timetable. Check the number.")
    train: str


class Cancelled(_Refusal, frozen=True):
    text = mark("Train {train} is cancelled today.")
    train: str


class NoMainKeys(_Refusal, frozen=True):
    text = mark("Train {train} has points to work, and no main keys.")
    train: str


class KeysOut(_Refusal, frozen=True):
    text = mark("Train {holder} has the set {keys}.")
    keys: str
    holder: str


class NoCrossing(_Refusal, frozen=True):
    text = mark("Trains {train} and {other} have no crossing to move there.")
    train: str
    other: str


class NoTurnToChange(_Refusal, frozen=True):
    text = mark("Train {train} is not waiting for train {other} to enter {place} first.")
    train: str
    other: str
    place: str


class NeverTogether(_Refusal, frozen=True):
    text = mark(
        "Train {other} has not failed, and is not timed to be where train {train} would join or leave it."
    )
    train: str
    other: str


class CannotCross(_Refusal, frozen=True):
    text = mark("{place} has no loop, or is not on both trains' way.")
    place: str


class DeliverFirst(_Refusal, frozen=True):
    text = mark("Train {train} must now wait, so it gets order {number} first.")
    train: str
    number: int


class PermittedBeyond(_Refusal, frozen=True):
    text = mark("Train {train} has already left {place}, or has permission to leave it.")
    train: str
    place: str


class NotPermittedTo(_Refusal, frozen=True):
    text = mark("Train {train} has no permission into {place}. Ask the driver where the train is.")
    train: str
    place: str


class NeedsTheLink(_Refusal, frozen=True):
    text = mark(
        "The terminal of train {train} cannot be told of that. Wait for its link, or work it by voice."
    )
    train: str


class OrderOutstanding(_Refusal, frozen=True):
    text = mark("Order {number} for these trains is not in effect yet. Dictate or withdraw it first.")
    number: int


class JournalUnwritable(_Refusal, frozen=True):
    text = mark("The centre cannot write its journal, so it decides nothing: {cause}.")
    cause: str


class InDoubt(_Refusal, frozen=True):
    text = mark("A vehicle may be on {resource}, which is in doubt.")
    resource: Resource


class Astray(_Refusal, frozen=True):
    text = mark("Train {train} may be outside its permission. Its place must first be established.")
    train: str


class NumberInDoubt(_Refusal, frozen=True):
    text = mark("Track is still in doubt for train {train}. Clear that, or use another number.")
    train: str


class Unaccounted(_Refusal, frozen=True):
    text = mark("The journal has lost its latest entries, and the line is not yet accounted for.")


class Unplaced(_Refusal, frozen=True):
    text = mark("Nobody has yet said where train {train} stands.")
    train: str


class RollCall(_Refusal, frozen=True):
    clears_by_itself = True
    text = mark("The centre has restarted, and has not yet heard from train {train}.")
    train: str


class AlreadyInDoubt(_Refusal, frozen=True):
    text = mark("That is in doubt already.")


class Overhangs(_Refusal, frozen=True):
    clears_by_itself = True
    text = mark("Train {holder} may be too long to stand wholly on {track}.")
    track: Track
    holder: str


class LengthUnknown(_Refusal, frozen=True):
    clears_by_itself = True
    text = mark("The length of train {train} must first be entered.")
    train: str


class WayOutUnknown(_Refusal, frozen=True):
    text = mark("Ask the driver of train {train} on which side of train {other} it stands.")
    train: str
    other: str


class NeedsAWord(_Refusal, frozen=True):
    text = mark("This needs the recorded word of someone who is there, taken since the last change.")


class NeedsTheCode(_Refusal, frozen=True):
    text = mark("This needs the release code that the terminal of train {train} shows, or the driver's word.")
    train: str


class WrongCode(_Refusal, frozen=True):
    text = mark("That is not the code of train {train} for this release. Ask which train is calling.")
    train: str


class StopUnconfirmed(_Refusal, frozen=True):
    text = mark("Train {train} is not known to stand. Wait for its terminal, or record its driver's word.")
    train: str


class StopNotHeard(_Refusal, frozen=True):
    text = mark("The terminal of train {train} must first confirm a STOP, or be given up for voice working.")
    train: str


class Impossible(_Refusal, frozen=True):
    text = mark("That cannot be so: train {train} was at km {km:.2f}, at {kmh:.0f} km/h, {age_s:.0f} s ago.")
    train: str
    km: float
    kmh: float
    age_s: float


class StillReported(_Refusal, frozen=True):
    text = mark("The terminal of train {train} still reports it.")
    train: str


class PointsAhead(_Refusal, frozen=True):
    text = mark("Train {train} must first release the points at {place}.")
    train: str
    place: str


Refusal = (
    SectionHeld
    | ThroatHeld
    | TrackHeld
    | SimultaneousEntry
    | StillUnderWay
    | BeingTakenBack
    | NotAccepted
    | Stopped
    | NotStopped
    | TooLong
    | NotLoggedIn
    | NumberInUse
    | VehicleInUse
    | NoSuchDopravna
    | NoSuchTrack
    | NotAStation
    | NoWayOn
    | NotInPermission
    | NothingToTakeBack
    | TerminalAnswers
    | Denied
    | NotInCommand
    | ShiftHeld
    | NotPresent
    | NoReason
    | NotCondemned
    | NoAnswer
    | Shunting
    | PointsUnsecured
    | BoxedIn
    | CrossingAhead
    | OutOfTurn
    | NoTurnToChange
    | NeverTogether
    | MustReport
    | PointsAbandoned
    | Closed
    | NotHeeded
    | NotTheOccupant
    | OccupantMayMove
    | NotTogether
    | BadLength
    | NotShunting
    | NothingToSecure
    | NotInForce
    | TooMany
    | NotInSection
    | NotInTimetable
    | Cancelled
    | NoMainKeys
    | KeysOut
    | NoCrossing
    | CannotCross
    | DeliverFirst
    | PermittedBeyond
    | NotPermittedTo
    | NeedsTheLink
    | OrderOutstanding
    | JournalUnwritable
    | InDoubt
    | Astray
    | NumberInDoubt
    | Unaccounted
    | Unplaced
    | RollCall
    | AlreadyInDoubt
    | Overhangs
    | LengthUnknown
    | WayOutUnknown
    | NeedsAWord
    | NeedsTheCode
    | WrongCode
    | StopUnconfirmed
    | StopNotHeard
    | Impossible
    | StillReported
    | PointsAhead
)


def obstacles_in_words(obstacles: Sequence[Refusal]) -> str:
    """One sentence for each train in the way, and one for all that is in doubt, each about a section if it
    concerns one, and every other obstacle."""
    told: dict[object, Refusal] = {}
    for obstacle in sorted(
        obstacles, key=lambda each: (not _is_of_a_section(each), isinstance(each, ThroatHeld))
    ):
        kind = InDoubt if isinstance(obstacle, InDoubt) else obstacle
        told.setdefault(getattr(obstacle, "holder", kind), obstacle)
    return " ".join(map(str, told.values()))


def _is_of_a_section(obstacle: Refusal) -> bool:
    return (
        isinstance(obstacle.resource, Section)
        if isinstance(obstacle, InDoubt)
        else isinstance(obstacle, SectionHeld)
    )
