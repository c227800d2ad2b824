import math

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from shapely import LineString, STRtree, box
from shapely.affinity import rotate

from dispatching.plan import Plan
from dispatching.practice import Practice
from dispatching.traces import planned
from intervals.check import check
from intervals.graph.canvas import Canvas, Font, Spot
from intervals.graph.layout import Layout
from intervals.graph.paper import pages
from intervals.graph.rings import draw_rings
from intervals.graph.trains import FINDING, TrainGraph
from radioblock.line.file import line_path, load_line
from radioblock.timetable.made_up import made_up

RED = Font(6, FINDING, bold=True)


def rings_of(canvas):
    """The drawn strokes, in millimetres."""
    red = (each for each in canvas.figure.axes[0].collections if to_hex(each.get_color()[0]) == FINDING)
    return [LineString(segment) for each in red for segment in each.get_segments()]


def covered(canvas):
    """The texts that a ring's ink reaches into, by the boxes that matplotlib gives them."""
    axes, renderer = canvas.figure.axes[0], FigureCanvasAgg(canvas.figure).get_renderer()
    ink, found = STRtree([ring.buffer(0.5 * 25.4 / 72) for ring in rings_of(canvas)]), []
    for text in axes.texts:
        turn = text.get_rotation()
        text.set_rotation(0)
        extent = text.get_window_extent(renderer).transformed(axes.transData.inverted())
        # Digits stand on the baseline, and are 0.73 of the type's size high.
        x_mm, y_mm = text.get_position()
        digits = box(extent.x0, y_mm - 0.73 * text.get_size() * 25.4 / 72, extent.x1, y_mm)
        found += [text.get_text()] * bool(len(ink.query(rotate(digits, -turn, (x_mm, y_mm)), "intersects")))
    return found


@pytest.mark.parametrize("every_s", [3600, 1800])
def test_no_ring_covers_a_number_and_every_finding_and_train_has_its_own(every_s):
    line = load_line(line_path("suchdol-nad-odrou-budisov-nad-budisovkou"))
    plan = Plan(line, made_up(line, every_s)[:14], Practice())
    findings = check(plan)
    chart = TrainGraph(line, "", [planned(train) for train in plan.timetable], None, findings)

    (page,) = pages(chart, Layout(), paginated=False)

    texts = page.figure.axes[0].texts
    runs = [
        run.split("–") for text in texts if text.get_color() == FINDING for run in text.get_text().split(",")
    ]
    numbers = [number for run in runs for number in range(int(run[0]), int(run[-1]) + 1)]
    assert len(findings) > 10
    assert sorted(numbers) == list(range(1, len(findings) + 1))
    assert {train.number for train in plan.timetable} <= {text.get_text() for text in texts}
    assert covered(page) == []


def test_a_ring_grows_to_go_round_a_digit():
    canvas = Canvas(40, 40)
    canvas.label("8", Font(5), [Spot(22, 20)])

    draw_rings(canvas, {1: (20, 20)}, RED, STRtree([]))

    (ring,) = rings_of(canvas)
    assert (ring.is_closed, covered(canvas)) == (True, [])
    assert math.dist(ring.coords[0], (20, 20)) > 2.5


def test_a_ring_that_cannot_go_round_a_label_is_broken_off_at_it():
    canvas = Canvas(40, 40)
    canvas.label("1234567890", Font(7), [Spot(20, 20)])

    draw_rings(canvas, {1: (20, 20)}, RED, STRtree([]))

    assert (len(rings_of(canvas)), covered(canvas)) == (2, [])


def test_findings_at_one_spot_share_a_ring():
    canvas = Canvas(40, 40)

    draw_rings(canvas, {1: (20, 20), 2: (20, 20), 3: (20.5, 20), 4: (30, 30), 5: (20, 20)}, RED, STRtree([]))

    assert [text.get_text() for text in canvas.figure.axes[0].texts] == ["1–3,5", "4"]
    assert (len(rings_of(canvas)), covered(canvas)) == (2, [])
