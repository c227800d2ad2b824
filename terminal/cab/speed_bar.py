"""The speed against the permitted and announced ones, at a glance."""

from rich.text import Text
from textual.widget import Widget

from radioblock.units import KMH
from terminal.display import Display

_EVERY_KMH = 10


class SpeedBar(Widget):
    def __init__(self, line_speed_kmh: float) -> None:
        super().__init__()
        self._top_kmh = (int(line_speed_kmh) // _EVERY_KMH + 2) * _EVERY_KMH
        self._speeds_mps: tuple[float | None, float | None, float | None] = (None, None, None)

    def show(self, display: Display) -> None:
        self._speeds_mps = (display.speed_mps, display.permitted_mps, display.announced_mps)
        self.refresh()

    def render(self) -> Text:
        width = self.size.width

        def column(kmh: float) -> int:
            return min(round(kmh / self._top_kmh * (width - 1)), width - 1)

        speed, permitted, announced = (None if mps is None else column(mps / KMH) for mps in self._speeds_mps)
        bar = Text(no_wrap=True)
        for at in range(width):
            if at == permitted:
                bar.append("┃", "bold white")
            elif at == announced:
                bar.append("▽", "bold yellow")
            elif speed and at <= speed:
                bar.append(*(("▓", "red") if permitted is not None and at > permitted else ("█", "green")))
            else:
                bar.append("·", "grey50")
        scale = ""
        for kmh in range(0, self._top_kmh, _EVERY_KMH):
            scale = scale.ljust(column(kmh)) + str(kmh)
        return Text.assemble(bar, "\n", (scale[:width], "dim"), no_wrap=True)
