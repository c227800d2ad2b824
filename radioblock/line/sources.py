"""Where each value of a line comes from: it is given, surveyed, inferred or assumed."""

from collections.abc import Iterator
from typing import NamedTuple, TypeVar

from msgspec.structs import replace

from radioblock.language import mark, tr
from radioblock.line.spec import FORMAT, GradientSpec, LineSpec, PlaceSpec, Source, SpeedSpec

Owner = TypeVar("Owner", LineSpec, PlaceSpec)
_WORDS = {
    "speed_kmh": mark("speed"),
    "gradients": mark("gradients"),
    "course": mark("course on the map"),
    "tracks": mark("number and names of tracks"),
    "length_m": mark("track lengths"),
    "points": mark("kind of points"),
    "throats": mark("positions of points and boards"),
    "normal": mark("normal position of the points"),
    "simultaneous_entries": mark("simultaneous entries"),
    "platforms": mark("platforms"),
    "km": mark("kilometre"),
    "kind": mark("being a dopravna"),
    "protection": mark("protection of the level crossings"),
    "side": mark("side of the branch"),
}
_SOURCES = {
    Source.GIVEN: mark("given"),
    Source.SURVEYED: mark("surveyed"),
    Source.INFERRED: mark("inferred"),
    Source.ASSUMED: mark("assumed"),
}


class Value(NamedTuple):
    """One that no document gave."""

    where: str
    """The line, a place, or a stretch in kilometres."""
    key: str
    source: Source
    within: float | None = None

    def __str__(self) -> str:
        return f"{self.where}: {self.key}"

    @property
    def bars_service(self) -> bool:
        """A speed that trains were seen to run is not known to be allowed, so it bars service too."""
        return self.source is not Source.SURVEYED or self.key == "speed_kmh"


def source_of(owner: LineSpec | PlaceSpec, key: str) -> Source:
    if key in owner.assumed:
        return Source.ASSUMED
    if key in owner.inferred:
        return Source.INFERRED
    return Source.SURVEYED if key in owner.surveyed else Source.GIVEN


def is_open(owner: LineSpec | PlaceSpec, key: str) -> bool:
    """Nobody has given or measured this value, so a timetable may change it."""
    return key in owner.assumed or key in owner.inferred


def with_source(owner: Owner, source: Source, *keys: str, within: float = 0.0) -> Owner:
    """The line or place, with these of its values marked as coming from `source`."""

    def listed(listing: Source, before: tuple[str, ...]) -> tuple[str, ...]:
        if source is listing:
            return tuple(dict.fromkeys((*before, *keys)))
        return tuple(key for key in before if key not in keys)

    surveyed = {key: value for key, value in owner.surveyed.items() if key not in keys}
    return replace(
        owner,
        assumed=listed(Source.ASSUMED, owner.assumed),
        inferred=listed(Source.INFERRED, owner.inferred),
        surveyed=surveyed | dict.fromkeys(keys if source is Source.SURVEYED else (), within),
    )


def values_not_given(spec: LineSpec) -> Iterator[Value]:
    owners: list[LineSpec | PlaceSpec] = [spec, *spec.place]
    for owner in owners:
        for key in dict.fromkeys((*owner.assumed, *owner.inferred, *owner.surveyed)):
            yield Value(owner.name, key, source_of(owner, key), owner.surveyed.get(key))
    stretches: list[SpeedSpec | GradientSpec] = [*spec.speeds, *spec.gradients]
    for each in stretches:
        if each.source is not Source.GIVEN:
            where = f"km {each.from_km:g}–{each.to_km:g}" + (f" ({each.near})" if each.near else "")
            yield Value(
                where, "speed_kmh" if isinstance(each, SpeedSpec) else "gradients", each.source, each.within
            )


def unconfirmed_values(spec: LineSpec) -> list[Value]:
    """While there is any, a centre runs on this line only for training."""
    return [each for each in values_not_given(spec) if each.bars_service]


def values_in_words(spec: LineSpec) -> list[tuple[str, str, str]]:
    """Where, from what source, and which values, in the user's language."""
    rows: dict[tuple[str, Source], list[str]] = {}
    for each in values_not_given(spec):
        words = tr(_WORDS.get(each.key, each.key)) + (f" ±{each.within:g}" if each.within else "")
        rows.setdefault((each.where, each.source), []).append(words)
    return [(where, source_in_words(source), ", ".join(words)) for (where, source), words in rows.items()]


def source_in_words(source: Source) -> str:
    return tr(_SOURCES[source])


def least_format(spec: LineSpec) -> int:
    """A line that needs no newer key is written in format 1, so that every terminal can read it."""
    owners: list[LineSpec | PlaceSpec] = [spec, *spec.place]
    stretches: list[SpeedSpec | GradientSpec] = [*spec.speeds, *spec.gradients]
    is_newer = any(each.inferred or each.surveyed for each in owners) or any(
        each.source is not Source.GIVEN or each.within is not None for each in stretches
    )
    return FORMAT if is_newer or spec.fitted_to is not None else 1
