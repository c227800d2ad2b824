"""Finds a broken limit anywhere in a large XML file, in a tenth of the time that parsing up to it takes.

It goes by the angle brackets alone. A `/>` in a text can make it miss a case, which the parser then meets.
"""

import re
from collections.abc import Set

import numpy as np

from radioblock.files.xml import MAX_DEPTH, MAX_ELEMENTS, past_the_limits

_FROM_CHARACTERS = 1_000_000
_NO_ELEMENT = re.compile(rb"<(?:!--.*?(?:-->|\Z)|!\[CDATA\[.*?(?:]]>|\Z)|\?.*?(?:\?>|\Z)|!)", re.DOTALL)
_TAG = re.compile(rb"<(?:[^\s:/>]*:)?([^\s/>]*)")
_LESS, _SLASH, _GREATER = b"</>"


def refuse_past_limits(text: str, tags: Set[str]) -> None:
    """`tags` names the records."""
    if len(text) < _FROM_CHARACTERS:
        return
    markup = _NO_ELEMENT.sub(b"", text.encode(errors="replace"))
    signs = np.frombuffer(markup, np.uint8)
    is_less, is_slash = signs == _LESS, signs == _SLASH
    starts = np.flatnonzero(is_less[:-1] & ~is_slash[1:])
    ends = np.flatnonzero((is_less[:-1] & is_slash[1:]) | (is_slash[:-1] & (signs[1:] == _GREATER)))
    del is_less, is_slash
    depths = np.arange(1, len(starts) + 1, dtype=np.int32)
    depths -= np.searchsorted(ends, starts).astype(np.int32)
    del ends
    if depths.max(initial=0) > MAX_DEPTH:
        raise past_the_limits()
    for level in range(1, MAX_DEPTH):
        outer = np.flatnonzero(depths <= level)
        large = outer[np.diff(outer, append=len(depths)) > MAX_ELEMENTS]
        if not len(large):
            return
        for tag in (_TAG.match(markup, int(starts[at])) for at in large if depths[at] == level):
            if tag and tag[1].decode(errors="replace") in tags:
                raise past_the_limits()
