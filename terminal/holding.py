"""The terminal's side of a permission: the centre's word, less what the train has since given back."""

from msgspec.structs import replace

from radioblock.messages import TakeBackReply
from radioblock.permission import Permission, TakingBack


class Holding:
    def __init__(self, granted: Permission) -> None:
        self.granted = granted
        self.released_step = granted.first_step
        self.reply: TakeBackReply | None = None

    def update(self, granted: Permission) -> None:
        """For the same login. What was given back stays given back, though the centre has yet to hear."""
        self.granted = granted
        self.released_step = max(self.released_step, granted.first_step)

    @property
    def open_question(self) -> TakingBack | None:
        """A taking back that has no answer yet."""
        asked = self.granted.taking_back
        return None if asked and self.reply and self.reply.serial == asked.serial else asked

    def answer(self, stands_short: bool) -> None:
        assert self.open_question
        self.reply = TakeBackReply(self.open_question.serial, stands_short)

    def usable(self) -> Permission:
        """What the train may use. A part that is asked back is left out, unless the train has declined."""
        granted, last_step = self.granted, self.granted.last_step
        if granted.taking_back and (self.open_question or (self.reply and self.reply.stands_short)):
            last_step = granted.taking_back.last_step
        if self.released_step > last_step:
            # Only an open question can ask for a step that the train has left, and it is declined at once.
            last_step = granted.last_step
        route = granted.between(self.released_step, last_step)
        return replace(granted, route=route, first_step=self.released_step)
