"""A set of CZPTT messages with damage in it, and its whole period."""

import datetime
import random
from pathlib import Path

import pytest

from radioblock.errors import InputError
from radioblock.files.account import Notes
from tests.radioblock.test_timetable_formats import (  # noqa: F401
    ELSEWHERE,
    NAME,
    OTHER,
    O,
    S,
    T,
    at,
    cancellation,
    day,
    in_a_folder,
    path,
)


def folder(*messages):
    Path("set").mkdir()
    for number, message in enumerate(messages):
        Path(f"set/{number}.xml").write_text(message)
    return "set"


@pytest.mark.parametrize(
    "damaged",
    [
        cancellation()[:-20],
        cancellation()[:12],
        cancellation(bits="x"),
        "",
        path(created="2026-03-01")[:-20],
        path(ELSEWHERE, "K2", bits="x", reroutes="K1"),
    ],
    ids=["cut short", "cut in its root", "bad days", "empty", "newer version", "rerouting"],
)
def test_a_damaged_message_that_may_change_a_train_blocks_the_set(damaged):
    with pytest.raises(InputError, match=r"2\.xml: .*may cancel or change a train"):
        day(folder(OTHER, path(), damaged))


@pytest.mark.parametrize(
    "damaged", [path(core="K2")[:-20], cancellation(bits="x").replace("K1", "K2"), "<html><p>"]
)
def test_a_damaged_message_that_changes_no_train_is_named(damaged):
    notes = Notes()

    assert list(day(folder(OTHER, path(), damaged), notes=notes)) == ["1", "9"]
    assert [each.name for each in notes.left_out] == ["2.xml"]


def test_an_export_keeps_each_day_s_cancellations_and_reroutings(radioblock):
    rerouted = path((at(O, "07:00"), at(S, "07:31")), "K2", bits="0001", reroutes="K1")
    changes = cancellation(bits="01"), cancellation(T, S, bits="001"), rerouted
    source = folder(path(bits="11111"), OTHER.replace("111", "11111"), *changes)

    radioblock("timetable", "export", source, "--line", NAME, "-oout.zip")

    dates = [str(datetime.date(2026, 3, 10 + each)) for each in range(5)]
    assert [day("out.zip", date).get("1") for date in dates] == [
        "O 06:00 S 06:31",
        None,
        "O 06:00 Š 06:17",
        "O 07:00 S 07:31",
        "O 06:00 S 06:31",
    ]


def messages_of(number, fate):
    """The messages about one train, and how many of them are to be left out."""
    core, whole = f"P{number}", (at(O, "06:00", number), at(S, "06:31", number))
    sound, cancelling = path(whole, core), cancellation().replace("K1", core)
    return {
        "runs": ([sound], 0),
        "runs, sent twice": ([sound, sound], 1),
        "runs, cancelled another day": ([sound, cancelling.replace(">010<", ">100<")], 1),
        "cancelled": ([sound, cancelling], 1),
        "moved elsewhere": ([sound, path(ELSEWHERE, core, "2026-03-01")], 1),
        "rerouted": ([sound, path(ELSEWHERE, f"R{number}", reroutes=core)], 1),
        "another day": ([path(whole, core, bits="100")], 1),
        "backwards": ([path(whole[::-1], core)], 1),
        "bad time": ([sound.replace("06:31", "6:xx")], 1),
        "cut short": ([sound[:-9]], 1),
        "no message": (["<html/>"], 1),
    }[fate]


FATES = (
    *("runs", "runs, sent twice", "runs, cancelled another day", "cancelled", "moved elsewhere", "rerouted"),
    *("another day", "backwards", "bad time", "cut short", "no message"),
)


@pytest.mark.parametrize("seed", range(20))
def test_every_message_is_used_or_named_as_left_out(seed):
    chance, notes = random.Random(seed), Notes()
    fates = {"100": "runs"} | {str(number): chance.choice(FATES) for number in range(101, 115)}
    made = [messages_of(number, fate) for number, fate in fates.items()]
    messages = [message for each, _ in made for message in each]
    chance.shuffle(messages)

    trains = day(folder(*messages), notes=notes)

    (account,) = (each for each in notes.accounts if each.kind == "Messages")
    assert account.used + len(account.left_out) == len(messages)
    assert len(account.left_out) == sum(count for _, count in made)
    assert set(trains) == {number for number, fate in fates.items() if fate.startswith("runs")}
