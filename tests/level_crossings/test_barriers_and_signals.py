"""Expected values are Porwisz's or Vrzák's, or are worked out in the comments."""

import csv
import html
from pathlib import Path

import openpyxl
import pytest

import level_crossings
from level_crossings.stages import formulas

APPENDIX_A = "--speed 160 --barriers full --set dk=4 --set d2=1.5 --set d3=1.5 --set d7=1"
HALF = "--speed 36 --barriers half --set d2=2 --set d7=1"
SIGNAL = "--speed 80 --zone 8.9 --set Lz=700 --set Lsv=900"


@pytest.fixture
def run(radioblock):
    return lambda flags: radioblock("level-crossing", *flags.split())


@pytest.fixture
def figures(run):
    return lambda flags: run(f"{flags} --json").json


def pick(document, *keys):
    return [document[key] for key in keys]


def warnings(document):
    return [(each["symbol"], each["code"]) for each in document["remarks"] if each["warns"]]


def test_porwiszs_appendix_a_follows_from_its_constants(figures):
    result = figures(APPENDIX_A)

    assert pick(result, "dp_m", "dt_m", "tv_s", "tl_s", "tz_s", "lp_m") == [14, 36, 25.92, 45.92, 25.92, 2041]
    assert (pick(result, "tzz_s", "tres_s"), warnings(result)) == ([25.92, 9], [])
    assert pick(result["reverse_check"], "agrees", "tz_covers_m", "tzz_covers_m") == [True, 36, 36]


@pytest.mark.parametrize(("dk", "printed_m"), [(0, 1913), (8, 2169)])
def test_table_12_follows_for_one_and_three_tracks(figures, dk, printed_m):
    assert figures(f"{APPENDIX_A} --set dk={dk}")["lp_m"] == printed_m


@pytest.mark.parametrize(
    ("kmh", "printed_m"),
    [(160, 1945), (140, 1702), (120, 1458), (100, 1215), (90, 1094), (80, 972), (60, 729)],
)
def test_a_single_track_at_73_degrees_rounds_to_porwiszs_metre(figures, kmh, printed_m):
    result = figures(f"{APPENDIX_A} --set dk=0 --angle 73 --set sj=2.5 --speed {kmh}")

    assert (round(result["tl_s"] * kmh / 3.6), result["reverse_check"]["agrees"]) == (printed_m, True)


@pytest.mark.parametrize(("dk", "zone_m", "length_m"), [(4, 15.176, 2079), (8, 19.358, 2213)])
def test_further_tracks_at_73_degrees_are_further_along_the_road(figures, dk, zone_m, length_m):
    result = figures(f"{APPENDIX_A} --set dk={dk} --angle 73 --set sj=2.5")

    # (dk + 5) / 0.9563 + 0.7643 + 5, and at 160 km/h Lp = 1592.9 + 32 dp.
    assert pick(result, "dp_m", "lp_m") == pytest.approx([zone_m, length_m], abs=0.001)


def test_each_new_input_has_a_key_in_the_design_file():
    side = {"d2": 1, "d7": 1, "d3": 2, "d4": 1, "d9": 2, "dz": 25}
    design = {"speed_kmh": 36, "barriers": "full", "angle": 45, "sj": 3, "by_hand": {"d1": 7}}
    design |= {"a": side, "b": side | {"d3": 4, "dz": 30}, "times": {"tu1": 2, "tu2": 1, "trp": 5}}

    result = level_crossings.work_out(design | {"up": {"Lz": 400, "Lsv": 500, "Lzab": 700}})

    # 7 + 4 + 3 + 1 + 3 = 18 m. tL is 1 + 28.8 + 9 + 10 + 1. The signal needs 500 m and 5 s at 10 m/s.
    symbols = ("dp_a", "dp", "tz", "tzz", "tL", "tres", "Lp_up", "Lpp_up")
    assert pick(result.values, *symbols) == pytest.approx([16, 18, 21.6, 28.8, 49.8, 9, 498, 550])
    assert result.agrees
    assert {each.code for each in result.remarks if each.warns} == {
        "barrier_before_the_light",
        "signal_too_near",
    }


@pytest.mark.parametrize(
    ("flags", "pre_ringing_s", "reserve_s", "code"),
    [
        # The zone is 9 m, tv 22.32 s and tL 32.32 s + tx. The barriers are down at 1 s + tz + 10 s.
        ("--tx 10", 22.32, 9, None),
        ("--tx 4", 22.32, 3, "barriers_are_late"),
        ("--tx 0", 22.32, -1, "negative_time"),
        ("--tx 5.68 --set dz=25", 18, 9, None),
        ("--tx 5.68 --set dz=25 --set tu1=2", 18, 7, "barriers_are_late"),
    ],
)
def test_half_barriers_must_be_down_in_time(figures, flags, pre_ringing_s, reserve_s, code):
    result = figures(f"{HALF} {flags}")

    assert pick(result, "dp_m", "tz_s", "tres_s") == [9, pre_ringing_s, reserve_s]
    assert warnings(result) == ([("tres", code)] if code else [])
    assert ("tzz_s" in result, result["reverse_check"]["agrees"]) == (False, True)


