"""The terminal's side of a permission: the centre's word, with what has happened on the train since."""

from msgspec.structs import replace

from radioblock.movement.permission import Permission, Restriction, TakingBack, Work
from radioblock.radio.messages import Authority, TakeBackReply


class Holding:
    def __init__(self, granted: Permission, before: "Holding | None" = None) -> None:
        self.granted = granted
        self.by_code = False
        """`granted` reaches further than the centre has said over the link."""
        self.salt = b""
        self.restrictions: tuple[Restriction, ...] = ()
        self.released_step = granted.first_step
        self.reply: TakeBackReply | None = None
        self.secured: tuple[Work, ...] = ()
        self._inherited = granted.to_work
        """From before this terminal started, so it cannot know whether they were touched."""
        self.heeded: frozenset[int] = frozenset()
        self._unjournalled_stop: int = before._unjournalled_stop if before else 0
        self.has_stray_stop = False
        """It keeps such a STOP though the centre shows none. Only a STOP that is journalled can be lifted."""

    def update(self, authority: Authority) -> None:
        """For the same login. What was given back stays given back, though the centre has yet to hear."""
        granted = authority.permission
        assert granted
        # It was sent before a permission by voice that the train has since used, or from an older journal.
        is_outdated = granted.last_step < self.released_step or granted.serial < self.granted.serial
        if granted.stop and (authority.unjournalled or not is_outdated):
            self._unjournalled_stop = granted.stop * authority.unjournalled
        self.has_stray_stop = bool(self._unjournalled_stop and not granted.stop)
        if self.has_stray_stop:
            granted = replace(granted, stop=self._unjournalled_stop)
        if is_outdated:
            self.granted = replace(self.granted, stop=self.granted.stop or granted.stop)
            return
        self.granted, self.by_code = granted, False
        self.salt, self.restrictions = authority.salt, authority.restrictions
        self.released_step = max(self.released_step, granted.first_step)
        self.secured = tuple(work for work in self.secured if work in granted.to_work)
        self.heeded = self.heeded.union(granted.heeded) & {each.number for each in self.restrictions}

    @property
    def open_question(self) -> TakingBack | None:
        """A taking back that has no answer yet."""
        asked = self.granted.taking_back
        return None if asked and self.reply and self.reply.serial == asked.serial else asked

    def answer(self, stands_short: bool) -> None:
        assert self.open_question
        asked = self.open_question
        self.reply = TakeBackReply(asked.serial, stands_short)
        if stands_short:  # which is never said with the key out
            dropped = (work for work in self.granted.to_work if work.step > asked.last_step)
            self.secured += tuple(work for work in dropped if work not in self._inherited + self.secured)

    def release(self, step: int) -> None:
        self.released_step = step

    def heed(self, restriction: Restriction) -> None:
        self.heeded |= {restriction.number}

    def secure(self, work: Work) -> None:
        self.secured += (work,)

    def lengthen_by_code(self, longer: Permission) -> None:
        self.granted, self.by_code = replace(longer, to_work=(*self.secured, *longer.to_work)), True
        self.released_step = longer.first_step

    def usable(self) -> Permission:
        """What the train may use. A part that is asked back is left out, unless the train has declined."""
        held, asked = self.granted, self.granted.taking_back
        given_up = asked and (self.open_question or (self.reply and self.reply.stands_short))
        # Only an open question can ask for a step that the train has left, and it is declined at once.
        if asked and given_up and self.released_step <= asked.last_step:
            held = held.up_to(asked.last_step)
        if asked and not self.open_question:  # answered, though the centre may have yet to hear
            held = replace(held, taking_back=None)
        to_work = tuple(work for work in held.to_work if work not in self.secured)
        return replace(held.from_step(self.released_step), to_work=to_work)
