import pytest

from radioblock.errors import InputError
from radioblock.files.account import Account, BlockingError, Notes


def test_a_record_is_used_or_named_even_if_its_reader_forgets_it():
    notes = Notes()

    with Account("Trips", notes) as trips:
        for name in "abcd":
            trips.take_up(name)
        with trips.trying("a"):
            pass
        with trips.trying("b"):
            raise InputError("Its times run backwards.")
        trips.use("c")

    assert (trips.used, [each.name for each in notes.left_out]) == (2, ["b", "d"])
    assert notes == [
        "Trips left out (1): b. Its times run backwards.",
        "Trips left out (1): d. It was not used.",
    ]


def test_a_record_that_cannot_be_left_out_refuses_the_file():
    with pytest.raises(InputError, match="no calendar"), Account("Trips", []) as trips, trips.trying("a"):
        raise BlockingError("It has no calendar.")
