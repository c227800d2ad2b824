"""Two variants' intervals side by side, and the working of the one that is chosen."""

from collections.abc import Sequence

from rich.table import Table
from rich.text import Text

from dispatching.times.sums import NAMES, Intervals
from radioblock.errors import InputError
from radioblock.language import tr

Outcome = Intervals | InputError


def results(outcomes: Sequence[Outcome], chosen: str) -> Table:
    table = Table(box=None, padding=(0, 1), header_style="dim")
    table.add_column(tr("Minutes"), min_width=20)
    for header in ("A", tr("rounded"), "B", tr("rounded"), "B − A"):
        table.add_column(header, justify="right", min_width=7)
    for name, (short, _) in NAMES.items():
        sums = [each.named()[name] if isinstance(each, Intervals) else None for each in outcomes]
        cells = []
        for each in sums:
            if each:
                cells += [Text(f"{float(each.minutes):.3f}"), Text(f"{float(each.rounded):.4g}", "bold")]
            else:
                cells += [Text("–")] * 2
        one, other = sums
        change = float(other.rounded - one.rounded) if one and other else 0.0
        cells.append(Text(f"{change:+.4g}", "green" if change < 0 else "yellow") if change else Text())
        table.add_row(Text(f"{'▸' if name == chosen else ' '} {tr(short)}"), *cells)
    return table


def working(outcome: Outcome, chosen: str) -> Table | Text:
    if isinstance(outcome, InputError):
        return Text(str(outcome), "bold red")
    table = Table.grid(padding=(0, 1), expand=True)
    table.add_column(style="dim", width=2)
    table.add_column(ratio=1, no_wrap=True, overflow="ellipsis")
    table.add_column(justify="right")
    for step in outcome.named()[chosen].steps:
        table.add_row(step.number, Text(tr(step.words)), f"{float(step.minutes):.3f}")
    return table if table.row_count else Text(tr("Trains may enter together."), "dim")
