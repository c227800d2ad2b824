import pytest

from radioblock.errors import InputError
from radioblock.files.account import Account, BlockingError, Notes


def test_a_record_is_used_or_named_with_the_reason():
    notes = Notes()

    with Account("Trips", notes) as trips:
        with trips.trying("a"):
            pass
        with trips.trying("b"):
            raise InputError("Its times run backwards.")
        trips.use("c")
        trips.leave_out("d", "It is a bus.")

    assert (trips.used, [each.name for each in notes.left_out]) == (2, ["b", "d"])
    assert notes == [
        "Trips left out (1): b. Its times run backwards.",
        "Trips left out (1): d. It is a bus.",
    ]


def test_a_record_that_cannot_be_left_out_refuses_the_file():
    with pytest.raises(InputError, match="no calendar"), Account("Trips", []) as trips, trips.trying("a"):
        raise BlockingError("It has no calendar.")
