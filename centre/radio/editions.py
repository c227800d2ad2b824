"""A terminal cannot read a kind of refusal that is newer than itself, and would drop the whole message."""

from radioblock import refusals
from radioblock.line.model import Section
from radioblock.messages import EDITION
from radioblock.permission import Track
from radioblock.refusals import Refusal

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


def readable(obstacle: Refusal, edition: int, here: Section | Track) -> Refusal:
    """To an older terminal a new kind is told as a closure, with its own words as the reason.

    `here` is what is called closed where the obstacle names no section or track.
    """
    if edition >= EDITION or type(obstacle).__name__ in _KNOWN_TO_ALL:
        return obstacle
    named = getattr(obstacle, "resource", None)
    return refusals.Closed(named if isinstance(named, Section | Track) else here, str(obstacle).rstrip("."))
