"""One figure, as large as the screen allows."""

from rich.text import Text
from textual.app import RenderResult
from textual.widget import Widget

_DOTS = {
    "0": "### #.# #.# #.# ###",
    "1": ".#. ##. .#. .#. ###",
    "2": "### ..# ### #.. ###",
    "3": "### ..# ### ..# ###",
    "4": "#.# #.# ### ..# ..#",
    "5": "### #.. ### ..# ###",
    "6": "### #.. ### #.# ###",
    "7": "### ..# ..# ..# ..#",
    "8": "### #.# ### #.# ###",
    "9": "### #.# ### ..# ###",
    ".": ". . . . #",
    "-": "... ... ### ... ...",
}
_DOTS_HIGH = 5
_HALVES = {"..": " ", "#.": "▀", ".#": "▄", "##": "█"}


class Gauge(Widget):
    def __init__(self, title: str, widest: str) -> None:
        """The digits keep one size, at which `widest` would fit."""
        super().__init__()
        self.border_title = title
        self._widest = widest
        self.figure = "-"

    def show(self, figure: str, unit: str) -> None:
        self.border_subtitle = Text(unit)
        if figure != self.figure:
            self.figure = figure
            self.refresh()

    def render(self) -> RenderResult:
        dots_wide = max(len(_dots(figure)[0]) for figure in (self.figure, self._widest))
        scale = max(min(self.size.width // dots_wide, 2 * self.size.height // _DOTS_HIGH), 1)
        # A character cell is two dots high, which makes the dots square.
        rows = ["".join(dot * scale for dot in row) for row in _dots(self.figure) for _ in range(scale)]
        rows += ["." * len(rows[0])] * (len(rows) % 2)
        pairs = zip(rows[::2], rows[1::2], strict=True)
        return Text(
            "\n".join("".join(_HALVES[a + b] for a, b in zip(*pair, strict=True)) for pair in pairs),
            no_wrap=True,
        )


def _dots(figure: str) -> list[str]:
    return [".".join(_DOTS[char].split()[row] for char in figure) for row in range(_DOTS_HIGH)]
