"""What differs between two editions of a line, by the keys of its file."""

from collections.abc import Iterator

import msgspec
from msgspec import Struct

from radioblock.language import tr
from radioblock.line.model import Line

_APART = ("format", "course", "timetable", "place")


def differences(old: Line, new: Line) -> Iterator[str]:
    yield from _changes(old.spec, new.spec, "")
    before, after = ({each.name: each for each in line.spec.place} for line in (old, new))
    yield from (tr("{name}: is removed", name=name) for name in before if name not in after)
    for name, place in after.items():
        yield from (
            _changes(before[name], place, f"{name}, ")
            if name in before
            else [tr("{name}: is new", name=name)]
        )
    if [name for name in before if name in after] != [name for name in after if name in before]:
        yield tr("the order of the places")
    if old.drawn != new.drawn:
        yield tr("course on the map")


def _changes(old: Struct, new: Struct, where: str) -> Iterator[str]:
    for key in old.__struct_fields__:
        before, after = getattr(old, key), getattr(new, key)
        if key in _APART or before == after:
            continue
        if isinstance(before, Struct) and isinstance(after, Struct):
            yield from _changes(before, after, f"{where}{key}.")
        elif isinstance(before, tuple) and (gone_or_new := _listed(before, after)):
            yield from (f"{where}{key}: {each}" for each in gone_or_new)
        else:
            yield f"{where}{key}: {_shown(before)} → {_shown(after)}"


def _listed(before: tuple[object, ...], after: tuple[object, ...]) -> list[str]:
    gone = [f"- {_shown(each)}" for each in before if each not in after]
    return gone + [f"+ {_shown(each)}" for each in after if each not in before]


def _shown(value: object) -> str:
    return f"{value:.10g}" if isinstance(value, float) else msgspec.json.encode(value).decode()
