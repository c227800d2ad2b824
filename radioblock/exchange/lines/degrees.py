"""Latitude and longitude as registers spell them: `49.1451`, `N49,145139°`, `49° 08' 42.5'' N`."""

import re

from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.units import parse_number

_NUMBER = r"\d+(?:[.,]\d+)?"
_PART = r"\d*(?:[.,]\d+)?"
"""An older SR 70 leaves out the zero of minutes and seconds."""
_ANGLE = re.compile(
    rf"""([NSEW+\-−]?) ?({_NUMBER})(?:° ?(?:({_PART})['′’] ?(?:({_PART}) ?(?:''|["″”]))?)?)? ?([NSEW]?)"""
)


def parse_latitude(text: str) -> float:
    return _parse(text, 85)


def parse_longitude(text: str) -> float:
    return _parse(text, 180)


def _parse(text: str, limit: float) -> float:
    if match := _ANGLE.fullmatch(text.upper()):
        angle = sum(parse_number(part or "0") / 60**power for power, part in enumerate(match.group(2, 3, 4)))
        if angle <= limit:
            return round(-angle if set(match[1] + match[5]) & set("SW-−") else angle, 7)
    raise InputError(tr("'{text}' is not an angle of up to {limit}°.", text=text, limit=limit))
