import csv
import itertools
import math
import re
from pathlib import Path

import openpyxl
import pytest
from defusedxml import ElementTree
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image, ImageChops

from dispatching.traces import planned
from intervals.check import check
from intervals.commands.inputs import PracticeOptions, load_plan
from intervals.graph.layout import Layout
from intervals.graph.occupation import OccupationChart
from intervals.graph.paper import pages
from intervals.graph.trains import TrainGraph
from radioblock.line.file import line_path
from tests.intervals.plans import plan_of
from tests.sketches import branched

PLACE, TRAIN = "=1+1<img src=x>$a$", "=A1<b>$x$"


@pytest.fixture
def hostile(radioblock):
    Path("l.toml").write_text(line_path("olbramovice-sedlcany").read_text().replace("Štětkovice", PLACE))
    rows = f"{TRAIN},Sedlčany,,6:00\n{TRAIN},{PLACE},6:02,\n"
    Path("olbramovice-sedlcany.csv").write_text(f"train,station,arrival,departure\n{rows}")


def evaluate(book, formula):
    """The little of a spreadsheet that our formulas use."""

    def cell(match):
        value = (book[match[1]] if match[1] else book.worksheets[0])[match[2] + match[3]].value
        return f"({evaluate(book, value) if isinstance(value, str) else value})"

    functions = {"ROUND": round, "ROUNDUP": lambda number, _: math.ceil(number)}
    return eval(re.sub(r"(?:'([^']+)'!)?\$?\b([A-Z])\$?(\d+)", cell, formula[1:]), functions)


def test_the_workbook_recalculates_when_a_figure_is_changed(radioblock):
    radioblock("intervals", "--walk", 100, "--approach", 100, "--speed", 10, "-o", "i.xlsx")
    book = openpyxl.load_workbook("i.xlsx")
    sheet = book.worksheets[0]

    sheet["D2"], sheet["E2"], sheet["F2"] = 144, 244, 30

    assert [evaluate(book, cell.value) for cell in sheet[2][7:13]] == pytest.approx(
        [3.578, 4, 0.7, 1, 2.628, 3]
    )
    book.worksheets[1]["B5"] = 0.55  # the report
    assert evaluate(book, sheet["K2"].value) == 1
    assert openpyxl.load_workbook("i.xlsx", data_only=True).worksheets[0]["H2"].value == 3.25


def test_users_text_stays_text_in_every_export(radioblock, hostile):
    for name in ("r.xlsx", "r.html"):
        assert radioblock("report", "l.toml", "--days", 2, "-o", name).status == 0
    radioblock("timetable", "check", "--line", "l.toml", "-o", "c.csv")
    radioblock("timetable", "graph", "--line", "l.toml", "-o", "g.svg")

    cells = [cell for sheet in openpyxl.load_workbook("r.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value in (PLACE, TRAIN)} == {"s"}
    page = Path("r.html").read_text()
    assert ("&lt;img src=x&gt;" in page, "<img src=x>" in page, "<b>" in page) == (True, False, False)
    assert not re.search(r'(src|href)="(?!data:)', page)
    with Path("c.csv").open(encoding="utf-8-sig") as file:
        assert list(csv.reader(file))[1][4] == f"'{TRAIN}"
    assert {PLACE, TRAIN, "Sedlčany"} <= set(ElementTree.parse("g.svg").getroot().itertext())


@pytest.mark.parametrize(("name", "start"), [("g.pdf", b"%PDF"), ("g.PNG", b"\x89PNG")])
def test_a_graph_is_written_in_the_format_of_its_name(radioblock, name, start):
    radioblock("timetable", "graph", "--line", "olbramovice-sedlcany", "--to", "8:00", "-o", name)

    assert Path(name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    "command",
    [
        ("timetable", "graph", "--line", "cicenice-volary", "-o", "g.txt"),
        ("timetable", "graph", "--line", "cicenice-volary", "-o", "g.svg", "--from", "9:00", "--to", "8:00"),
        ("sim", "cicenice-volary", "--graph", "g.txt"),
        ("forecast", "cicenice-volary", "-o", "g.txt"),
    ],
)
def test_an_output_that_cannot_be_made_is_refused(radioblock, command):
    assert (radioblock(*command).status, list(Path().iterdir())) == (2, [])


def test_the_timetable_is_never_overwritten(radioblock, hostile):
    ran = radioblock("timetable", "check", "--line", "l.toml", "-o", "olbramovice-sedlcany.csv")

    assert (ran.status, "is an input" in ran.err) == (2, True)


def test_a_simulated_day_is_drawn_against_its_timetable(radioblock, hostile):
    radioblock("sim", "l.toml", "--graph", "g.svg", "--occupation", "o.svg")

    for name in ("g.svg", "o.svg"):
        assert "Grey lines are the timetable." in "".join(ElementTree.parse(name).getroot().itertext())


def ink(figure, texts):
    for text in figure.axes[0].texts:
        text.set_visible(text in texts)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return Image.frombuffer("RGBA", canvas.get_width_height(), bytes(canvas.buffer_rgba())).getchannel("A")


@pytest.mark.parametrize("kind", [TrainGraph, OccupationChart])
@pytest.mark.long
def test_no_label_overlaps_another_and_every_train_has_one(kind):
    plan = load_plan("cicenice-volary", None, None, PracticeOptions(None, "d3", "30"), None)
    chart = kind(plan.line, "", [planned(train) for train in plan.timetable], None, check(plan))
    (page,) = pages(chart, Layout(), paginated=False)
    figure, texts = page.figure, list(page.figure.axes[0].texts)
    boxes = {text: text.get_window_extent(FigureCanvasAgg(figure).get_renderer()) for text in texts}
    for artist in (figure.patch, *figure.axes[0].collections, *figure.axes[0].patches):
        artist.set_visible(False)

    # Labels whose boxes touch are put in different layers, and no two layers may ink the same pixel.
    layers = []
    for text in texts:
        free = (layer for layer in layers if not any(boxes[text].overlaps(boxes[other]) for other in layer))
        layer = next(free, [])
        layers += [layer] * (not layer)
        layer.append(text)
    inks = [ink(figure, set(layer)).point(lambda alpha: 255 * (alpha > 100)) for layer in layers]

    assert [pair for pair in itertools.combinations(inks, 2) if ImageChops.darker(*pair).getbbox()] == []
    assert {train.number for train in plan.timetable} <= {text.get_text() for text in texts}


def test_a_branch_is_drawn_under_the_main_line_from_its_junction():
    plan = plan_of("1: A 6:00, B 6:05 6:06, D 6:10", line=branched())
    (page,) = pages(TrainGraph(plan.line, "", [planned(plan.timetable[0])]), Layout(), paginated=False)

    names = sorted(
        (text for text in page.figure.axes[0].texts if text.get_text() in list("ABCD")),
        key=lambda text: text.get_position()[1],
    )

    assert "".join(text.get_text() for text in names) == "ABCBD"
