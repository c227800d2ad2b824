"""The footnotes under a printed timetable, and the running days that they give to its trains.

Vlak          19100 10   19102*
Olbramovice   5:30       7:30
Sedlčany      6:00       8:00
10            nejede 24.XII.
* jede v 6 a +
"""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from radioblock.errors import InputError
from radioblock.files.grid import Record
from radioblock.language import tr
from radioblock.names import fold
from radioblock.timetable.days_text import DoubtfulDaysError, parse_days

_KEY = r"[\[(]?(?:\d\d?|[⁰¹²³⁴-⁹]{1,2}|[^\W\d_]|\*{1,3}|[^\w\s()\[\]])[\])⁾]?"
_FOOTNOTE = re.compile(
    rf"(?:(?:pozn\w*|note)\.?:? )?(?:(?:(?:vlak|train|os|sp) )?(\d{{3,6}})|({_KEY}))"
    r"(?:\.? ?[-–—=:] |\.? |(?<=[*)\]]))(.+)",
    re.IGNORECASE,
)
_PLAINLY_A_KEY = re.compile(r"[\[(]?(?:\d\d?|[a-z])[\])]|[⁰¹²³⁴-⁹]{1,2}⁾?|\*{1,3}\)?")
_TOKEN = re.compile(r"[\[(]?\w{1,2}[\])⁾]|\*+\)?|[^\s,;*\[(]+|\S")
_EXCEPTION = re.compile(r"(nejede|not|does not run|except|krome|mimo)\b")
_OF_DAYS = re.compile(
    r"\d|jed[eo]|jezdi|\brun|operat|\b(only|except|jen|pouze|krome|mimo|dn[eiyu]|den\b)|day|week|school|term\b"
    r"|season|summer|winter|skol|prazdn|sezon|sobot|nedel|svat|vikend|prac|\blet[neo]|\bzim"
)


@dataclass(slots=True)
class Footnote:
    key: str
    text: str
    rows: list[int]
    is_used: bool = False


class Footnotes:
    def __init__(
        self, records: Iterable[Record], side: int, is_a_place: Callable[[list[str]], object]
    ) -> None:
        """A footnote begins no further right than `side`, the column of the places."""
        self.all: list[Footnote] = []
        self._by_key: dict[str, list[Footnote]] = {}
        is_under = False
        for number, cells in records:
            if is_a_place(cells):
                is_under = True
            elif is_under and len(texts := list(dict.fromkeys(filter(None, cells)))) <= 2:
                self._take(
                    number, " ".join(texts), begins_left=any(cells[: side + 1]), is_alone=len(texts) == 1
                )

    def _take(self, number: int, text: str, *, begins_left: bool, is_alone: bool) -> None:
        match = _FOOTNOTE.fullmatch(text) if begins_left else None
        if match and (is_days(match[3]) or re.search(r"[^\W\d]{3}", match[3])):
            self.all.append(footnote := Footnote(_bare(match[1] or match[2]), match[3].strip(), [number]))
            self._by_key.setdefault(footnote.key, []).append(footnote)
        elif is_alone and self.all and self.all[-1].rows[-1] == number - 1 and is_days(text):
            self.all[-1].text += f" {text}"
            self.all[-1].rows.append(number)

    def __contains__(self, sign: str) -> bool:
        return _bare(sign) in self._by_key

    def split(self, cell: str, *, is_labelled: bool = False) -> tuple[str, list[str]]:
        """What a cell says itself, and the keys of footnotes in it. A cell `is_labelled` as running days."""
        if is_days(cell) and re.search(r"\d\.|\d ?[-–] ?\d", cell) and not _PLAINLY_A_KEY.search(cell):
            return cell, []
        keys: list[str] = []

        def without_key(token: re.Match[str]) -> str:
            if not self._is_a_key(token[0], cell, is_labelled=is_labelled):
                return token[0]
            keys.append(token[0])
            return ""

        rest = _TOKEN.sub(without_key, cell)
        return (rest.strip(" ,;") if keys else cell), keys

    def _is_a_key(self, token: str, cell: str, *, is_labelled: bool) -> bool:
        if token not in self:
            if is_surely_a_key(token) and not (is_labelled and token.isdecimal()):
                raise InputError(tr("There is no footnote {key} under the table.", key=token))
            return False
        if _PLAINLY_A_KEY.fullmatch(token):
            return True
        if not is_days(token):
            return not (token.isalpha() and is_days(cell))  # In `6 a +` the letter is a word.
        # A legend may merely explain a usual sign.
        text = self._footnote(token).text
        if is_days(text) and parse_days(text) == parse_days(token):
            return False
        if not _bare(token).isdecimal():
            return is_days(text)
        if is_labelled or not all(each in self for each in re.findall(r"[^\s,;]+", cell)):
            raise InputError(
                tr("{key} may be a weekday or the footnote. Write {key}) for the footnote.", key=token)
            )
        return True

    def days_of(self, key: str, *, is_labelled: bool = False) -> str | None:
        """The running days in a footnote. None if it speaks of something else, such as bicycles."""
        footnote = self._footnote(key)
        days = days_in(footnote.text, key, is_labelled=is_labelled)
        for each in self._by_key[footnote.key]:
            each.is_used = bool(days)
        return days

    def _footnote(self, key: str) -> Footnote:
        first, *others = self._by_key[_bare(key)]
        if any(each.text != first.text for each in others):
            raise InputError(tr("There are several different footnotes {key}.", key=key))
        return first


def days_in(text: str, key: str, *, is_labelled: bool = False) -> str | None:
    """Refuses a note that seems to be about running days, and cannot be read as such."""
    if is_days(days := re.sub(r"(?i)^(vlak|(the )?train) ", "", text)):
        return days
    if is_labelled or _OF_DAYS.search(fold(text)):
        raise InputError(
            tr("Footnote {key}, '{text}', cannot be read as running days.", key=key, text=text[:80])
        )
    return None


def is_surely_a_key(sign: str) -> bool:
    """It cannot be a weekday, as 6 and (6) can."""
    if _PLAINLY_A_KEY.fullmatch(sign):
        return not (sign[0] == "(" and is_days(sign))
    return bool(re.fullmatch(r"\d\d?", _bare(sign))) and not is_days(sign)


def joined(texts: Sequence[str]) -> str:
    """Exceptions add up. Two texts that both say when a train runs may mean the days of either or of both."""
    exceptions = [text for text in dict.fromkeys(texts) if _EXCEPTION.match(fold(text))]
    running = [text for text in dict.fromkeys(texts) if text and text not in exceptions]
    if len(running) > 1:
        raise InputError(
            tr(
                "It has both '{one}' and '{other}'. Write its days as one text.",
                one=running[0],
                other=running[1],
            )
        )
    # An `except` after a `not` would seem to be an exception from it.
    first, *others = [*running, *exceptions] or [""]
    text = " ".join([first, *(re.sub(r"(?i)^(except|krom[eě]|mimo)\b", "not", each) for each in others)])
    if is_days(text):
        parse_days(text)  # A doubtful text is refused here, where the error can name the train.
    return text


def is_days(text: str) -> bool:
    try:
        return bool(text and parse_days(text))
    except DoubtfulDaysError:
        return True  # It is refused with its cause once it is read as a train's days.
    except InputError:
        return False


def _bare(key: str) -> str:
    return unicodedata.normalize("NFKC", key).strip("[]()")
