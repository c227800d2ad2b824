import re
from pathlib import Path

import openpyxl
import pytest

from level_crossings.design import Approach, Design, Step
from level_crossings.result import Result
from level_crossings.stages import formulas
from radioblock.line.file import save_line
from radioblock.line.spec import CrossingSpec
from tests.sketches import abc

KONETOPY = """format = 1
name = "=P2351 <b>"
km = 34.361
speed_kmh = 80
angle = 94
width_m = 5.1
a = {d2 = 1.6, d7 = 1}
b = {d2 = 1.9, d7 = 1}
up = {tgA = 60, te = 60, LD = 7907, dN = 5}
down = {te = 60, LD = 2124}
[by_hand]
d1 = 5
"""
SPEEDS = (160, 140, 120, 100, 80, 60)
PORWISZ = {
    # Tables 12, 14 and 16, by barriers and zone. 813 stands for the misprinted 949.
    ("full", 10): (1913, 1674, 1435, 1196, 956, 717),
    ("full", 14): (2041, 1786, 1531, 1276, 1020, 765),
    ("full", 18): (2169, 1898, 1627, 1356, 1084, 813),
    ("full", 11): (1945, 1702, 1458, 1215, 972, 729),
    ("full", 15): (2073, 1814, 1554, 1295, 1036, 777),
    ("full", 19): (2201, 1926, 1650, 1375, 1100, 825),
    ("none", 9): (1436, 1257, 1077, 898, 718, 539),
    ("none", 13): (1564, 1369, 1173, 978, 782, 587),
    ("none", 17): (1692, 1481, 1269, 1058, 843, 635),
}


@pytest.fixture
def design(radioblock):
    def run(text=KONETOPY, *options):
        Path("d.toml").write_text(text)
        return radioblock("level-crossing", "d.toml", *options)

    return run


def test_konetopy_has_the_values_of_the_thesis(design):
    result = design(KONETOPY, "--json").json

    printed = {
        "dp_a_m": 8.6,
        "dp_b_m": 8.9,
        "dp_m": 8.9,
        "d11_a_m": 2.6,
        "d11_b_m": 2.9,
        "dt_m": 30.9,
        "tv_s": 22.25,
    }
    printed |= {"tl_s": 32.25, "lp_m": 717, "td_s": 72.9, "tt_s": 129.1, "ta_down_s": 202.0, "ta_up_s": 262.0}
    printed |= {"tk_down_s": 664.3, "tk_up_s": 1705.3, "tkr_s": 1740, "tzv_s": 0}
    assert {key: result[key] for key in printed} == pytest.approx(printed, abs=0.05)
    # Half the width and 717 m from km 34.361.
    assert (result["km_up"], result["km_down"]) == pytest.approx((33.64145, 35.08055), abs=1e-4)


def test_a_value_set_by_hand_is_marked_and_carried_on(design):
    result = design(KONETOPY.replace("d1 = 5", "d1 = 6"), "--json").json

    # The thesis prints tM1 and tM2 without tr, as 131.94 and 59.94.
    printed = {
        "dp_m": 9.9,
        "tv_s": 22.97,
        "tl_s": 32.97,
        "lp_m": 733,
        "tn_s": 32.74,
        "tm1_s": 132.94,
        "tm2_s": 60.94,
    }
    assert {key: result[key] for key in printed} == pytest.approx(printed, abs=0.005)
    assert [line["symbol"] for line in result["lines"] if line["by_hand"]] == ["d1"]
    assert re.search(
        r"tv .* 3.6 · dT / Vs +3.6 · 31.9 / 5 +22.968 +s", design(KONETOPY.replace("d1 = 5", "d1 = 6")).out
    )


@pytest.mark.parametrize(("barriers", "zone"), PORWISZ)
def test_porwiszs_tables_are_met_but_for_his_rounding_to_the_nearest(radioblock, barriers, zone):
    for kmh, printed_m in zip(SPEEDS, PORWISZ[barriers, zone], strict=True):
        result = radioblock(
            "level-crossing", "--speed", kmh, "--zone", zone, "--barriers", barriers, "--json"
        ).json

        true_m = 846 if (zone, kmh) == (17, 80) else printed_m  # 843 is another misprint
        # Table 14 implies zones of about a centimetre less than 11, 15 and 19 m.
        within_m = 0.7 if zone in (11, 15, 19) else 0.5
        assert result["tl_s"] * kmh / 3.6 == pytest.approx(true_m, abs=within_m)
        assert result["lp_m"] - true_m in (0, 1)


@pytest.mark.parametrize(("options", "printed_m"), [((), 1712), (("--road-length", 20), 1666)])
def test_a_faster_or_shorter_road_vehicle_shortens_the_approach(radioblock, options, printed_m):
    flags = ("--speed", 160, "--zone", 14, "--barriers", "full", "--road-speed", 7, *options, "--json")

    assert radioblock("level-crossing", *flags).json["lp_m"] == pytest.approx(printed_m, abs=1)


def test_tracks_an_angle_a_walker_and_half_barriers(design, radioblock):
    text = 'format = 1\nspeed_kmh = 36\ndk = 4\nangle = 30\nroad_user = "walker"\n'
    text += "a = {d2 = 1, d6 = 2, d7 = 1}\nb = {d2 = 1, d6 = 3, d7 = 1}"

    # 9 / sin 30° + 3 + 1 + 2 = 24 m; 27 m at 3 km/h take 32.4 s; 42.4 s at 10 m/s are exactly 424 m.
    assert [design(text, "--json").json[key] for key in ("dp_m", "tv_s", "lp_m")] == [24, 32.4, 424]
    assert (
        radioblock("level-crossing", "--speed=36", "--zone=8", "--barriers=half", "--tx=4", "--json").json[
            "tl_s"
        ]
        == 35.6
    )


