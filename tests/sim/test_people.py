"""People who err, and the events that script them.

A ══════ B ══════ C        1 runs up and 2 runs down. They cross at B, where 1 is first.
"""

from pathlib import Path

import pytest

from centre import orders
from centre.journal.store import Journal
from radioblock.line.file import save_line
from radioblock.movement.permission import Track
from radioblock.movement.vehicles import FREIGHT, RAILCAR
from radioblock.radio.messages import Level
from radioblock.timetable.runs import runs_of
from sim.day.running import World, simulate
from sim.scenario import lapses
from sim.scenario.model import Fault, Scenario
from sim.world.body import Body
from sim.world.rails import TrackPart
from sim.world.railway import Loose
from tests.sim.test_rule_book import changes, scripted
from tests.sketches import abc, hand_worked, train

TIMETABLE = "train,station,arrival,departure\n1,A,,6:00\n1,B,6:05,6:10\n1,C,6:15,\n"


def crossing(line, vehicle=RAILCAR):
    return (
        train(line, "1", "A 6:00", "B 6:05 6:10", "C 6:15", vehicle=vehicle),
        train(line, "2", "C 6:03", "B 6:08 6:10", "A 6:15"),
    )


def table(name, **keys):
    return f"[[{name}]]\n" + "".join(f"{key} = {value!r}\n" for key, value in keys.items()).replace(
        "True", "true"
    )


@pytest.mark.parametrize("level", [Level.D3, Level.RB0, Level.RB1])
def test_a_shunting_unit_goes_out_over_the_points_and_comes_back_longer(tmp_path, level):
    line = abc()
    events = table("shunting", train="1", place="B", minutes=1, length_m=90) + "tells = false"

    outcome, journal = scripted(tmp_path, line, crossing(line)[:1], level, events)

    # Its front goes 3 m more than its length beyond the points at 3150 m, and comes back to 3045 m.
    assert outcome.train_m == pytest.approx(6000 + 2 * (3178 - 3045) + 45 - 12.5, abs=5)
    assert (outcome.went_well, outcome.points_thrown, outcome.run_throughs) == (True, 1, 0)
    assert [each.length_m for each in changes(journal, orders.SetConsist)] == [90]


def test_a_wrong_length_releases_early_and_is_counted_apart(tmp_path):
    line = abc()
    events = table("shunting", train="1", place="B", minutes=1, length_m=130)
    events += table("mistake", train="1", place="B", kind="wrong-length", length_m=25)

    outcome, _ = scripted(tmp_path, line, crossing(line)[:1], Level.RB1, events)

    # Once on leaving B, and once on entering C.
    assert (outcome.went_well, list(outcome.excused)) == (True, ["wrong-length"])
    assert outcome.excused["wrong-length"]["early_releases"] == 2


def test_a_crew_that_does_not_throw_the_points_leads_its_train_into_the_other(tmp_path):
    line = hand_worked()
    events = table("mistake", train="2", place="B", kind="wrong-track")
    events += table("mistake", train="2", place="C", kind="looks-away")

    outcome, _ = scripted(tmp_path, line, crossing(line), Level.RB1, events)

    assert [each.where for each in outcome.collisions] == ["B"]
    assert list(outcome.excused) == ["wrong-track"]


@pytest.mark.parametrize("level", [Level.D3, Level.RB1, Level.RB2])
def test_at_random_the_driver_sees_the_wrong_way_at_the_points_and_sets_back(level, monkeypatch):
    monkeypatch.setattr(lapses, "IN_DRIVING", {})
    monkeypatch.setattr(lapses, "_CHANCES", {lapses.Lapse.WRONG_TRACK: 1})
    line = abc()
    trains = train(line, "1", "A 6:00", "B 6:05 6:30", "C 6:35"), train(line, "2", "A 6:06", "B 6:11")

    outcome = simulate(Scenario(line, trains, level, faults=frozenset({Fault.DRIVER})))

    assert (outcome.went_well, outcome.logs[1].lapses) == (True, [lapses.Lapse.WRONG_TRACK])
    assert outcome.logs[1].visits[-1].track == "2"


def test_an_arrival_that_is_not_keyed_holds_the_other_train_until_the_driver_is_reminded(tmp_path):
    line = abc()
    trains = train(line, "1", "A 6:00", "B 6:05 6:30", "C 6:35"), train(line, "2", "B 6:01", "A 6:06")
    events = table("mistake", train="1", place="B", kind="no-arrival")

    prompt, late = (scripted(tmp_path, line, trains, Level.RB0, text)[0] for text in ("", events))

    assert (late.went_well, 120 <= late.delays_s[1] - prompt.delays_s[1] <= 310) == (True, True)


@pytest.mark.parametrize("level", [Level.D3, Level.RB0, Level.RB0_PLUS])
def test_a_driver_who_has_overrun_telephones_and_draws_back(tmp_path, level):
    line = abc()
    trains = crossing(line)[0], train(line, "2", "C 6:20", "A 6:30")

    outcome, journal = scripted(
        tmp_path, line, trains, level, table("mistake", train="1", place="A", kind="misses-stop")
    )

    assert (outcome.went_well, outcome.doubts) == (True, 1)
    assert [(each.direction, each.onward) for each in changes(journal, orders.Locate)] == [
        (-1, orders.Entry("B", "1"))
    ]


@pytest.mark.parametrize("at", ["6:02", "6:03:40", "6:07", "6:10:20"])
@pytest.mark.parametrize("vehicle", [RAILCAR, FREIGHT], ids=["railcar", "freight"])
@pytest.mark.long
def test_a_parted_rear_is_fetched_wherever_it_is_left(tmp_path, vehicle, at):
    line = abc()

    outcome, journal = scripted(
        tmp_path, line, crossing(line, vehicle), Level.RB1, table("parting", train="1", at=at)
    )

    assert (outcome.went_well, outcome.figures()["unprotected_s"]) == (True, 0)
    assert changes(journal, orders.Locate)[-1].length_m == vehicle.length_m


