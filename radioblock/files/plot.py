"""A figure written as SVG, PDF or PNG."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from radioblock.files.disk import need_suffix, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUFFIXES = (".svg", ".pdf", ".png")
UNDATED: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}
"""Metadata without a date, so that the same figure gives the same file."""


@contextmanager
def plain_text() -> Iterator[None]:
    """Text stays text: it can be searched in the file, and a `$` in it starts no formula."""
    import matplotlib

    settings = matplotlib.rc_context(
        {"svg.fonttype": "none", "svg.hashsalt": "radioblock", "pdf.fonttype": 42, "text.parse_math": False}
    )
    with settings, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield


@contextmanager
def plotting(path: Path, size_inches: tuple[float, float], notes: list[str]) -> Iterator["Figure"]:
    from matplotlib.figure import Figure

    kind = need_suffix(path, SUFFIXES)[1:]
    with plain_text():
        yield (figure := Figure(figsize=size_inches, layout="constrained"))
        with replacing(path, notes) as draft:
            figure.savefig(draft, format=kind, dpi=130, metadata=UNDATED[kind])
