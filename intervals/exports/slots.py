"""The paths for one more train, as a table and as JSON."""

from collections.abc import Sequence

from intervals.building.adding import Slot
from intervals.exports.solving import journey, times
from radioblock.files.sheet import Cell, Sheet
from radioblock.language import tr
from radioblock.units import clock


def document(slots: Sequence[Slot]) -> list[dict[str, object]]:
    return [
        {**journey(slot.train), "leaves_by": clock(slot.leaves_by_s), "waits": _waits(slot)} for slot in slots
    ]


def sheet(slots: Sequence[Slot]) -> Sheet:
    rows: list[list[Cell]] = [
        [
            number,
            *times(slot.train),
            clock(slot.leaves_by_s),
            ", ".join(f"{name} {each:g} min" for name, each in _waits(slot).items()),
        ]
        for number, slot in enumerate(slots, start=1)
    ]
    headers = ["", tr("Leaves"), tr("Arrives"), tr("Takes, min"), tr("Or leaves by"), tr("Waits")]
    return Sheet(tr("Paths"), headers, rows)


def _waits(slot: Slot) -> dict[str, float]:
    stops = ((call.place.name, (call.leaves_s - call.due_s) / 60) for call in slot.train.dopravna_calls)
    return {name: stop_min for name, stop_min in stops if stop_min > 0.5}
