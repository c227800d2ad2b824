"""Words dictated to a driver that he has not read back rightly.

A dictation is written down before its words are shown, so whatever breaks the call off leaves it standing.
It outlives the day. It stands until it is read back, or until the words have ceased to matter.
"""

from collections.abc import Callable
from dataclasses import dataclass

from d3_rules.entries import Dictation, Matter, Reply
from radioblock.movement.permission import Permission


@dataclass(slots=True)
class ReadBacks:
    awaited: tuple[Dictation, ...] = ()

    def write(self, dictation: Dictation) -> None:
        """The words of a permission run to its end, so they stand for any that began later."""

        def is_superseded(each: Dictation) -> bool:
            if (each.train, each.matter) != (dictation.train, dictation.matter):
                return False
            if each.matter is Matter.PERMISSION:
                return each.number >= dictation.number
            return each.number == dictation.number

        self._settle(is_superseded)
        if dictation.reply is not Reply.RIGHT:
            self.awaited += (dictation,)

    def settle(self, matter: Matter, number: int, train: str | None = None) -> None:
        """Stops awaiting the read-back of this order or restriction, from one train or from all."""
        self._settle(
            lambda each: (each.matter, each.number) == (matter, number) and train in (None, each.train)
        )

    def void_permission(self, train: str) -> None:
        self._settle(lambda each: (each.train, each.matter) == (train, Matter.PERMISSION))

    def follow(self, train: str, before: Permission | None, after: Permission | None) -> None:
        """Settles what is moot once `train` holds `after`. With None, its run has ended."""

        def is_moot(dictation: Dictation) -> bool:
            if after is None:
                return True
            if dictation.matter is Matter.RESTRICTION:
                has_arrived = after.at_rest and before is not None and not before.at_rest
                return has_arrived or dictation.number in after.heeded
            if dictation.matter is Matter.ORDER or after.shunting:
                return False
            return after.at_rest or after.failed or after.last_step <= dictation.number

        self._settle(lambda each: each.train == train and is_moot(each))

    def _settle(self, is_settled: Callable[[Dictation], bool]) -> None:
        self.awaited = tuple(each for each in self.awaited if not is_settled(each))
