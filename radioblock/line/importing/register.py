"""Which places of the national register lie between two ends, and in what order."""

import itertools
from collections import defaultdict, deque
from collections.abc import Sequence

from pyproj import Geod

from radioblock.errors import InputError
from radioblock.formats.sr70 import Registered
from radioblock.language import tr
from radioblock.line.spec import Kind
from radioblock.names import fold, hint

_EARTH = Geod(ellps="WGS84")


class Register:
    def __init__(self, places: Sequence[Registered]) -> None:
        self._places = places
        self._on_line: dict[str, list[Registered]] = defaultdict(list)
        for place in places:
            for line in place.lines:
                self._on_line[line].append(place)

    def find(self, typed: str) -> Registered:
        named = [place for place in self._places if fold(place.name) == fold(typed)]
        if not named:
            unknown = tr("The register has no station, dopravna or halt '{name}' in use.", name=typed)
            raise InputError(unknown + hint(typed, (place.name for place in self._places)))
        return min(named, key=lambda place: (place.name != typed, place.kind is Kind.HALT))

    def between(self, start: Registered, end: Registered) -> list[Registered]:
        """The places from `start` to `end`, changing lines as seldom as possible."""
        ways = {start: [start]}
        frontier = deque([start])
        while frontier and end not in ways:
            here = frontier.popleft()
            found: dict[Registered, list[Registered]] = {}
            for line in sorted(here.lines):
                ordered = _in_order(line, self._on_line[line])
                for there in ordered:
                    if there not in ways and (there == end or len(there.lines) > 1):
                        way = _slice(ordered, here, there)
                        found[there] = min(found.get(there, way), way, key=_length_km)
            for there in sorted(found, key=lambda place: _length_km(found[place])):
                ways[there] = ways[here] + found[there][1:]
                frontier.append(there)
        if end not in ways:
            raise InputError(
                tr("No line in the register joins {start} and {end}.", start=start.name, end=end.name)
            )
        return ways[end]


def straight_km(one: Registered, other: Registered) -> float:
    return float(_EARTH.inv(one.lon, one.lat, other.lon, other.lat)[2]) / 1000


def _length_km(places: Sequence[Registered]) -> float:
    return sum(itertools.starmap(straight_km, itertools.pairwise(places)))


def _slice(ordered: list[Registered], start: Registered, end: Registered) -> list[Registered]:
    first, last = ordered.index(start), ordered.index(end)
    return ordered[first : last + 1] if first < last else ordered[last : first + 1][::-1]


def _in_order(line: str, places: Sequence[Registered]) -> list[Registered]:
    """By kilometre as far as the kilometres agree with the map. The rest go where they add the least."""
    own = sorted((place for place in places if place.own_line == line), key=lambda place: place.km)
    chains: list[list[Registered]] = []
    for place in own:
        fitting = (chain for chain in chains if _posts_agree(chain[-1], place))
        chains.append([*max(fitting, key=len, default=[]), place])
    ordered = max(chains, key=len, default=[])
    rest = [place for place in places if place not in ordered]
    while rest:
        _, index, chosen = min(
            (_detour_km(ordered, index, place), index, chosen)
            for chosen, place in enumerate(rest)
            for index in range(len(ordered) + 1)
        )
        ordered.insert(index, rest.pop(chosen))
    return ordered


def _posts_agree(one: Registered, other: Registered) -> bool:
    apart_km = straight_km(one, other)
    return apart_km - 0.3 <= abs(other.km - one.km) <= 4 * apart_km + 1


def _detour_km(ordered: list[Registered], index: int, place: Registered) -> float:
    neighbours = ordered[max(index - 1, 0) : index + 1]
    return sum(straight_km(place, neighbour) for neighbour in neighbours) - _length_km(neighbours)
