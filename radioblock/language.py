"""Czech and English. Source texts are English; `locale/cs.po` is a gettext catalogue."""

import gettext
import io
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from enum import StrEnum
from functools import cache
from pathlib import Path

CATALOGUES = Path(__file__).with_name("locale")


class Language(StrEnum):
    CS = "cs"
    EN = "en"


_current = Language.EN
_of_this_task: ContextVar[Language | None] = ContextVar("language", default=None)


def from_locale(environment: Mapping[str, str] = os.environ) -> Language:
    """The language that the first locale variable to be set asks for, in gettext's order."""
    names = ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")
    locale = next((environment[name] for name in names if environment.get(name)), "")
    return Language.CS if locale.lower().startswith("cs") else Language.EN


def speak(language: Language) -> None:
    global _current
    _current = language


def spoken() -> Language:
    return _of_this_task.get() or _current


@contextmanager
def speaking(language: Language) -> Iterator[None]:
    """For one request of a server, whose other requests may want the other language."""
    token = _of_this_task.set(language)
    try:
        yield
    finally:
        _of_this_task.reset(token)


def tr(text: str, /, **values: object) -> str:
    """`text` in the user's language, with `values` put in its braces."""
    translated = _catalogue(spoken()).gettext(text)
    return translated.format(**values) if values else translated


def mark(text: str) -> str:
    """Puts `text` in the catalogue, for a table whose entries pass through `tr` when they are shown."""
    return text


def translations() -> dict[str, str]:
    """The whole catalogue, for a page that translates its own texts."""
    return dict(getattr(_catalogue(spoken()), "_catalog", {}))


@cache
def _catalogue(language: Language) -> gettext.NullTranslations:
    if language is Language.EN:
        return gettext.NullTranslations()
    import polib

    # Compiled on the fly, so that no generated file can fall behind its source.
    compiled = polib.pofile(str(CATALOGUES / f"{language}.po")).to_binary()
    return gettext.GNUTranslations(io.BytesIO(compiled))
