"""The running days of a table's trains: from their cells, their times' dates, or their sheets' names."""

from radioblock.exchange.timetables.footnotes import is_days
from radioblock.exchange.timetables.listing import Listed
from radioblock.language import tr
from radioblock.timetable.calendar import RunningDays
from radioblock.timetable.days_text import parse_days


class TableDays:
    def __init__(self, listed: list[Listed], notes: list[str]) -> None:
        dates = {train.sets_out for train in listed if train.sets_out}
        self._by_date = len(dates) > 1
        if len(dates) == 1:
            notes.append(tr("All trains set out on {date}, so that date was not kept.", date=dates.pop()))
        sheets = dict.fromkeys(train.rows[0].sheet for train in listed)
        self._by_sheet: dict[str, RunningDays] = {}
        # Sheets that are merely numbered do not stand for weekdays.
        for sheet in (each for each in sheets if len(sheets) > 1 and not each.isdecimal()):
            if is_days(sheet):
                days = self._by_sheet[sheet] = parse_days(sheet)
                notes.append(tr("The sheet {sheet} is taken to run on: {days}.", sheet=sheet, days=days))

    def of(self, train: Listed) -> RunningDays | None:
        if train.days:
            return train.days.required("days", parse_days)
        if self._by_date and train.sets_out:
            return RunningDays.on([train.sets_out])
        return self._by_sheet.get(train.rows[0].sheet)
