"""What the terminal itself says to a key that it will not act on."""

from enum import Enum

from radioblock.language import mark, tr


class Notice(Enum):
    NO_CONTACT = mark("The centre has not answered yet.")
    NOT_LOGGED_IN = mark("Log in first.")
    LOGGED_IN = mark("The train is logged in already.")
    NO_SUCH_DOPRAVNA = mark("The line has no such dopravna.")
    NO_SUCH_TRACK = mark("That dopravna has no such track.")
    ALREADY_PERMITTED = mark("That dopravna is in the permission already.")
    NOT_IN_PERMISSION = mark("The permission does not lead into that dopravna.")
    STILL_MOVING = mark("Stop the train first.")
    STILL_UNDER_WAY = mark("Arrive and release first.")
    NOT_STARTED = mark("The train has not set out on this permission.")
    PARTED = mark("The train is not whole, so nothing can be released.")
    ASTRAY = mark("The train may be outside its permission. Call the dispatcher.")
    NOT_THE_END = mark("The permission does not end there.")
    POINTS_NOT_WORKED = mark("The points into this track were to be worked. Check the track, then press 7.")
    TOO_LONG = mark("The train is too long to be wholly on that track.")
    NOT_NOW = mark("That cannot be done in this mode.")
    NOT_SHUNTING = mark("The train is not shunting.")
    KEY_MISSING = mark("The key is not back in its lock.")
    NO_POINTS = mark("There are no points to work or to confirm.")
    POINTS_AHEAD = mark("The train has not passed the points yet.")
    WRONG_CODE = mark("That code is not for this train and route, or has been used. Nothing has changed.")
    GNSS_REFUSES = mark("GNSS says that the train is not there.")
    GNSS_WARNS = mark("GNSS says that the train is not there. If you are sure, enter it again.")

    @property
    def words(self) -> str:
        return tr(self.value)