@pytest.mark.parametrize(
    ("steps", "accelerating", "by_hand_m"),
    [
        # tL is 31.6 s. 100 m at 10 m/s leave 21.6 s at 20 m/s.
        (((36, 100), (72, None)), False, 532),
        # Braking from 20 to 10 m/s takes 7.69 s and 115.4 m, and leaves 13.91 s at 20 m/s.
        (((36, 100), (72, None)), True, 494),
        # The same change, as a gain in the last 200 m: 84.6 m at 20 m/s take 4.23 s, and 19.68 s are left.
        (((72, 200), (36, None)), True, 397),
        # In 40 m it only gets to 12.33 m/s and back, in 3.58 s.
        (((36, 50), (72, 40), (36, None)), True, 321),
    ],
)
def test_speed_steps(steps, accelerating, by_hand_m):
    approach = Approach(speeds=tuple(Step(kmh=kmh, length_m=length_m) for kmh, length_m in steps))

    result = Result.of(Design(up=approach, speed_kmh=36, accelerating=accelerating, by_hand={"dp": 8}))

    assert (result.working["Lp_up"], result.working["Lp_down"], result.agrees) == (by_hand_m, 316, True)


@pytest.mark.parametrize(
    ("symbol", "broken"),
    [
        ("d1", "dk + 4"),
        ("d11", "d2{at}"),
        ("dp", "d1 + d11{at}"),
        ("dT", "dp + ds - 1"),
        ("tv", "3.5 * dT / Vs"),
        ("tL", "tv + tb1 + tb2"),
        ("Lp", "ceil(Vt{at} * tL / 3.7)"),
    ],
)
def test_a_broken_forward_formula_is_caught_by_the_reverse_check(design, monkeypatch, symbol, broken):
    text = KONETOPY.replace("d1 = 5", "")
    assert design(text).status == 0
    monkeypatch.setitem(formulas.FORMULAS, symbol, (*formulas.FORMULAS[symbol][:2], broken))

    ran = design(text)

    assert (ran.status, "DISAGREES" in ran.out) == (1, True)


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("angle = 94", "angle = 0", "angle"),
        ("speed_kmh = 80", "speed_kmh = 0", "speed_kmh"),
        ("speed_kmh = 80", "", "Missing: speed_kmh"),
        ("d2 = 1.9, ", "", "Missing: b.d2"),
        ("angle = 94", "angle = 73", "Missing: a.d6"),
        ("angle = 94", 'barriers = "full"', "Missing: a.d3"),
        ("te = 60, LD = 2124", "LD = 2124", "Missing: down.te"),
        ("width_m", "widht_m", "widht_m"),
        ("d1 = 5", "d12 = 5", "no value 'd12'"),
        ("d1 = 5", "Vs = 0", "divide by 0"),
        ("dN = 5", "speeds = [{kmh = 40}, {kmh = 80}]", "up.speeds"),
    ],
)
def test_a_wrong_or_missing_value_is_refused_by_name(design, old, new, named):
    ran = design(KONETOPY.replace(old, new))

    assert (ran.status, ran.err.startswith("d.toml"), named in ran.err) == (2, True, True)


@pytest.mark.parametrize(
    ("flag", "named"), [("--speed=0", "--speed"), ("--angle=0", "--angle"), ("--barriers=half", "--tx")]
)
def test_a_wrong_flag_is_refused_by_name(radioblock, flag, named):
    ran = radioblock("level-crossing", "--speed=80", "--zone=9", flag)

    assert (ran.status, named in ran.err) == (2, True)


def test_the_workbook_checks_the_length_on_its_first_sheet_and_the_page_keeps_text_as_text(design):
    design(KONETOPY, "-o", "d.xlsx")
    design(KONETOPY, "-o", "d.html")

    first, check, _ = openpyxl.load_workbook("d.xlsx").worksheets
    row = check["B2"].value.partition("!E")[2]
    assert (first[f"A{row}"].value, first[f"E{row}"].value) == ("Lp_up", 717)
    assert [check[cell].data_type for cell in ("B7", "B8", "B10")] == ["f"] * 3
    page = Path("d.html").read_text()
    assert ("=P2351 &lt;b&gt;" in page, "km 33.641" in page, "<svg" in page) == (True, True, True)


def test_each_crossing_of_a_line_has_the_lines_speeds(radioblock):
    save_line(
        abc(level_crossings=(CrossingSpec(name="P1", km=1.5), CrossingSpec(name="P2", km=3.35))),
        Path("l.toml"),
    )

    result = radioblock("level-crossing", "--line", "l.toml", "--json").json

    # 32.248 s at 60 km/h. Before P2, 100 m take 6 s, and the rest lies inside B's boards, at 40 km/h.
    assert [(each["lp_up_m"], each["lp_down_m"]) for each in result["crossings"]] == [(538, 538), (392, 538)]
    assert result["assumed"] == {"dp_m": 8.9, "sp_m": 5.1, "barriers": "none"}


def test_a_lines_table_has_the_pre_ringing_and_the_warnings(radioblock):
    save_line(abc(level_crossings=(CrossingSpec(name="P1", km=1.5),)), Path("l.toml"))

    table = radioblock("level-crossing", "--line", "l.toml", "--barriers", "half", "--tx", 0).out

    assert ("22.248" in table, "WARNING" in table) == (True, True)
