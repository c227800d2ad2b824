"""One variant of a dopravna: its figures as they are typed, and the intervals that they give."""

from dataclasses import replace

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Grid
from textual.widgets import Input, Label, Select

from dispatching.practice import Reporting
from dispatching.times.sums import Entry, Intervals
from intervals.exports.intervals import reporting_in_words
from intervals.quantities import parse_quantity
from radioblock.errors import InputError
from radioblock.language import mark, tr

_QUANTITIES = {
    "walk": mark("Walk, m"),
    "approach": mark("Approach, m"),
    "speed": mark("Entry speed, km/h"),
    "office_walk": mark("Walk to the office, m"),
}
_OFFICE_WALK_M = 20
_POINTS = {
    (True, False): mark("by hand"),
    (False, True): mark("self-restoring"),
    (False, False): mark("one at a time"),
}
"""The kinds of points, by whether they are worked by hand and whether trains may enter together."""


class Variant(Grid):
    def __init__(self, title: str, start: Intervals) -> None:
        super().__init__()
        self.border_title, self._start = title, start

    def compose(self) -> ComposeResult:
        entry, practice = self._start.entry, self._start.practice
        yield Label(tr("Points"))
        options = [(tr(words), kind) for kind, words in _POINTS.items()]
        points = (entry.hand_points, entry.simultaneous)
        yield Select(options, value=points, allow_blank=False, compact=True, id="points")
        yield Label(tr("Reports"))
        ways = [(reporting_in_words(each), each) for each in Reporting]
        yield Select(ways, value=practice.reporting, allow_blank=False, compact=True, id="reporting")
        for name, words in _QUANTITIES.items():
            yield Label(Text(tr(words)))
            yield Input(
                f"{self._start.quantities[name] or _OFFICE_WALK_M:g}", max_length=12, compact=True, id=name
            )

    def take(self, other: "Variant") -> None:
        for field in self.query(Input):
            field.value = other.query_one(f"#{field.id}", Input).value
        for choice in self.query(Select):
            choice.value = other.query_one(f"#{choice.id}", Select).value

    def work_out(self) -> Intervals | InputError:
        """Marks each field that is wrong, and shuts those that do not count."""
        kind, reporting = (self.query_one(name, Select).value for name in ("#points", "#reporting"))
        assert isinstance(kind, tuple) and isinstance(reporting, Reporting)
        hand, together = kind
        counts = {"walk": hand, "office_walk": reporting is Reporting.OFFICE}
        values, errors = dict(self._start.quantities), []
        for name, words in _QUANTITIES.items():
            field = self.query_one(f"#{name}", Input)
            field.disabled = not counts.get(name, not together)
            field.remove_class("wrong")
            try:
                if not field.disabled:
                    values[name] = parse_quantity(name, field.value, tr(words))
            except InputError as error:
                field.add_class("wrong")
                errors.append(error)
        entry = Entry(values["walk"], values["approach"], values["speed"], hand, together)
        practice = replace(self._start.practice, reporting=reporting, office_walk_m=values["office_walk"])
        return errors[0] if errors else Intervals(entry, practice)
