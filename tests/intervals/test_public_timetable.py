import datetime
import itertools
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from intervals.handouts.days import Signs, Validity
from intervals.handouts.pdf import pages
from intervals.handouts.public import public_timetable
from intervals.handouts.writing import write_public_timetable
from radioblock.exchange.timetables.opening import read_trains
from radioblock.language import Language, speak
from radioblock.line.file import line_path, load_line
from radioblock.timetable.calendar import RunningDays
from radioblock.timetable.days_text import parse_days
from radioblock.timetable.made_up import made_up
from radioblock.units import clock
from tests.intervals.plans import plan_of
from tests.sketches import DATA, branched, dopravna, halt, line_of, needs_real_data

LINE = line_of(dopravna("A", 0), halt("H", 2.4), dopravna("B", 6), dopravna("C", 12.6))
YEAR = Validity(datetime.date(2026, 1, 1), datetime.date(2026, 12, 31))


def tables(plan):
    document = public_timetable(plan.line, plan.timetable, None)
    return {each.title: [row.cells for row in (*each.head, *each.body)] for each in document.tables}


def on_days(plan, *days):
    trains = (replace(train, days=parse_days(text)) for train, text in zip(plan.timetable, days, strict=True))
    return replace(plan, timetable=tuple(trains))


def test_departures_are_rounded_down_and_arrivals_up():
    plan = plan_of(
        "1: A 6:00:30, H 6:04 6:04:30, B 6:09:30 6:12:30, C 6:20:10",
        "3: A 7:00, B 7:08:30 7:08:30, C 7:16",
        "2: C 23:50, B 23:58 23:59, H 24:03 24:03, A 24:07",
        line=LINE,
    )

    assert tables(plan) == {
        "A → C": [
            ("km", "Train", "", "1", "3"),
            ("0", "A", "dep.", "6:00", "7:00"),
            ("2", "H", "", "6:04", "|"),
            ("6", "B", "arr.", "6:10", ""),  # 7:09 would follow the departure
            ("", "B", "dep.", "6:12", "7:08"),
            ("13", "C", "arr.", "6:21", "7:16"),
        ],
        "C → A": [
            ("km", "Train", "", "2"),
            ("0", "C", "dep.", "23:50"),
            ("7", "B", "arr.", "23:58"),
            ("", "B", "dep.", "23:59"),
            ("10", "H", "", "0:03"),
            ("13", "A", "arr.", "0:07"),
        ],
    }


def test_trains_stand_in_their_order_on_the_line_and_not_that_of_their_starts():
    plan = plan_of("1: A 6:00, B 6:20 6:21, C 6:30", "3: B 6:05, C 6:14", "5: A 6:25, B 6:35", line=LINE)

    assert tables(plan)["A → C"][0][3:] == ("3", "1", "5")


def test_a_train_onto_a_branch_is_whole_in_both_tables():
    plan = plan_of("1: A 6:00, B 6:05 6:06, D 6:10", "3: A 7:00, B 7:05 7:06, C 7:10", line=branched())

    assert [row[1:] for row in tables(plan)["A → C"][2:]] == [
        ("B", "arr.", "6:05", "7:05"),
        ("B", "dep.", "6:06", "7:06"),
        ("D", "arr.", "6:10", "<"),
        ("C", "arr.", "", "7:10"),
    ]
    assert [(row[0], row[1], row[3]) for row in tables(plan)["B → D"][1:]] == [
        ("", "A", "6:00"),
        ("0", "B", "6:05"),
        ("", "B", "6:06"),
        ("3", "D", "6:10"),
    ]


def test_running_days_are_signs_and_dates_are_notes():
    plan = plan_of(*(f"{n}: A {n}:00, B {n}:10" for n in range(1, 6)), line=LINE)
    plan = on_days(plan, "daily", "workdays", "Sat, Sun, holidays", "Mon-Fri except 24.12.", "2026-03-11")

    document = public_timetable(LINE, plan.timetable, None)

    assert document.tables[0].head[1].cells[3:] == ("", "⚒", "⑥ †", "①–⑤ [1]", "[2]")
    assert list(document.footnotes) == ["[1]  Runs: ①–⑤, except 24.12.", "[2]  Runs: 2026-03-11"]
    assert [line[0] for line in document.legend[1:4]] == ["⚒", "†", "①"]


@pytest.mark.parametrize(
    ("days", "printed"),
    [
        ("daily", ""),
        ("workdays", "⚒"),
        ("Sat, Sun, holidays except 2026-12-24", "⑥ †, except 2026-12-24"),
        ("workdays except 2026-07-01 to 2026-08-31", "⚒, except 2026-07-01 – 2026-08-31"),
        ("Sat from 2026-05-02 to 2026-09-26", "⑥ 2026-05-02 – 2026-09-26"),
        ("Mon, Wed also 2026-03-13", "① ③, also 2026-03-13"),
        ("2026-12-24, 2026-12-31", "2026-12-24, 2026-12-31"),
    ],
)
def test_a_list_of_dates_is_printed_as_its_weekly_pattern(days, printed):
    listed = RunningDays.on(filter(parse_days(days).includes, YEAR.dates()))

    assert Signs(YEAR).in_full(listed) == printed


@pytest.mark.parametrize("language", Language)
@pytest.mark.parametrize(
    "days",
    [
        "Mon-Fri except holidays",
        "holidays",
        "never",
        "Sat, Sun from 1.5. to 28.9. also 6.7. except 8.5.",
        "workdays from 2026-03-01",
        "Fri until 2026-06-30",
        "daily except 2026-12-24 to 2026-12-26, 2026-12-31",
    ],
)
def test_printed_days_read_back_as_the_same_dates(days, language):
    speak(language)
    given = parse_days(days)

    read = parse_days(Signs(None).in_full(given))

    assert list(filter(read.includes, YEAR.dates())) == list(filter(given.includes, YEAR.dates()))


