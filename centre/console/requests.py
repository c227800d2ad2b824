"""The requests that wait for the dispatcher, each with what granting it would do, or what is in the way."""

from rich.text import Text

from centre.console.colours import ALERT
from centre.console.listing import Listing
from centre.desk.view import RequestView, View
from centre.desk.wording import advice_in_words, order_in_words, request_in_words
from radioblock.language import tr
from radioblock.movement.refusals import NotAccepted, obstacles_in_words
from radioblock.units import duration


class Requests(Listing):
    def __init__(self) -> None:
        super().__init__(tr("Requests"), tr("No train is asking."), elastic={2: 1})
        self._requests: dict[str, RequestView] = {}

    @property
    def marked(self) -> RequestView | None:
        return self._requests.get(self.chosen or "")

    def show_view(self, view: View) -> None:
        """A train that asks for something else has made another request."""
        self._requests = {repr((each.caller, each.train, each.request)): each for each in view.requests}
        self.show({key: _cells(request) for key, request in self._requests.items()}, view.time)


def _cells(request: RequestView) -> list[Text]:
    if advice := request.advice:
        sign = ("★ ", "bold green") if advice.order else ("‖ ", "bold yellow")
        outlook = Text.assemble(sign, advice_in_words(advice))
    elif not request.obstacles:
        outlook = Text.assemble(("✓ " + tr("free") + ": ", "bold green"), order_in_words(request.order))
    elif all(isinstance(obstacle, NotAccepted) for obstacle in request.obstacles):
        outlook = Text.assemble(
            ("☎ " + tr("ask the signaller") + ": ", "bold yellow"), order_in_words(request.order)
        )
    else:
        outlook = Text.assemble(
            ("✗ ", ALERT), request_in_words(request.request), ": ", obstacles_in_words(request.obstacles)
        )
    return [Text(request.train, "bold"), Text(duration(request.waited_s)), outlook]
