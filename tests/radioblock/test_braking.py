from pathlib import Path

import pytest

from radioblock.movement.braking import BrakePosition, Brakes, Curve
from radioblock.units import KMH

KEYS = ("deceleration_m_s2", "build_up_s", "ebi_m", "warning_m", "permitted_m", "indication_m")


@pytest.mark.parametrize(
    ("options", "by_hand"),
    [
        # v = 16.667, and 17.400 with the speed error. EBI = 17.4 × 5.522 + 17.4² / (2 × 0.56763).
        # The service brake takes 3.381 s, so the indication comes 9 s early.
        ("--speed 60 --length 25 --percent 110", (0.901, 5.02, 362.8, 396.1, 429.4, 579.4)),
        # v = 22.222 and 23.073. EBI = 23.073 × 15.18 + 23.073² / (2 × 0.42588). 0.8 × 19.62 + 4 = 19.696 s.
        ("--speed 80 --length 600 --percent 80 --position G", (0.676, 13.8, 975.3, 1019.7, 1064.2, 1501.8)),
        # Above 16.85 × 50^0.428 = 89.90 km/h it is 0.37605 m/s², and above 100 km/h 0.409775.
        # EBI = 28.747 × 5.522 + 24.973² / 0.56826 + (27.778² - 24.973²) / 0.47382
        #       + (28.747² - 27.778²) / 0.51632
        ("--speed 100 --length 300 --percent 50 --freight", (0.37605, 5.02, 1674.6, 1730.2, 1785.7, 2148.2)),
        # 0.255 m/s² of slope adds 1.408 m/s, and leaves 0.35 - 0.255 of the slippery rail's brake.
        (
            "--speed 60 --length 25 --percent 110 --gradient -26 --low-adhesion",
            (0.901, 5.02, 1966.8, 2000.1, 2033.5, 2183.5),
        ),
        # 5.02 × 1.2 × 1.1 = 6.626 s. EBI = 17.4 × 6.626 + (17.4² - 11.111²) / 1.13526.
        ("--speed 60 --length 25 --percent 110 --target 40", (0.901, 6.024, 273.2, 306.6, 339.9, 489.9)),
    ],
)
def test_the_values_match_those_worked_out_by_hand(radioblock, options, by_hand):
    result = radioblock("braking", *options.split(), "--json").json

    assert [result[key] for key in KEYS] == pytest.approx(by_hand, rel=3e-4)


PORWISZ = [
    # Tables 5 to 8: the train, the fitted factor, and for each speed the points I, P, W and EBI.
    (Brakes(120, 200), 1.0545, 100, (980.68, 739.39, 683.88, 628.32)),
    (Brakes(120, 200), 1.0545, 80, (745.25, 552.24, 507.84, 463.4)),
    (Brakes(120, 200), 1.0545, 60, (539.67, 323.47, 290.17, 256.84)),
    (Brakes(143, 83), 0.954, 100, (954.25, 716.2, 660.65, 605.09)),
    (Brakes(143, 83), 0.954, 80, (727.77, 537.27, 492.87, 448.43)),
    (Brakes(143, 83), 0.954, 60, (529.23, 314.98, 281.66, 248.32)),
    (Brakes(130, 400, freight=True), 0.702, 100, (1294.37, 890.57, 835.05, 779.49)),
    (Brakes(130, 400, freight=True), 0.702, 90, (1128.33, 764.93, 714.95, 664.95)),
    (Brakes(130, 400, freight=True), 0.702, 80, (972.71, 649.66, 605.24, 560.8)),
    (Brakes(80, 600, BrakePosition.G), 0.702, 100, (2043.69, 1451.23, 1395.67, 1340.12)),
    (Brakes(80, 600, BrakePosition.G), 0.702, 90, (1712.86, 1243.91, 1193.92, 1143.92)),
    (Brakes(80, 600, BrakePosition.G), 0.702, 80, (1469.59, 1052.76, 1008.33, 963.89)),
]


@pytest.mark.parametrize(("brakes", "factor", "kmh", "printed"), PORWISZ)
def test_the_thesis_tables_are_met_under_the_fit(brakes, factor, kmh, printed):
    def fitted(distance_m):
        return (distance_m + (30 if distance_m < 450 else 105 if distance_m < 1900 else 180)) / 1.05

    ours = Curve(brakes, correction=factor).distances(kmh * KMH)
    permitted_m = fitted(ours.permitted_m)

    points = (
        fitted(ours.indication_m),
        permitted_m,
        permitted_m - 2 * kmh * KMH,
        permitted_m - 4 * kmh * KMH,
    )
    assert points == pytest.approx(printed, abs=1)


@pytest.mark.parametrize("percent", [30, 50, 110, 250])
@pytest.mark.parametrize("kmh", [25, 75, 110, 160])
def test_the_speed_for_a_distance_is_the_inverse_of_the_distance_for_a_speed(percent, kmh):
    curve = Curve(Brakes(percent, 200), -0.005, 20 * KMH)

    assert curve.speed_mps(curve.distance_m(kmh * KMH), 0) == pytest.approx(kmh * KMH)


@pytest.mark.parametrize(
    "option", ["--speed=0", "--length=-1", "--percent=20", "--percent=x", "--target=60", "--gradient=-60"]
)
def test_a_figure_outside_the_model_is_refused_by_name(radioblock, option):
    ran = radioblock("braking", "--speed", 60, "--length", 25, "--percent", 80, option)

    assert (ran.status, ran.err.split(":")[0]) == (2, option.split("=")[0])


def test_the_curves_are_plotted(radioblock):
    radioblock("braking", "--speed", 60, "--length", 25, "--percent", 110, "--plot", "c.svg")

    assert "Permitted: 429 m" in Path("c.svg").read_text()
