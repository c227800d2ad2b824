"""After a lost journal, a cab on another edition may hold a permission that the centre cannot hear of."""

from centre import orders
from centre.radio.terminals import Terminals
from tests.sketches import abc, centre_on


def doubted(centre):
    return [each.vehicle for each in centre.interlocking.doubts if each.vehicle]


def on_word(centre, train, second):
    assert centre.order("Novák", orders.TakeWord(train, "by telephone"), 0) == []
    assert centre.order("Novák", second(centre.interlocking.words[train or ""]), 0) == []


def test_without_a_loss_it_only_awaits_its_edition():
    centre = centre_on(abc())

    Terminals(centre, b"secret").calls_on_another_line("810", 0)

    assert centre.interlocking.doubts == ()


def test_long_names_that_begin_alike_get_a_doubt_each():
    centre, vehicles = centre_on(abc()), ["regionova-814-001", "regionova-814-002"]
    centre.order("", orders.Restore(), 0)
    terminals = Terminals(centre, b"secret")

    for vehicle in vehicles:
        terminals.calls_on_another_line(vehicle, 0)

    assert doubted(centre) == vehicles


def test_it_is_doubted_once_for_each_loss_even_if_it_calls_late():
    centre = centre_on(abc())
    terminals = Terminals(centre, b"secret")

    for _ in range(2):
        centre.order("", orders.Restore(), 0)
        on_word(centre, None, orders.AccountForLine)
        terminals.calls_on_another_line("810", 0)
        assert doubted(centre) == ["810"]

        on_word(centre, "?810", lambda word: orders.ClearDoubt(centre.interlocking.doubts[0].number, word))
        terminals.calls_on_another_line("810", 0)
        assert doubted(centre) == []