def test_a_hauled_rear_that_nobody_misses_is_beyond_the_system(tmp_path):
    line = abc()

    outcome, _ = scripted(
        tmp_path,
        line,
        crossing(line, FREIGHT),
        Level.RB1,
        "owns_up = false\n" + table("parting", train="1", at="6:02"),
    )

    assert (len(outcome.collisions), list(outcome.excused)) == (1, ["parted"])


@pytest.mark.parametrize("kind", ["false-arrival", "wrong-train", "early-release", "stop"])
def test_a_dispatchers_slip_is_refused_or_made_good(tmp_path, kind):
    line = abc()
    events = table("shadow", train="2", start="6:03:30", end="6:05")
    events += table("slip", kind=kind, train="2", other="1", at="6:04:30")

    outcome, journal = scripted(tmp_path, line, crossing(line), Level.RB1, events)

    assert (outcome.went_well, outcome.figures()["unprotected_s"], outcome.faults[Fault.DISPATCHER]) == (
        True,
        0,
        1,
    )
    assert len(changes(journal, orders.LiftStop)) == (kind in ("early-release", "stop"))


def test_a_false_word_that_no_position_contradicts_is_believed(tmp_path):
    line = abc()
    events = table("shadow", train="1", start="6:00:30", end="6:04")
    events += table("slip", kind="false-arrival", train="1", at="6:03", insists=True)

    outcome, _ = scripted(tmp_path, line, crossing(line)[:1], Level.RB1, events)

    assert (outcome.went_well, outcome.excused["false-word"]["early_releases"]) == (True, 1)


@pytest.mark.parametrize("whole_folder", ["false", "true"])
def test_a_restore_cuts_the_journal_file_and_the_line_is_accounted_for(radioblock, whole_folder):
    save_line(abc(), Path("line.toml"))
    Path("day.csv").write_text(TIMETABLE)
    restore = table("restore", at="6:02", to="5:58:30") + f"whole_folder = {whole_folder}"
    Path("events.toml").write_text(f"format = 1\n{restore}")

    ran = radioblock(
        "sim", "line.toml", "--timetable=day.csv", "--events=events.toml", "--journal=day.db", "--json"
    )

    assert (ran.status, ran.json["arrived"], ran.json["unprotected_s"]) == (0, 1, 0)
    assert radioblock("journal", "verify", "day.db").status == 0
    with Journal.open(Path("day.db")) as journal:
        made = [
            type(each) for each in changes(journal, (orders.Grant, orders.Restore, orders.AccountForLine))
        ]
    assert made[:2] == [orders.Restore, orders.AccountForLine]


@pytest.mark.parametrize(
    ("events", "cause"),
    [
        (table("restore", at="6:00", to="6:02"), "at 6:00 is earlier than 6:02"),
        (table("shadow", train="9", start="6:00", end="6:02"), "no train 9"),
        (table("drift", train="1", start="6:00", m_per_s=500), "drift 1, m_per_s"),
        (table("slip", kind="wrong-train", train="1", at="6:00"), "'wrong-train' needs 'other'"),
        (table("mistake", train="1", place="A", kind="no-arrival"), "does not arrive and stop at A"),
        (table("mistake", train="1", place="B", kind="rolls-back"), "does not climb"),
        (table("mistake", train="1", place="B", kind="ends-on-points"), "'ends-on-points' needs 'shunting'"),
        (table("closure", place="A", to="B", start="6:00", end="7:00", vehicle_at_km=2.9), "has no km 2.900"),
    ],
)
def test_bad_events_name_their_cause(radioblock, events, cause):
    save_line(abc(), Path("line.toml"))
    Path("day.csv").write_text(TIMETABLE)
    Path("events.toml").write_text(f"format = 1\n{events}")

    ran = radioblock("sim", "line.toml", "--timetable=day.csv", "--events=events.toml")

    assert (ran.status, cause in ran.err) == (2, True)


def test_a_drift_shows_in_the_position_and_not_in_the_speed(tmp_path):
    line = abc()

    outcome, _ = scripted(
        tmp_path,
        line,
        crossing(line)[:1],
        Level.RB0_PLUS,
        table("drift", train="1", start="6:01", m_per_s=0.1),
    )

    # Had the speed drifted too, nothing would have stretched the interval beyond about ±14 m.
    assert (outcome.positioning.wrong, max(outcome.positioning.half_widths_m) > 22) == (0, True)


@pytest.mark.parametrize("is_really_there", [False, True])
def test_the_dispatcher_clears_a_stabled_unit_s_doubt_only_if_nothing_stands_there(is_really_there):
    line = abc()
    world = World(Scenario(line, crossing(line)[:1], level=Level.RB1, signatures=False))
    world.advance(6 * 3600 - 60)
    tracks = (Track("C", "1"), Track("C", "2"))
    if is_really_there:
        body = Body(world.fleet.railway.rails, RAILCAR, runs_of(line, crossing(line)[1])[0])
        body.put(TrackPart("C", "2"), body.front_m)
        body.on_line = True
        world.fleet.railway.loose.append(Loose("810", body))
    doubt = orders.Distrust("810", orders.Cause.OBSTRUCTION, tracks, "810")
    assert world.office.centre.order("810", doubt, world.now_s) == []

    world.advance(6 * 3600 + 1200)

    assert (bool(world.office.centre.interlocking.doubts), world.over) == (
        is_really_there,
        not is_really_there,
    )
