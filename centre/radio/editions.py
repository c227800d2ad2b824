"""A terminal cannot read a kind of refusal that is newer than itself, and would drop the whole message."""

from radioblock.line.model import Section
from radioblock.movement import refusals
from radioblock.movement.permission import Track
from radioblock.movement.refusals import Refusal, obstacles_in_words
from radioblock.radio.messages import EDITION

_FIRST_EDITION = """
    SectionHeld ThroatHeld TrackHeld SimultaneousEntry StillUnderWay BeingTakenBack NotAccepted Stopped
    NotStopped TooLong NotLoggedIn NumberInUse VehicleInUse NoSuchDopravna NoSuchTrack NotAStation
    NoWayOn NotInPermission NothingToTakeBack TerminalAnswers Denied NotInCommand ShiftHeld NotPresent
    NoReason NotCondemned NoAnswer Shunting PointsUnsecured BoxedIn CrossingAhead MustReport
    PointsAbandoned Closed NotHeeded NotTheOccupant OccupantMayMove NotTogether BadLength NotShunting
    NothingToSecure NotInForce TooMany NotInSection NotInTimetable Cancelled NoMainKeys KeysOut
    NoCrossing CannotCross DeliverFirst PermittedBeyond NotPermittedTo NeedsTheLink OrderOutstanding
    JournalUnwritable
"""
_KNOWN_TO_ALL = frozenset(_FIRST_EDITION.split())


def readable(obstacles: tuple[Refusal, ...], edition: int, here: Section | Track) -> tuple[Refusal, ...]:
    """To an older terminal new kinds are told as one closure of `here`, with their words as its reason."""
    newer = [each for each in obstacles if edition < EDITION and type(each).__name__ not in _KNOWN_TO_ALL]
    if not newer:
        return obstacles
    closure = refusals.Closed(here, obstacles_in_words(newer).rstrip("."))
    return (closure, *(each for each in obstacles if each not in newer))
