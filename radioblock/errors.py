"""The one error that users see."""


class InputError(Exception):
    """Something that the user gave is wrong. The text names the file, the place in it and the cause."""
