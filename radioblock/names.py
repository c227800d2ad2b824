"""Names as people type them: in any letter case, with or without accents."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import TypeVar

from radioblock.errors import InputError
from radioblock.language import tr

T = TypeVar("T")
_NO_BREAK_SPACES = re.compile("[\u00a0\u2007\u202f]")
_SEPARATORS = re.compile(r"[\s\-‐‑–—_]+")


def fold(name: str) -> str:
    """The form in which two spellings of one name are equal."""
    letters = (char for char in unicodedata.normalize("NFKD", name) if not unicodedata.combining(char))
    return _SEPARATORS.sub(" ", "".join(letters).casefold()).strip()


def with_plain_spaces(text: str) -> str:
    """A word processor puts no-break spaces into names, as in `Strunkovice nad Blanicí`."""
    return _NO_BREAK_SPACES.sub(" ", text)


def hint(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, with a space before it, or nothing."""
    spellings = {fold(candidate): candidate for candidate in known}
    typed = fold(name)[:100]
    nearest = difflib.get_close_matches(typed, spellings, n=1, cutoff=0.7)
    nearest = nearest or [spelling for spelling in spellings if typed and spelling.startswith(typed)]
    return " " + tr("Did you mean {name}?", name=spellings[nearest[0]]) if nearest else ""


def hints(name: str, known: Iterable[str], most: int = 4) -> str:
    """As `hint`, for names of several words: it also offers those that have a word like one of these."""
    spellings, typed = {fold(candidate): candidate for candidate in known}, fold(name)[:100]

    def likeness(spelling: str) -> float:
        """The share of the typed words that it has. One that is a letter or so out counts for less."""
        words = spelling.split()
        has = [
            word in words or 0.9 * bool(difflib.get_close_matches(word, words, cutoff=0.8))
            for word in typed.split()
        ]
        return sum(has) / max(len(has), 1)

    best = max(map(likeness, spellings), default=0)
    nearest = difflib.get_close_matches(typed, spellings, n=1, cutoff=0.8)
    nearest = nearest or [each for each in spellings if likeness(each) == best > 0.4][:most]
    offered = ", ".join(spellings[each] for each in nearest)
    return " " + tr("Did you mean {name}?", name=offered) if nearest else hint(name, spellings.values())


def printable(text: str) -> str:
    """`text` without the control characters that could move a terminal's cursor."""
    return "".join(char if char.isprintable() or char == "\n" else " " for char in text)


def one_of(choices: Mapping[str, T], text: str) -> T:
    for spelling, value in choices.items():
        if fold(spelling) == fold(text):
            return value
    raise InputError(not_one_of(text, choices))


def not_one_of(text: str, choices: Iterable[str]) -> str:
    return tr("'{text}' is not one of: {choices}.", text=text, choices=", ".join(choices))


MAX_KEY_NAME_LENGTH = 32


def is_key_name(name: str) -> bool:
    return len(name) <= MAX_KEY_NAME_LENGTH and re.fullmatch(r"\w[\w.\-]*( [\w.\-]+)*", name) is not None
