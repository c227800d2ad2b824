"""Where each dopravna and section goes on the diagram. It depends on the line and the width alone,
so nothing shifts as trains move."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

from radioblock.line.model import Direction, Dopravna, Line, Section

_PLACE_WIDTH, _LEAST_SECTION_WIDTH, _ROOMY_SECTION_WIDTH, _MOST_SECTION_WIDTH = 15, 11, 22, 40
_COMPACT_LABEL_WIDTH = 7
"""Five digits, an arrow and a flag."""
_BRANCH_GAP = 2


class Form(Enum):
    """From the one that takes most room to the one that takes least."""

    ROOMY = auto()
    FULL = auto()
    COMPACT = auto()


@dataclass(frozen=True, slots=True)
class Slot:
    part: Dopravna | Section
    rightwards: Direction
    begins_branch: bool = False
    left: int = 0
    width: int = 0


Band = list[Slot]


def bands_of(line: Line, width: int, form: Form) -> list[Band]:
    runs = [list(_slots(line, index)) for index in range(len(line.runs))]
    if form is Form.COMPACT:
        return _compact([slot for run in runs for slot in run], width)
    return _in_columns(runs, width, _ROOMY_SECTION_WIDTH if form is Form.ROOMY else _LEAST_SECTION_WIDTH)


def height_of(band: Band) -> int:
    """A row of names, and a row for each track."""
    return 1 + max(len(slot.part.tracks) if isinstance(slot.part, Dopravna) else 1 for slot in band)


def form_for(line: Line, width: int, rows: int, *, may_be_roomy: bool) -> Form:
    """The most generous form that shows the whole line in so many rows."""
    for form in [Form.ROOMY] * may_be_roomy + [Form.FULL]:
        bands = bands_of(line, width, form)
        if sum(map(height_of, bands)) + (len(bands) - 1) * (form is Form.ROOMY) <= rows:
            return form
    return Form.COMPACT


def _slots(line: Line, run_index: int) -> Iterator[Slot]:
    """A branch begins with its section, since its junction is drawn already."""
    run = line.runs[run_index]
    rightwards = run[0].direction
    for index, section in enumerate(dict.fromkeys(stretch.section for stretch in run)):
        begins_branch = run_index > 0 and index == 0
        if not begins_branch:
            yield Slot(line.dopravny[section.end(rightwards.opposite)], rightwards)
        yield Slot(section, rightwards, begins_branch)
    yield Slot(line.dopravny[run[-1].end.name], rightwards)


def _in_columns(runs: Sequence[Sequence[Slot]], width: int, section_width: int) -> list[Band]:
    """A column is a dopravna and the section to its right. Each branch starts a band."""
    columns = max(width // (_PLACE_WIDTH + section_width), 1)
    bands: list[Band] = []
    for run in runs:
        lacking = int(run[0].begins_branch)
        starts = range(-lacking, len(run), 2 * columns)
        bands += [list(run[max(at, 0) : at + 2 * columns]) for at in starts]

    def widths(band: Band, section_width: int) -> list[int]:
        return [
            section_width + _PLACE_WIDTH * slot.begins_branch if _is_section(slot) else _PLACE_WIDTH
            for slot in band
        ]

    rooms = [(width - sum(widths(band, 0))) // count for band in bands if (count := _sections(band))]
    section_width = max(min([*rooms, _MOST_SECTION_WIDTH]), _LEAST_SECTION_WIDTH)
    return [_side_by_side(band, widths(band, section_width)) for band in bands]


def _compact(slots: Sequence[Slot], width: int) -> list[Band]:
    """Bands are filled like lines of text, and their sections share the width that is left."""

    def laid(band: Band, spare: int = 0) -> Band:
        widths = [_COMPACT_LABEL_WIDTH + (spare if _is_section(slot) else 2) for slot in band]
        return _side_by_side(band, widths)

    def end(band: Band) -> int:
        last = laid(band)[-1]
        return last.left + last.width

    bands: list[Band] = [[]]
    for slot in slots:
        if bands[-1] and end([*bands[-1], slot]) > width:
            bands.append([])
        bands[-1].append(slot)
    most = _ROOMY_SECTION_WIDTH - _COMPACT_LABEL_WIDTH
    return [laid(band, min((width - end(band)) // max(_sections(band), 1), most)) for band in bands]


def _side_by_side(band: Band, widths: Sequence[int]) -> Band:
    laid: Band = []
    left = 0
    for slot, width in zip(band, widths, strict=True):
        left += _BRANCH_GAP * bool(slot.begins_branch and laid)
        laid.append(replace(slot, left=left, width=width))
        left += width
    return laid


def _is_section(slot: Slot) -> bool:
    return isinstance(slot.part, Section)


def _sections(band: Band) -> int:
    return sum(map(_is_section, band))