@pytest.mark.parametrize("language", Language)
def test_our_reader_reads_the_workbook_back(tmp_path, language):
    speak(language)
    plan = plan_of(
        "101: A 6:00, B 6:05 6:06, D 6:10",
        "103: A 7:00, B 7:05 7:06, C 7:10",
        "103: A 7:30, B 7:35",
        "102: D 23:50, B 23:55 23:59, C 24:05",
        "104: C 24:20, B 24:25 24:26, A 24:31",
        line=branched(),
    )
    plan = on_days(plan, "Mon-Fri", "workdays except 31.12.", "Sat, Sun, holidays", "workdays", "2026-03-11")
    write_public_timetable(plan, tmp_path / "p.xlsx", [])

    def facts(trains):
        return sorted(
            (
                train.number,
                [(call.place.name, clock(call.due_s), clock(call.leaves_s)) for call in train.calls],
                list(filter(train.days.includes, YEAR.dates())),
            )
            for train in trains
        )

    assert facts(read_trains(tmp_path / "p.xlsx", plan.line, None, [])) == facts(plan.timetable)


@needs_real_data
def test_the_official_timetable_reads_back_within_a_minute_and_on_the_same_days(radioblock):
    official, line = DATA / "timetables/cicenice-volary", load_line(line_path("cicenice-volary"))
    dates = Validity(datetime.date(2025, 12, 14), datetime.date(2026, 12, 12)).dates()

    def by_number_and_days(path):
        trains = read_trains(path, line, None, [])
        return {(t.number, tuple(d for d in dates if not t.days or t.days.includes(d))): t for t in trains}

    radioblock("timetable", "print", official, "--line", "cicenice-volary", "--lang", "cs", "-o", "p.xlsx")

    given, read = by_number_and_days(official), by_number_and_days(Path("p.xlsx"))
    assert (len(given), given.keys()) == (41, read.keys())
    for key, train in given.items():
        stops = ([call for call in each.calls if call.stops][:-1] for each in (train, read[key]))
        assert all(0 <= a.leaves_s - b.leaves_s < 60 for a, b in zip(*stops, strict=True))
        assert 0 <= read[key].last.due_s - train.last.due_s < 60


def test_a_long_and_wide_table_is_paged_with_nothing_lost_or_overlapping():
    halts = (halt(f"Halt {at}" + " with a very long name" * 3 * (at == 7), at) for at in range(1, 75))
    line = line_of(dopravna("A", 0), *halts, dopravna("Z", 75))
    trains = made_up(line, 4200)[::2]
    document = public_timetable(line, trains, None)

    drawn = list(pages(document))

    times = [
        text.get_text() for page in drawn for text in page.figure.axes[0].texts if ":" in text.get_text()
    ]
    assert (len(drawn) > 2, [page.left_out for page in drawn]) == (True, [0] * len(drawn))
    assert len(times) == sum(len(train.calls) for train in trains)
    figure = drawn[0].figure
    boxes = [
        text.get_window_extent(FigureCanvasAgg(figure).get_renderer()) for text in figure.axes[0].texts[:150]
    ]
    assert not any(a.padded(-1).overlaps(b.padded(-1)) for a, b in itertools.combinations(boxes, 2))
    for text in (text for page in drawn for text in page.figure.axes[0].texts):
        assert 10 < text.get_position()[0] < 200 and 10 < text.get_position()[1] < 287


@pytest.mark.parametrize("reader", ["public", "driver"])
def test_users_text_stays_text(radioblock, reader):
    place, number = "=1+1 $\\a$ &P", "=A1$\\x$"
    line = line_path("olbramovice-sedlcany").read_text().replace('"Štětkovice"', f"'{place}'")
    Path("l.toml").write_text(line)
    Path("t.csv").write_text(
        f"train,station,arrival,departure\n{number},Sedlčany,,6:00\n{number},{place},6:15,\n"
    )

    for name in ("p.pdf", "p.xlsx"):
        assert (
            radioblock("timetable", "print", "t.csv", "--line", "l.toml", "--for", reader, "-o", name).status
            == 0
        )

    cells = [
        cell for sheet in openpyxl.load_workbook("p.xlsx") for row in sheet for cell in row if cell.value
    ]
    assert ({cell.data_type for cell in cells}, place in [cell.value for cell in cells]) == ({"s"}, True)
    assert Path("p.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        (("-o", "p.html"), "must end in one of: .pdf, .xlsx"),
        (("-o", "p.pdf", "--train", "7"), "has no train 7"),
        (("-o", "p.pdf", "--train", "2"), "None of these trains carries passengers"),
        (("-o", "p.pdf", "--date", "2026-02-30"), "has no date"),
        (("-o", "no/p.xlsx"), "cannot be written"),
    ],
)
def test_what_cannot_be_printed_is_refused_with_its_cause(radioblock, more, cause):
    rows = "1,Sedlčany,,6:00,\n1,Štětkovice,6:15,,\n2,Štětkovice,,7:00,freight\n2,Sedlčany,7:20,,\n"
    Path("t.csv").write_text(f"train,station,arrival,departure,vehicle\n{rows}")

    ran = radioblock("timetable", "print", "t.csv", "--line", "olbramovice-sedlcany", *more)

    assert (ran.status, cause in ran.err, list(Path().iterdir())) == (2, True, [Path("t.csv")])
