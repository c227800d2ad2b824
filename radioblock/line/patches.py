"""A projection that is asked every second, about points that lie along one track."""

import math
from collections.abc import Callable
from typing import Final

Projection = Callable[[float, float], tuple[float, float]]
_MOST_PATCHES: Final = 20_000


class _Patch:
    def __init__(self, project: Projection, across: float, along: float, size: float) -> None:
        self.first, self.second = project(across, along)
        beside, beyond = project(across + size, along), project(across, along + size)
        self.first_across, self.second_across = beside[0] - self.first, beside[1] - self.second
        self.first_along, self.second_along = beyond[0] - self.first, beyond[1] - self.second


class Patches:
    """It is taken to be linear within each square of a grid. Over 70 m that errs by less than 2 mm."""

    def __init__(self, project: Projection, size: float) -> None:
        self._project, self._size = project, size
        self._known: dict[tuple[int, int], _Patch] = {}

    def at(self, across: float, along: float) -> tuple[float, float]:
        """Both must be finite."""
        size = self._size
        column, row = math.floor(across / size), math.floor(along / size)
        if (patch := self._known.get((column, row))) is None:
            if len(self._known) >= _MOST_PATCHES:
                self._known.clear()
            patch = self._known[column, row] = _Patch(self._project, column * size, row * size, size)
        across, along = across / size - column, along / size - row
        return (
            patch.first + across * patch.first_across + along * patch.first_along,
            patch.second + across * patch.second_across + along * patch.second_along,
        )