@pytest.mark.parametrize(
    ("flags", "clearing_s", "code"),
    [
        ("--zone 25.5", 34.2, "vehicle_decides"),  # 47.5 m at 5 km/h, or 28.5 m at 3 km/h
        ("--zone 25.6", 34.32, "walker_decides"),  # 28.6 m at 3 km/h
        ("--zone 30 --road-speed 7", 39.6, "walker_decides"),
        ("--zone 30 --road-length 40", 50.4, None),  # 70 m at 5 km/h
        ("--zone 30 --set Vs=5", 37.44, "walker_is_slower"),
        ("--zone 13 --road-speed 7", 18, "walker_is_slower"),  # a walker needs 19.2 s
    ],
)
def test_past_25_5_metres_the_walker_is_the_slower(figures, flags, clearing_s, code):
    result = figures(f"--speed 80 {flags}")

    assert (result["tv_s"], result["reverse_check"]["agrees"]) == (clearing_s, True)
    assert [each["code"] for each in result["remarks"]] == ([code] if code else [])


def test_an_acute_angle_set_by_hand_does_not_pass_without_d6(figures):
    result = figures("--speed 80 --set d2=2 --set d7=1 --set alpha=60 --set d6_b=1")

    assert warnings(result) == [("d6_a", "no_length_for_the_angle")]


def test_a_crossing_signal_moves_the_strike_in_point_out(figures):
    result = figures(f"{SIGNAL} --set Lz_down=400 --set Lsv_down=600 --km 10 --width 6")

    # 3 s at 80 km/h are 66.7 m. From 600 m that stays inside Lp. The slowest train takes 0.18 s a metre.
    assert pick(result, "lp_m", "lpp_up_m", "lpp_down_m", "km_up", "km_down") == [717, 967, 717, 9.03, 10.72]
    assert pick(result, "tt_down_s", "tm1_up_s", "tm2_up_s") == [174.06, 49.06, 103.06]
    assert (result["reverse_check"]["agrees"], warnings(result)) == (True, [])


def test_outside_the_approach_a_faster_step_counts():
    speeds = [{"kmh": 36, "length_m": 320}, {"kmh": 72}]
    up, down = {"speeds": speeds, "Lzv": 200}, {"speeds": speeds, "Lz": 400, "Lsv": 500}

    result = level_crossings.work_out({"up": up, "down": down, "by_hand": {"dp": 8}})

    # Lp lies wholly in the slow step, but the 200 m before it pass in 10.2 s, and not in 20 s.
    assert (pick(result.values, "Lp_up", "tzv_up", "Lpp_down"), result.agrees) == ([316, 10, 560], True)


def test_the_remaining_outputs_of_the_theses(figures):
    flags = "--speed 80 --km 34.361 --width 5.1 --set d1=5 --set d2_a=1.6 --set d2_b=1.9 --set d7=1"
    konetopy = figures(f"{flags} --set LD=7907 --set te=60 --set dN=3 --set kmOP=34.363")
    backwards = figures(f"{flags} --set d1=6")["reverse_check"]

    assert pick(konetopy, "dt_a_m", "dt_b_m", "lv_m", "tkm_min") == [30.6, 30.9, 717, 29]
    assert pick(konetopy, "km_up", "km_down", "dnp_m", "dn_m") == [33.646, 35.08, 5, 3]
    assert pick(backwards, "tl_up_s", "tv_up_s", "dt_up_m", "dp_up_m") == [32.985, 22.985, 31.924, 9.924]
    assert figures(f"{APPENDIX_A} --set Lzv=242")["ls_m"] == 2283


