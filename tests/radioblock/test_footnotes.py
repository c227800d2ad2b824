"""Running days in the footnotes of a printed timetable."""

import datetime

import pytest

from radioblock.errors import InputError
from radioblock.exchange.timetables.opening import load_timetable
from radioblock.line.file import line_path, load_line

LINE = load_line(line_path("olbramovice-sedlcany"))
WEDNESDAY, THURSDAY, SATURDAY = (datetime.date(2026, 3, day) for day in (11, 12, 14))


@pytest.fixture
def runs(tmp_path):
    """The days on which the second of two trains runs. The first is daily."""

    def days(under, heading="102", row="", times=("7:30", "8:00"), notes=None):
        text = f"Vlak;100;{heading}\n{row}\nOlbramovice;5:30;{times[0]}\nSedlčany;6:00;{times[1]}\n{under}\n"
        (path := tmp_path / "day.csv").write_text(text, encoding="utf-8")
        trains = {
            day: [each.number for each in load_timetable(path, LINE, day, [] if notes is None else notes)]
            for day in (WEDNESDAY, THURSDAY, SATURDAY)
        }
        assert all(each in (["100"], ["100", "102"]) for each in trains.values())
        return [day for day, numbers in trains.items() if "102" in numbers]

    return days


@pytest.mark.parametrize(
    ("under", "where"),
    [
        ("10;jede v 6", {"heading": "102 10"}),
        ("10 jede v sobotu", {"row": "jede v;;10"}),
        ("\n10 – runs on Saturdays", {"row": ";;10"}),
        ("[12] jede v 6", {"row": "pozn.;;[12]"}),
        ("* jede jen v sobotu", {"heading": "102*"}),
        ("*) jede v 6", {"times": ("7:30*", "8:00")}),
        ("1) jede v 6", {"heading": "102¹"}),
        ("1) jede v 6", {"row": "jede v;;1)"}),
        ("1 jede v 6", {"heading": "102 1"}),
        ("a) jede 14.III.", {"heading": "102a"}),
        ("⑩;jede v 6", {"heading": "102 ⑩"}),
        ("6;jede v sobotu", {"row": "jede v;;6"}),
        ("Vlak 102 jede v 6", {}),
        ("10 jede v 3, 6\nnejede 11.III.", {"heading": "102 10"}),
        (";;10\n10;jede v 6", {}),
    ],
)
def test_a_footnote_gives_the_days_of_the_train_that_has_its_key(runs, under, where):
    assert runs(under, **where) == [SATURDAY]


def test_a_footnotes_exception_adds_to_the_trains_own_days(runs):
    assert runs("10;nejede 11.III.", row="jede v;;X 10") == [THURSDAY]
    assert runs("10;nejede 11.III.\n11;nejede v 6", heading="102 10 11") == [THURSDAY]


def test_a_footnote_about_something_else_is_named(runs):
    assert runs("* přeprava kol", heading="102*", notes=(notes := [])) == [WEDNESDAY, THURSDAY, SATURDAY]
    assert "Train 102: its note '*' gives no running days, and is left out." in notes


@pytest.mark.parametrize(
    ("under", "where", "cause"),
    [
        ("", {"heading": "102 10"}, "no footnote 10"),
        ("", {"row": ";;10"}, "no footnote 10"),
        ("11 jede v 6", {"heading": "102*"}, r"no footnote \*"),
        ("10 jede ve dnech školního vyučování", {"heading": "102 10"}, "cannot be read as running days"),
        ("10 jede v 6\n10 jede v X", {"heading": "102 10"}, "several different footnotes 10"),
        ("10 nejede 1.-31.III., jede v 6", {"heading": "102 10"}, "before the exceptions"),
        ("1 jede v 6", {"row": "jede v;;1"}, "may be a weekday or the footnote"),
        ("10 jede v 6", {"heading": "102 X 10"}, "Write its days as one text"),
        ("* jede v 6", {"times": ("7:30", "8:00*")}, "part of the run"),
        ("10 jede v 6", {"row": "nejede;;10"}, "either way"),
    ],
)
def test_a_doubtful_footnote_refuses_the_table(runs, under, where, cause):
    with pytest.raises(InputError, match=f"Train 102.*{cause}"):
        runs(under, **where)


def test_a_date_that_a_footnote_says_to_run_on_wins_over_its_exception(runs):
    assert runs("10 nejede v 3, 6, jede 14.III.", heading="102 10") == [THURSDAY, SATURDAY]
    assert runs("10 nejede 11.III., jede 14.III.", heading="102 X 10") == [THURSDAY, SATURDAY]
    assert runs("10 nejede v 6, jede 14.III.", heading="102 10", row="nejede;;3") == [THURSDAY, SATURDAY]
    assert runs("10 nejede v 6", heading="102 10", row="nejede;;11.III.") == [THURSDAY]
