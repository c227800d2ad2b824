"""How a driver deals with the dispatcher: through a terminal, or by voice."""

from typing import Protocol

from radioblock.line.model import Dopravna, LevelCrossing
from radioblock.movement.permission import Permission, Restriction, Work
from radioblock.radio.messages import Request
from sim.world.body import Body


class Cab(Protocol):
    by_voice: bool
    vehicle: str | None
    """The name of its terminal."""
    reporting_s: float
    """The time from standing still to having reported the arrival."""
    dispatch_s: float
    """The time from a permission to moving off."""
    short_of_the_board_m: float
    """Where its driver stops. Under supervision he needs more room than by eye."""
    permission: Permission | None
    restrictions: tuple[Restriction, ...]
    cautions: list[LevelCrossing]
    """The faulty or silent level crossings that the driver knows of."""
    permitted_mps: float
    curve_mps: float
    """What the braking curves alone permit."""
    brakes: bool
    wake_s: float

    @property
    def on_sight(self) -> bool:
        """The way ahead may not be clear."""

    @property
    def in_trouble(self) -> bool:
        """The display says that the train is astray or has parted, and to call the dispatcher."""

    @property
    def is_logged_out(self) -> bool: ...

    def give_up(self) -> None:
        """The train is to be worked by voice from now on."""

    def step(self, body: Body, now_s: float) -> None:
        """The equipment's second, before the driver acts."""

    def attend(
        self, body: Body, within_permission: bool, now_s: float, *, heedless: bool, by_reflex: bool
    ) -> bool:
        """Answers whatever the display asks. A `heedless` driver at most presses Enter `by_reflex`.

        True if he had to read where his permission ends.
        """

    def want(self, request: Request, now_s: float) -> bool:
        """Asks, unless that is done already. True once the request is met."""

    def report_arrival(self, place: Dopravna, now_s: float) -> bool:
        """True once all behind the train is released."""

    def take_key(self, now_s: float) -> None: ...

    def confirm_normal(self, work: Work, now_s: float) -> None: ...

    def open_controller(self, now_s: float) -> None: ...