@pytest.mark.parametrize(
    ("flags", "symbol", "seconds", "cause"),
    [
        ("--speed 40", "tM2_up", -6.38, "the longest train, 400 m, is longer than the approach of 359 m"),
        ("--speed 80 --set Lz=817", "tM1_up", -17, "last told 817 m from the crossing"),
        ("--speed 80 --set dN=1000", "tn_up", -12.752, "from the signal, 1000 m away"),
        ("--speed 80 --barriers half --tx 0", "tres", -1, "arrives 1 s before the barriers are down"),
    ],
)
def test_a_negative_time_is_explained_in_every_output(run, figures, flags, symbol, seconds, cause):
    flags += " --zone 8.9"
    for suffix in ("html", "xlsx", "csv"):
        run(f"{flags} -o d.{suffix}")
    result = figures(flags)

    explained = {
        each["symbol"]: each["text"] for each in result["remarks"] if each["code"] == "negative_time"
    }
    assert set(explained) == {line["symbol"] for line in result["lines"] if line["value"] < 0}
    assert result[f"{symbol.lower()}_s"] == seconds
    in_the_workbook = {row[0]: row[-1] for row in openpyxl.load_workbook("d.xlsx").worksheets[0].values}
    in_the_csv = {row[0]: row[-1] for row in csv.reader(Path("d.csv").read_text("utf-8").splitlines())}
    page = html.unescape(Path("d.html").read_text("utf-8"))
    texts = (explained[symbol], run(flags).out, page, in_the_workbook[symbol], in_the_csv[symbol])
    assert [cause in text for text in texts] == [True] * 5


@pytest.mark.parametrize(
    ("flags", "symbol", "broken"),
    [
        (APPENDIX_A, "dp", "d1 + d6{at} + d8{at} + d11{at}"),
        (APPENDIX_A, "tzz", "tv - 1"),
        (f"{APPENDIX_A} --set dz=25", "tz", "3.6 * (dz - 1) / Vs"),
        (f"{APPENDIX_A} --angle 60 --set sj=3", "d6", "sj * tan(alpha)"),
        (SIGNAL, "Lpp", "max(Lp{at}, Lsv{at})"),
        (f"{SIGNAL} --set Lz=400 --set Lsv=500", "Lpp", "ceil(Lsv{at} + {speed} * trp / 3.6)"),
    ],
)
def test_the_reverse_check_catches_a_broken_formula(run, monkeypatch, flags, symbol, broken):
    assert run(flags).status == 0
    monkeypatch.setitem(formulas.FORMULAS, symbol, (*formulas.FORMULAS[symbol][:2], broken))

    ran = run(flags)

    assert (ran.status, "DISAGREES" in ran.out, "check agrees" in ran.out) == (1, True, False)


def test_the_workbook_checks_barriers_and_signals_in_live_formulas(run):
    run(f"{APPENDIX_A} --set Lz_up=2000 --set Lsv_up=2300 --set tzz=20 -o d.xlsx")

    first, *_, live = openpyxl.load_workbook("d.xlsx").worksheets
    saved = openpyxl.load_workbook("d.xlsx", data_only=True).worksheets[-1]
    read = [first[f"A{live[f'B{row}'].value.partition('!E')[2]}"].value for row in (2, 3, 4)]
    assert read == ["tz", "tzz", "Lpp_up"]
    assert {live[f"{column}{row}"].data_type for column in "BDF" for row in (2, 3, 4)} == {"f"}
    # 20 s at 5 km/h are 27.8 m of the 36. Lpp is 2434 m, and its last 134 m take 3.015 s.
    assert [saved[f"D{row}"].value for row in (2, 3, 4)] == pytest.approx([36, 27.778, 3.015], abs=0.001)
    assert [saved[f"F{row}"].value for row in (2, 3, 4)] == [1, 0, 1]


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        ("--speed 80 --barriers full --set d2=2 --set d7=1", "Missing: a.d3"),
        (f"{APPENDIX_A} --set d4=1", "Missing: a.d9"),
        (f"{APPENDIX_A} --set dz_a=25", "Missing: b.dz"),
        (f"{APPENDIX_A} --set dz=3", "a.dz is 3 m, but must include the road user's own 22 m"),
        ("--speed 80 --zone 9 --set dz=25", "no value 'dz'"),
        ("--speed 80 --zone 9 --set Lsv=900", "Missing: up.Lz"),
        (f"{SIGNAL} --set Lsv=200", "up.Lsv is measured from the crossing"),
        (f"{SIGNAL} --set Lz", "SYMBOL=NUMBER"),
        (f"{SIGNAL} --set Lz=far", "--set Lz"),
        (f"{SIGNAL} --set Lz=-1", "--set Lz"),
        (f"{SIGNAL} --set Lz=nan", "--set Lz"),
    ],
)
def test_a_wrong_or_missing_value_is_named(run, flags, named):
    ran = run(flags)

    assert (ran.status, named in ran.err) == (2, True)


def test_a_flag_replaces_both_sides_of_the_file(figures):
    Path("d.toml").write_text("format = 1\nspeed_kmh = 80\nby_hand = {d2_a = 1, d2_b = 2, d7 = 1}")

    assert pick(figures("d.toml --set d2=3"), "dp_a_m", "dp_b_m") == [10, 10]
