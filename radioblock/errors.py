"""The one error that users see."""

from collections.abc import Iterator
from contextlib import contextmanager

from radioblock.language import tr


class InputError(Exception):
    """Something that the user gave is wrong. The text names the file, the place in it and the cause."""


@contextmanager
def concerning(where: object) -> Iterator[None]:
    """Puts a file or an option, if one is given, before the text of an error that arises inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}" if where else str(error)) from None


@contextmanager
def needs_extra(what: str, extra: str) -> Iterator[None]:
    """Turns a failed import of an optional library into advice on how to install it."""
    try:
        yield
    except ImportError:
        text = tr(
            "{what} needs the extra '{extra}'. In the project's folder: pip install '.[{extra}]'",
            what=what,
            extra=extra,
        )
        raise InputError(text) from None
