"""Whether every vehicle lies within what the centre keeps for it. The day supplies the centre's answers."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Protocol

from sim.checks.causes import RELINK_S, Cause, Circumstances, Exposure
from sim.world.body import Body
from sim.world.rails import Part, Piece


class Witness(Protocol):
    @property
    def revision(self) -> Hashable | None:
        """It changes whenever the centre's answers may. None while the centre is down, or calls the roll."""

    def would_grant(self, part: Part, body: Body) -> bool:
        """The centre would give this part to another train than `body`, or has done so."""

    def circumstances(self, body: Body, now_s: float) -> Circumstances: ...


@dataclass(frozen=True, slots=True)
class Unexcused:
    """The first moment of an exposure that nothing excuses."""

    time_s: float
    train: str
    part: Part


@dataclass(slots=True)
class Tally:
    """The counts are by cause, and under None where nothing excuses them."""

    unprotected_s: Counter[Cause | None] = field(default_factory=Counter)
    early_releases: Counter[Cause | None] = field(default_factory=Counter)
    unexcused: list[Unexcused] = field(default_factory=list)

    def excused(self) -> dict[str, dict[str, int]]:
        return {
            cause.value: {
                "unprotected_s": self.unprotected_s[cause],
                "early_releases": self.early_releases[cause],
            }
            for cause in Cause
            if self.unprotected_s[cause] or self.early_releases[cause]
        }


@dataclass(slots=True)
class _Watch:
    pieces: list[Piece] | None = None
    revision: Hashable | None = None
    kept: list[Part] = field(default_factory=list)
    open: list[Part] = field(default_factory=list)
    exposure: Exposure | None = None
    cause: Cause | None = None
    listed: bool = False


class Protection:
    def __init__(self, witness: Witness) -> None:
        self._witness = witness
        self._watches: dict[Body, _Watch] = {}
        self.tally = Tally()
        self.exposed = False
        """Some body is unprotected now, so every second must be counted."""

    def observe(self, bodies: Iterable[tuple[str, Body]], now_s: float) -> None:
        """Call it after anything has moved, or the centre's state has changed."""
        revision, before, self._watches = self._witness.revision, self._watches, {}
        self.exposed = False
        for name, body in bodies:
            watch = self._watches[body] = before.get(body) or _Watch()
            if revision is None:
                continue  # it grants nothing
            if watch.pieces is not body.pieces or watch.revision != revision or watch.open:
                self._judge(name, body, watch, now_s)
                watch.pieces, watch.revision = body.pieces, revision
            self.exposed |= bool(watch.open)

    def count_second(self) -> None:
        if self.exposed:
            self.tally.unprotected_s.update(each.cause for each in self._watches.values() if each.open)

    def _judge(self, name: str, body: Body, watch: _Watch, now_s: float) -> None:
        parts = list(dict.fromkeys(piece.part for piece in body.pieces))
        watch.open = [part for part in parts if self._witness.would_grant(part, body)]
        freed = any(part in watch.kept for part in watch.open)
        watch.kept = [part for part in parts if part not in watch.open]
        if not watch.open:
            watch.exposure, watch.listed = None, False
            return
        facts = self._witness.circumstances(body, now_s)
        # A centre that has only just started has not released anything. It has yet to hear of the train.
        watch.exposure = watch.exposure or Exposure(
            now_s, freed=freed and now_s > facts.centre_back_s + RELINK_S
        )
        watch.cause = watch.exposure.cause(body, watch.open, facts, now_s)
        self.tally.early_releases[watch.cause] += freed
        if watch.cause is None and not watch.listed:
            watch.listed = True
            self.tally.unexcused.append(Unexcused(now_s, name, watch.open[0]))
