from dataclasses import replace
from pathlib import Path

import pytest

from intervals.check import MAX_FINDINGS, check
from radioblock.line.file import line_path
from radioblock.movement.vehicles import FREIGHT
from tests.intervals.plans import plan_of
from tests.sketches import DATA, dopravna, halt, line_of, needs_real_data

CLEAN = (
    "1: A 6:00, B 6:10 6:15, C 6:25 6:26, D 6:36 6:37, E 6:47",
    "2: E 5:41, D 5:51 5:52, C 6:02 6:03, B 6:13 6:14, A 6:24",
)
PLANTED = {
    # kind: the trains added; then place, required and planned minutes, and the mend
    "section-conflict": (("3: A 8:00, B 8:10", "4: A 8:06, B 8:16"), "A–B", 1, -4, "4 leaves A 5 min later"),
    "following": (("3: A 8:00, B 8:10", "4: A 8:10:30, B 8:20"), "A–B", 1, 0.5, "4 leaves A 0.5 min later"),
    "open-line-crossing": (
        ("3: D 8:00, E 8:10", "4: E 8:07, D 8:17"),
        "D–E",
        1,
        -3,
        "4 leaves E 4 min later",
    ),
    "no-loop": (
        ("3: A 7:49, B 7:59 8:00, C 8:10 8:14, D 8:24", "4: D 8:02, C 8:12 8:13, B 8:23 8:24, A 8:34"),
        *("C", 1, -22, "4 leaves D 23 min later"),
    ),
    "ik1": (
        ("3: A 8:00, B 8:10 8:15, C 8:25 8:26, D 8:36", "4: D 7:52, C 8:02 8:03, B 8:13 8:13:30, A 8:24"),
        *("B", 4, 3.5, "4 leaves B 0.5 min later"),
    ),
    "ik2": (
        ("3: A 8:00, B 8:10 8:13:30, C 8:25 8:26, D 8:36", "4: D 7:52, C 8:02 8:03, B 8:13 8:14, A 8:24"),
        *("B", 1, 0.5, "3 leaves B 0.5 min later"),
    ),
    "ipv": (
        ("3: A 8:00, B 8:10 8:15, C 8:25 8:26, D 8:36", "4: D 7:50, C 8:00 8:01, B 8:11 8:14, A 8:24"),
        *("B", 3, 1, "4 reaches B 2 min later"),
    ),
    "track-used-twice": (
        ("3: C 8:00, D/1 8:10 8:40, E 8:50", "4: C 8:20, D/1 8:30"),
        *("D", 0.5, -10, "4 takes track 2, or 4 reaches D 10.5 min later"),
    ),
    # 6 minutes at the line speed, 15 s for 40 km/h inside the boards, 9 s for starting and 12 s for stopping.
    "running-time": (
        ("3: D 8:00, E 8:05",),
        "D–E",
        pytest.approx(6.6, abs=0.05),
        5,
        "3 reaches E 2 min later",
    ),
}


def shifted(plan, shift, less_s=0):
    def move(train):
        at = next(index for index, call in enumerate(train.calls) if call.place is shift.place)
        later_s = shift.later_s - less_s

        def time_s(time_s, moves):
            return time_s and time_s + later_s * moves

        calls = (
            replace(
                call,
                arrival_s=time_s(call.arrival_s, index > at or (index == at and shift.arrival)),
                departure_s=time_s(call.departure_s, index >= at),
            )
            for index, call in enumerate(train.calls)
        )
        return replace(train, calls=tuple(calls))

    return replace(
        plan, timetable=tuple(move(each) if each.number == shift.train else each for each in plan.timetable)
    )


def test_a_crossing_that_just_keeps_its_intervals_is_clean():
    assert check(plan_of(*CLEAN)) == []


@pytest.mark.parametrize("kind", PLANTED)
def test_a_planted_fault_is_found_and_nothing_else(kind):
    trains, *expected = PLANTED[kind]

    (finding,) = check(plan_of(*CLEAN, *trains))

    assert (finding.kind, set(finding.trains)) == (kind, {each[0] for each in trains})
    assert [finding.where, finding.required_s / 60, finding.planned_s / 60, finding.remedy] == expected


