"""The one test that an automatic dispatcher puts before each grant: can every unit still finish?"""

from functools import cached_property
from typing import NamedTuple

from centre.core.centre import Centre
from centre.core.proposals import Proposal
from centre.orders import Change
from centre.routing.blockages import out_of_use
from centre.routing.roster import Roster
from centre.routing.scene import Aim, Scene
from d3_rules.entries import Joining
from dispatching.deadlock_guard import Lookahead, Proof
from radioblock.movement.permission import Permission
from radioblock.movement.refusals import CrossingAhead, OutOfTurn
from radioblock.timetable.workings import Working

_MOST_AIMS = 12
"""Where not all aims can be met, this many are tried one by one."""


class _Proofs(NamedTuple):
    """Proofs that all can finish: once every blockage has ended, and with the aims around those in force."""

    plain: Proof = ()
    with_aims: Proof = ()


class Guard:
    def __init__(self, centre: Centre, workings: list[Working], lookahead: Lookahead | None = None) -> None:
        self._centre = centre
        self._lookahead = lookahead or Lookahead(centre.line)
        self._roster = Roster(centre, workings, self._lookahead)
        self._proofs = _Proofs()
        self._present: _Present | None = None

    def outcome(self, proposal: Proposal) -> Permission | None:
        """What the train would hold, if only a crossing's place or order is in the way and all can finish."""
        if not all(isinstance(each, CrossingAhead | OutOfTurn) for each in proposal.obstacles):
            return None
        change = self._centre.interlocking.decide(proposal.order)
        outcome = change.permission if isinstance(change, Change) else None
        return outcome if outcome and self._prove_safe(outcome) else None

    def carry_out(self, by: str, proposal: Proposal, outcome: Permission, now_s: float) -> bool:
        proofs = self._prove_safe(outcome)
        if not proofs or self._centre.order(by, proposal.order, now_s):
            return False
        self._proofs = proofs
        return True

    def _prove_safe(self, outcome: Permission) -> _Proofs | None:
        centre, prove = self._centre, self._lookahead.prove_safe
        if self._present is None or self._present.revision != centre.revision:
            self._present = _Present(centre, self._roster, self._lookahead, self._proofs)
        present = self._present
        after = present.scene_with({**centre.interlocking.permissions, outcome.train: outcome})
        if len(after.before_full_dopravny) > len(present.scene.before_full_dopravny):
            return None
        with_aims = prove(after.state(present.aims), present.known.with_aims) if present.aims else ()
        if with_aims is None:
            return None
        plain = prove(after.state([]), self._proofs.plain)
        # Trains that couple need no way past each other, which the plain proof would ask for.
        if plain or any(isinstance(aim, Joining) and present.applies(aim) for aim in present.aims):
            return _Proofs(plain or (), with_aims)
        # Trains that are in a dead end already must not hold up those that have a clear way.
        unit = after.units.get(outcome.train)
        if unit and not present.is_safe and self._lookahead.can_finish(unit, frozenset(after.units.values())):
            return _Proofs((), with_aims)
        return None


class _Present:
    """What the guard works out once for each state of the centre."""

    def __init__(self, centre: Centre, roster: Roster, lookahead: Lookahead, known: _Proofs) -> None:
        self._centre, self._roster, self._lookahead = centre, roster, lookahead
        self.revision, self.known = centre.revision, known
        self._unusable = out_of_use(centre.interlocking)
        self.scene = self.scene_with(dict(centre.interlocking.permissions))
        self.aims = self._attainable(list(self.scene.aims()))

    def scene_with(self, permissions: dict[str, Permission]) -> Scene:
        return Scene(self._centre, self._roster, permissions, self._unusable)

    def applies(self, aim: Aim) -> bool:
        return any(unit.awaits for unit in self.scene.state([aim]))

    @cached_property
    def is_safe(self) -> bool:
        return bool(self._lookahead.prove_safe(self.scene.state([]), self.known.plain))

    def _attainable(self, aims: list[Aim]) -> list[Aim]:
        """An aim that cannot be met any more is given up, so that it holds no train for nothing."""
        if not aims or self._can_meet(aims):
            return aims
        kept: list[Aim] = []
        for aim in aims[:_MOST_AIMS]:
            kept += [aim] * self._can_meet([*kept, aim])
        return kept

    def _can_meet(self, aims: list[Aim]) -> bool:
        proof = self._lookahead.prove_safe(self.scene.state(aims), self.known.with_aims)
        self.known = self.known._replace(with_aims=proof or self.known.with_aims)
        return bool(proof)
