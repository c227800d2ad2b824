"""Why a fix is not believed."""

from enum import Enum

from radioblock.language import mark


class Doubt(Enum):
    NO_FIX = mark("no fix")
    NO_SPEED = mark("the receiver gives no speed of its own")
    DISAGREE = mark("the receivers disagree")
    POOR = mark("the receiver admits a large error")
    BAD_DATE = mark("the receiver's date is wrong")
    STALE = mark("the fix is stale")
    FROZEN = mark("the fix is frozen")
    SPEED = mark("the speed is impossible")
    DEAD_RECKONING = mark("the receiver has guessed for too long")
    OFF_TRACK = mark("the fix is off the track")
    AMBIGUOUS = mark("the line passes here twice")
    JUMP = mark("the fix has jumped")
    DRIFT = mark("the fix disagrees with the distance run")
    PROBATION = mark("waiting for more fixes to agree")
