"""What a growing set of gaps and picks implies. Each addition can be taken back.

The gaps are the edges of a graph. The longest path from one unknown to another is the least that they can
lie apart, and a circle of positive length is a contradiction. Paths are kept from a few sources only.
"""

from collections.abc import Iterable

from intervals.solver.problem import Gap, Problem, Solution, Way

Mark = tuple[int, int]


class Differences:
    def __init__(self, problem: Problem, sources: Iterable[int] = ()) -> None:
        lowest, highest = problem.lowest, problem.highest
        self._edges: list[list[tuple[int, int]]] = [[(0, -steps)] for steps in highest]
        self._edges[0] = list(enumerate(lowest))[1:]
        self.least: dict[int, list[int]] = {
            source: [0 if at == source else steps - highest[source] for at, steps in enumerate(lowest)]
            for source in sorted({0, *sources})
        }
        """`least[a][b]` is the least that b can be after a."""
        self.values = [(1 << size) - 1 for size in problem.sizes]
        """For each choice, a bit for each value that is left."""
        self._changes: list[tuple[list[int], int, int]] = []
        self._added: list[int] = []

    def mark(self) -> Mark:
        return len(self._changes), len(self._added)

    def undo(self, mark: Mark) -> None:
        for numbers, at, before in reversed(self._changes[mark[0] :]):
            numbers[at] = before
        del self._changes[mark[0] :]
        while len(self._added) > mark[1]:
            self._edges[self._added.pop()].pop()

    def take(self, way: Way) -> bool:
        """False on a contradiction, after which the caller must `undo`."""
        for choice, values in way.picks:
            self._changes.append((self.values, choice, self.values[choice]))
            self.values[choice] &= values
            if not self.values[choice]:
                return False
        return all(map(self.add, way.gaps))

    def add(self, gap: Gap) -> bool:
        earlier, later, steps = gap
        self._edges[earlier].append((later, steps))
        self._added.append(earlier)
        for source, least in self.least.items():
            if least[earlier] + steps > least[later] and not self._spread(least, source, gap):
                return False
        return True

    def earliest(self) -> Solution:
        """Each moment as early as it can be, and each choice at the first value that is left."""
        return Solution(tuple(self.least[0]), tuple((each & -each).bit_length() - 1 for each in self.values))

    def _spread(self, least: list[int], source: int, gap: Gap) -> bool:
        changes, edges, ends = self._changes, self._edges, (gap.earlier, source)
        waiting = [(gap.later, least[gap.earlier] + gap.steps)]
        for at, steps in waiting:  # breadth first, as the list grows
            if steps <= least[at]:
                continue
            if at in ends:
                return False
            changes.append((least, at, least[at]))
            least[at] = steps
            for to, more in edges[at]:
                if steps + more > least[to]:
                    waiting.append((to, steps + more))
        return True
