"""The deadlock guard's answers, remembered in a form that is quick to look up.

A forecast asks before every grant, and nearly always about a state that it has met before. So each unit that
a timetable can give rise to has one bit, and a state is the union of its units' bits.
"""

from typing import Final

from dispatching.deadlock_guard import REMEMBERED, Effort, Lookahead, Proof, State, Unit
from radioblock.line.model import Line

NO_UNIT: Final = 0


class Proofs:
    def __init__(self, line: Line) -> None:
        self._lookahead = Lookahead(line)
        self._units: list[Unit] = []
        self._bits: dict[Unit, int] = {}
        self._plainly_safe: dict[int, Proof] = {}
        """The states in which the units can finish one after another, which takes no search."""
        self._searched: dict[int, Proof] = {}

    def bit(self, unit: Unit) -> int:
        if unit not in self._bits:
            self._bits[unit] = 1 << len(self._units)
            self._units.append(unit)
        return self._bits[unit]

    def prove_safe(self, bits: int, known: Proof, effort: Effort) -> Proof:
        """As `Lookahead.prove_safe`, but the proof is empty if none is found."""
        settled = self._plainly_safe.get(bits)
        if settled is None:
            settled = self._searched.get(bits)
        if settled is not None:
            return settled
        found, is_conclusive = self._lookahead.attempt(self._state(bits), known, effort)
        proof = found or ()
        if is_conclusive:
            memory = self._plainly_safe if len(proof) == 1 else self._searched
            if len(memory) >= REMEMBERED:
                memory.clear()
            memory[bits] = proof
        return proof

    def forget_searches(self) -> None:
        """A search is bounded, so what it finds can depend on earlier ones. After this it no longer does."""
        self._searched.clear()

    def forget(self) -> None:
        self._plainly_safe.clear()
        self._searched.clear()

    def _state(self, bits: int) -> State:
        units = []
        while bits:
            highest = bits.bit_length() - 1
            units.append(self._units[highest])
            bits ^= 1 << highest
        return frozenset(units)
