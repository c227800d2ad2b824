"""The one error that users see."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(Exception):
    """Something that the user gave is wrong. The text names the file, the place in it and the cause."""


@contextmanager
def concerning(where: object) -> Iterator[None]:
    """Puts a file or an option, if one is given, before the text of an error that arises inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}" if where else str(error)) from None
