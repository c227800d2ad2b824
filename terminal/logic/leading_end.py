"""On which side of its antenna the train lies. That expires with whatever could have changed it."""

from enum import IntEnum

from radioblock.permission import Permission


class Body(IntEnum):
    """Counted in the permission's direction."""

    BEHIND = -1
    EITHER_SIDE = 0
    AHEAD = 1


class LeadingEnd:
    def __init__(self) -> None:
        self.body = Body.EITHER_SIDE

    def has_led(self) -> None:
        """A train that is driven along its way has its antenna leading, unless the cab has changed since."""
        if self.body is not Body.AHEAD:
            self.body = Body.BEHIND

    def change_cab(self) -> None:
        self.body = Body(-self.body)

    def follow(self, held: Permission | None, *, turned: bool) -> None:
        if held is None or not held.length_known or held.shunting or held.on_sight:
            self.body = Body.EITHER_SIDE
        elif turned:  # without a change of cab, the antenna may have been switched unseen
            self.body = Body.BEHIND if self.body is Body.AHEAD else Body.EITHER_SIDE