@pytest.mark.parametrize("kind", sorted(PLANTED.keys() - {"running-time"}))
def test_its_shift_mends_a_finding_and_a_smaller_one_does_not(kind):
    plan = plan_of(*CLEAN, *PLANTED[kind][0])
    (finding,) = check(plan)

    assert kind not in [each.kind for each in check(shifted(plan, finding.shift))]
    assert check(shifted(plan, finding.shift, less_s=15)) != []


def test_a_train_that_stops_on_too_short_a_track_is_found_and_one_that_passes_is_not():
    (finding,) = check(plan_of(*CLEAN, ("3: C 8:00, D/2 8:15 8:20, E 8:35", FREIGHT)))

    assert (finding.kind, finding.where, finding.lengths_m) == ("train-too-long", "D", (180, 100))
    assert finding.remedy == "3 takes track 1"
    assert check(plan_of(*CLEAN, ("3: C 8:00, E 8:35", FREIGHT))) == []


def test_a_third_train_in_a_loop_of_two_tracks_is_found_without_any_planned_track():
    trains = ("3: C 8:00, D 8:10 9:00, E 9:10", "4: C 8:15, D 8:25 9:15, E 9:25", "5: C 8:30, D 8:40")

    assert [(each.kind, each.trains) for each in check(plan_of(*trains))] == [
        ("track-used-twice", ("3", "5"))
    ]


def test_the_time_at_hand_points_belongs_to_the_running_time():
    # Two stops of 39 and 48 s, without counting the braking, on top of 6.6 minutes.
    assert check(plan_of("3: B/1 8:00, A 8:07:30")) == []
    assert [each.kind for each in check(plan_of("3: B/2 8:00, A 8:07:30"))] == ["running-time"]


def test_a_train_that_turns_back_on_the_open_line_keeps_the_section_meanwhile():
    line = line_of(dopravna("A", 0), halt("H", 3), dopravna("B", 6))

    (finding,) = check(plan_of("1: A 8:00, H 8:05 8:30, A 8:35", "2: B 8:10, A 8:20", line=line))

    assert (finding.kind, finding.where) == ("open-line-crossing", "A–B")


def test_the_check_stops_at_its_limit():
    assert len(check(plan_of(*(f"{number}: A 8:00, B 8:10" for number in range(300))))) == MAX_FINDINGS


@pytest.mark.parametrize("name", ["cicenice-volary", "olbramovice-sedlcany"])
def test_the_bundled_timetables_are_clean(radioblock, name):
    ran = radioblock("timetable", "check", "--line", name, "--json")

    assert (ran.status, ran.json["findings"]) == (0, [])


def official(radioblock, folder, line):
    day = (DATA / "timetables" / folder, "--date", "2026-03-11")
    return radioblock("timetable", "check", *day, "--line", line, "--json")


@needs_real_data
def test_the_official_crossings_at_stetkovice_need_its_self_restoring_points(radioblock):
    text = line_path("olbramovice-sedlcany").read_text()
    Path("hand.toml").write_text(text.replace('points = "self-restoring"', 'points = "hand"'))

    assert official(radioblock, "olbramovice-sedlcany", "olbramovice-sedlcany").json["findings"] == []
    ran = official(radioblock, "olbramovice-sedlcany", "hand.toml")
    found = [each for each in ran.json["findings"] if each["kind"] in ("ik1", "ik2", "ipv")]
    assert (ran.status, {each["place"] for each in found}) == (1, {"Štětkovice"})
    # By hand from the timetable: twelve crossings, each with its arrivals one minute apart.
    assert [each["planned_min"] for each in found if each["kind"] == "ipv"] == [1] * 12
    assert [each["required_min"] for each in found if each["kind"] == "ik1"] == [3.5] * 12


@needs_real_data
def test_the_official_cicenice_volary_has_no_two_trains_in_one_section(radioblock):
    kinds = {
        each["kind"] for each in official(radioblock, "cicenice-volary", "cicenice-volary").json["findings"]
    }

    assert kinds <= {"running-time"}  # where the line assumes hand points
