"""Puts msgspec's complaints about a value into plain words, in the user's language."""

import re

from radioblock.language import mark, tr

_TYPES = {
    "str": mark("a text"),
    "int": mark("a whole number"),
    "float": mark("a number"),
    "bool": mark("true or false"),
    "array": mark("a list"),
    "object": mark("a table of keys"),
    "date": mark("a date"),
    "time": mark("a time of day"),
    "datetime": mark("a date with a time"),
}
_FOUND_TYPES = _TYPES | {"float": mark("a number with decimals"), "null": mark("empty")}
_NUMBER = r"(?P<limit>\S+?)(?:\.0)?"
_PATTERN = r"Expected `str` matching regex "
_SENTENCES = {
    r"Object missing required field `(?P<key>.*)`": mark("The key '{key}' is missing."),
    r"Object contains unknown field `(?P<key>.*)`": mark("The key '{key}' is unknown."),
    r"Expected `\w+` of length >= 1": mark("It must not be empty."),
    r"Expected `str` of length <= (?P<limit>\d+)": mark("It has more than the limit of {limit} characters."),
    r"Expected `str` of length >= (?P<limit>\d+)": mark("It has fewer than {limit} characters."),
    r"Expected `\w+` of length <= (?P<limit>\d+)": mark("It has more than the limit of {limit} entries."),
    r"Expected `\w+` of length >= (?P<limit>\d+)": mark("It has fewer than {limit} entries."),
    r"Expected `array` of length (?P<count>\d+).*": mark("The number of its entries must be {count}."),
    rf"Expected `\w+` >= {_NUMBER}": mark("It must be at least {limit}."),
    rf"Expected `\w+` > {_NUMBER}": mark("It must be more than {limit}."),
    rf"Expected `\w+` <= {_NUMBER}": mark("It must be at most {limit}."),
    rf"Expected `\w+` < {_NUMBER}": mark("It must be less than {limit}."),
    r"(?:Number|Integer value) out of range": mark("The number is too large."),
    _PATTERN + r"'\^\[0-9\]\{(?P<count>\d+)\}.*": mark("It must be {count} digits."),
    _PATTERN + r"'\^\[0-9a-f\]\{(?P<count>\d+)\}.*": mark(
        "It must be {count} of the characters 0-9 and a-f."
    ),
    _PATTERN + ".*": mark("It has a character that is not allowed there."),
    r"Invalid (?:enum )?value (?P<value>.*)": mark("{value} is not one of the choices."),
    r"Invalid RFC3339 encoded .*": mark("It is no date or time such as 2026-03-11 or 06:05:00."),
}


def in_plain_words(complaint: str) -> str:
    """A sentence for what msgspec says before ` - at`. Words that are our own already stay as they are."""
    if types := re.fullmatch(r"Expected `([^`]+)`, got `([^`]+)`", complaint):
        names = [each for each in types[1].split(" | ") if each != "null"]
        wanted = " / ".join(tr(_TYPES.get(each, each)) for each in names)
        found = types[2].removeprefix("datetime.")
        return tr(
            "It must be {wanted}, and is {found}.", wanted=wanted, found=tr(_FOUND_TYPES.get(found, found))
        )
    for pattern, sentence in _SENTENCES.items():
        if match := re.fullmatch(pattern, complaint, re.DOTALL):
            return tr(sentence, **match.groupdict())
    return f"{complaint}."
