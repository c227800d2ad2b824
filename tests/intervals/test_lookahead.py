import pytest

from dispatching.deadlock_guard import Effort, Lookahead, Unit
from dispatching.forecast.proofs import Proofs
from tests.sketches import dopravna, line_of


def safe(line, *units):
    """Each unit is `A1 BC`: where it stands, then where it is going. A third word is its length."""
    state = frozenset(
        Unit(where[0], where[1], float(length[0]) if length else 25, tuple(ahead))
        for where, ahead, *length in map(str.split, units)
    )
    return Lookahead(line).prove_safe(state) is not None


def line(*tracks):
    return line_of(
        *(dopravna(name, 3 * km, each) for km, (name, each) in enumerate(zip("ABCD", tracks, strict=False)))
    )


@pytest.mark.parametrize(
    ("tracks", "units", "expected"),
    [
        (("1", "1 2", "1"), ("A1 BC", "C1 BA"), True),  # neither can finish alone, but they can cross
        (("1", "1", "1"), ("A1 BC", "C1 BA"), False),  # nowhere to cross
        (("1 2", "1", "1", "1 2"), ("B1 CD", "C1 BA"), False),  # face to face without a loop
        (("1 2", "1 2", "1 2", "1 2"), ("B1 CD", "B2 CD", "C1 BA", "C2 BA"), False),  # two pairs, two loops
        (("1 2", "1 2", "1 2", "1 2"), ("B1 CD", "B2 CD", "C1 BA"), True),
        (("1 2", "1", "1"), ("B1 CBA", "C1 BA"), False),  # a full terminus
        (("1 2", "1 2", "1"), ("B1 CBA", "C1 BA"), True),
    ],
)
def test_safe_states_are_those_that_everyone_can_leave(tracks, units, expected):
    assert safe(line(*tracks), *units) is expected


def test_a_loop_too_short_for_either_train_is_no_place_to_cross():
    short = line_of(dopravna("A", 0, "1"), dopravna("B", 3, lengths=(100, 100)), dopravna("C", 6, "1"))

    assert not safe(short, "A1 BC 120", "C1 BA 120")
    assert safe(short, "A1 BC 120", "C1 BA 25")


def test_a_search_without_effort_left_proves_nothing_and_remembers_nothing():
    lookahead = Lookahead(line("1", "1 2", "1"))
    crossing = frozenset({Unit("A", "1", 25, ("B", "C")), Unit("C", "1", 25, ("B", "A"))})

    assert lookahead.prove_safe(crossing, effort=Effort(0)) is None
    assert lookahead.prove_safe(crossing, effort=(effort := Effort(5))) is not None
    assert effort.states == 3  # either train can go to B


def test_the_forecast_remembers_a_search_until_it_is_told_to_forget():
    proofs = Proofs(line("1", "1 2", "1"))
    up, down = proofs.bit(Unit("A", "1", 25, ("B", "C"))), proofs.bit(Unit("C", "1", 25, ("B", "A")))

    assert not proofs.prove_safe(up | down, (), Effort(0))
    assert proofs.prove_safe(up | down, (), Effort()) == proofs.prove_safe(up | down, (), Effort(0)) != ()
    proofs.forget_searches()
    assert not proofs.prove_safe(up | down, (), Effort(0))
    assert proofs.prove_safe(up, (), Effort(0))
