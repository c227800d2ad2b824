"""What the driver has asked of the centre. There is one request at a time."""

from typing import Final

from radioblock.movement.refusals import Refusal
from radioblock.radio.messages import AskEndShunting, AskLogout, AskRenumber, Authority, Request

_GIVING_UP: Final = AskLogout | AskRenumber | AskEndShunting


class Requests:
    def __init__(self) -> None:
        self.waiting: Request | None = None
        self.number = 0
        self.obstacles: tuple[Refusal, ...] = ()
        """What the centre says to the last request."""

    @property
    def gives_up_permission(self) -> bool:
        """The centre may have acted on such a request already, so it stands until the centre answers."""
        return self.waiting is not None and isinstance(self.waiting, _GIVING_UP)

    def ask(self, request: Request | None) -> None:
        """None withdraws the one that waits."""
        self.waiting, self.obstacles = request, ()
        self.number += 1

    def hear(self, authority: Authority) -> Request | None:
        """The request that this authority has met, if any."""
        request, answer = self.waiting, authority.answer
        if request and request.met_by(authority.permission):
            self.waiting, self.obstacles = None, ()
            return request
        if request:
            answer = answer if answer and answer.request_id == self.number else None
            self.obstacles = answer.obstacles if answer else ()
            self.waiting = None if answer and answer.final else request
        return None
