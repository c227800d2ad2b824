import datetime

import pytest
from hypothesis import given, strategies

from radioblock.errors import InputError
from radioblock.timetable.calendar import RunningDays
from radioblock.timetable.days_text import parse_days
from radioblock.timetable.holidays import public_holidays

# Monday 21 to Sunday 27 December 2026. Thursday, Friday and Saturday are public holidays.
WEEK = [datetime.date(2026, 12, day) for day in range(21, 28)]


@pytest.mark.parametrize(
    ("text", "runs"),
    [
        ("Mon-Fri", "1111100"),
        ("Po–Pá", "1111100"),
        ("①-⑤", "1111100"),
        ("1111100", "1111100"),
        ("Sat, Sun", "0000011"),
        ("Fri to Mon", "1000111"),
        ("135", "1010100"),
        ("X", "1110000"),
        ("jede v pracovních dnech", "1110000"),
        ("Mon-Fri except holidays", "1110000"),
        ("jede v ⚒ a ⑥", "1110010"),
        ("+", "0001111"),
        ("daily except Tue", "1011111"),
        ("nejede 24., 25.XII.", "1110011"),
        ("X od 22.XII. do 2.I.", "0110000"),
        ("Sun, 2026-12-22", "0100001"),
        ("Sun also 21.-22.12.2026", "1100001"),
        ("2026-12-22..2026-12-24", "0111000"),
        ("Mon-Fri until 2026-12-22", "1100000"),
        ("never", "0000000"),
        ("nejede v 6, 7, jede 26.XII.", "1111110"),
        ("not Sat, Sun, but runs 2026-12-27", "1111101"),
        ("not Sat, Sun also 2026-12-27", "1111101"),
        ("X except 22.XII. also 26.XII.", "1010010"),
        ("X nejede 22.XII., ale jede 26.XII.", "1010010"),
        ("nejede v 1-5, jede i 22.-23.XII.", "0110011"),
        ("nejede v 6, 7, jede 26.XII., nejede 21.XII.", "0111110"),
        ("jede 25., 26.XII., nejede v 6", "0000110"),
        ("22.-27.XII. but not Sat", "0111101"),
    ],
)
def test_running_days_are_read_and_written(text, runs):
    days = parse_days(text)

    assert "".join(str(int(days.includes(date))) for date in WEEK) == runs
    assert parse_days(str(days)) == days


@pytest.mark.parametrize(
    "text", ["Mnday", "21", "8", "31.2.", "Mon-", "X-+", "jede", "2026-03-02 to 2026-03-01"]
)
def test_what_is_not_running_days_is_refused(text):
    with pytest.raises(InputError, match="is not running days"):
        parse_days(text)


@given(strategies.sets(strategies.sampled_from(WEEK)))
def test_a_set_of_dates_survives_its_text(dates):
    days = RunningDays.on(dates)

    assert {date for date in WEEK if days.includes(date)} == dates
    assert parse_days(str(days)) == days


def test_easter_moves_and_good_friday_is_a_holiday_since_2016():
    assert {datetime.date(2026, 4, 3), datetime.date(2026, 4, 6)} < public_holidays(2026)
    assert [len(public_holidays(year)) for year in (2015, 2016)] == [12, 13]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("nejede 1.-31.VII., jede v 6", "before the exceptions"),
        ("nejede v 6, jede od 1.VII. do 31.VIII.", "before the exceptions"),
        ("nejede 24.XII., jede 14.III.", "before the exceptions"),
        ("not Sat, runs only 14.III.", "before the exceptions"),
        ("X nejede 24.XII. i 31.XII.", "before the exceptions"),
        ("nejede v 6 od 1.VII. do 31.VIII.", "in a period only"),
        ("daily except Sat from 2026-07-01 to 2026-08-31", "in a period only"),
        ("nejede v 6 kromě 14.III.", "before the exceptions"),
        ("daily but Sat", "before the exceptions"),
        ("X nejede 20.XII. - 5.I., jede 2027-01-02", "both runs and does not run on 2027-01-02"),
        ("X not 2026-07-01 to 2026-07-31, runs 14.VII.", "both runs and does not run on 14.7."),
    ],
)
def test_days_that_may_be_meant_in_two_ways_are_refused_with_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_days(text)
