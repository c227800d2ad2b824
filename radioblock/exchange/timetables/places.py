"""Knows a line's places under the codes and names that other people's timetables give them."""

import re
from functools import cache

from radioblock.line.model import Line, Place
from radioblock.names import fold


class Places:
    def __init__(self, line: Line) -> None:
        self._by_code = {place.code: place for place in line.places.values() if place.code}
        self._by_name = {fold(place.name): place for place in line.places.values()}
        self.named = cache(self._named)

    def find(self, code: str, name: str) -> Place | None:
        """A place is found by its code, and by its name only if the line has no code for it."""
        place = self._by_code.get(code.strip().zfill(5)) or self.named(name)
        return place if place and place.code in (None, code.strip().zfill(5)) else None

    def _named(self, name: str) -> Place | None:
        """Reads an abbreviation, such as `Strunkovice n.Blan.`, if only one place fits it."""
        if "." not in name or len(name) > 200:
            return self._by_name.get(fold(name))
        words = fold(name.replace(".", ". ")).split()
        pattern = " ".join(
            re.escape(word[:-1]) + r"\w*" if word[-1] == "." else re.escape(word) for word in words
        )
        fitting = [place for spelling, place in self._by_name.items() if re.fullmatch(pattern, spelling)]
        return self._by_name.get(fold(name)) or (fitting[0] if len(fitting) == 1 else None)
