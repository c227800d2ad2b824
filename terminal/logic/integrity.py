"""Whether the train is whole, as far as the terminal can vouch for that."""


class Integrity:
    def __init__(self, loop_is_closed: bool | None) -> None:
        self.loop_is_closed = loop_is_closed
        """None if nothing watches the train's integrity."""
        self.has_parted = loop_is_closed is False
        """The loop has been open. One that closes again may close on the front part alone."""
        self.started_under_way = False
        """The terminal cannot know that the train has stayed whole since its last release."""

    @property
    def is_proven(self) -> bool:
        return bool(self.loop_is_closed) and not (self.has_parted or self.started_under_way)

    def sense(self, loop_is_closed: bool | None) -> None:
        self.loop_is_closed = loop_is_closed
        self.has_parted |= loop_is_closed is False

    def start_under_way(self) -> None:
        self.started_under_way = True

    def confirm_by_release(self) -> None:
        self.started_under_way = False

    def take_as_a_new_train(self) -> None:
        self.has_parted = self.loop_is_closed is False
