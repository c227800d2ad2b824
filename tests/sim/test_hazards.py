"""Each bundled hazard: what the levels make of it, and that the line gets going again afterwards."""

import pytest

from sim.accidents.file import HAZARDS, bundled_accidents, load_accident
from sim.accidents.replay import replay

NEEDS_A_POSITION = [
    "coupling-entered-too-early",
    "false-arrival-without-radio",
    "leaving-without-keying-the-arrival",
    "overrun-onto-the-open-line",
    "rolling-back-after-the-release",
    "shunting-ended-on-the-points",
]


@pytest.mark.parametrize("level", ["rb0+", "rb1", "rb2"])
@pytest.mark.parametrize("name", bundled_accidents(HAZARDS))
@pytest.mark.long
def test_with_a_position_nothing_collides_and_every_train_arrives(name, level):
    ending = replay(load_accident(name).at(level))

    assert ending.outcome == ("overrun" if name == "overrun-onto-the-open-line" else "prevented")
    assert (ending.day.went_well, ending.day.figures()["early_releases"]) == (True, 0)


@pytest.mark.parametrize("name", bundled_accidents(HAZARDS))
@pytest.mark.long
def test_rb0_is_said_to_collide_where_only_a_position_could_tell(name):
    ending = replay(load_accident(name).at("rb0"))

    assert ending.outcome == ("collision" if name in NEEDS_A_POSITION else "prevented")
    assert ending.day.excused.keys() == ({"no-terminal"} if name in NEEDS_A_POSITION else set())


def test_the_command_replays_a_hazard_by_name(radioblock):
    (hazard,) = radioblock("accidents", "shunting-ended-on-the-points", "--json").json["accidents"]

    assert (hazard["outcomes"]["rb0"], hazard["all_arrived"]["rb0"]) == ("collision", False)
    assert (hazard["unprotected_s"]["rb1"], hazard["all_arrived"]["rb1"]) == (0, True)
    assert hazard["unprotected_s"]["rb0"] > 400
