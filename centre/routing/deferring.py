"""The guard in a live centre, whose loop must stay free for STOPs.

A proof that is not found in a few steps is put off: the caller has it worked out in a thread, and then
begins again, when the answer is there. It is the same answer as without the delay.
"""

from dispatching.deadlock_guard import Effort, Lookahead, Proof, State
from radioblock.line.model import Line

STATES_AT_ONCE = 20
_REMEMBERED = 500
_Answers = dict[tuple[State, Proof], Proof | None]


class ProofDeferredError(Exception):
    def __init__(self, lookahead: Lookahead, state: State, known: Proof, answers: _Answers) -> None:
        super().__init__()
        self._lookahead, self._question, self._answers = lookahead, (state, known), answers

    def work_out(self) -> None:
        """It touches nothing of the centre."""
        if len(self._answers) >= _REMEMBERED:
            self._answers.clear()
        self._answers[self._question] = self._lookahead.prove_safe(*self._question)


class DeferringLookahead(Lookahead):
    def __init__(self, line: Line) -> None:
        super().__init__(line)
        self._unhurried = Lookahead(line)
        self._answers: _Answers = {}

    def prove_safe(self, state: State, known: Proof = (), effort: Effort | None = None) -> Proof | None:
        if (state, known) in self._answers:
            return self._answers[state, known]
        effort = Effort(STATES_AT_ONCE)
        if (proof := super().prove_safe(state, known, effort)) is None and effort.states <= 0:
            raise ProofDeferredError(self._unhurried, state, known, self._answers)
        return proof
