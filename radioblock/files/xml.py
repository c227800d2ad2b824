"""XML without entities or namespaces, within limits of nesting and size."""

import io
from collections.abc import Iterator, Set
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from radioblock.errors import InputError
from radioblock.files.account import BlockingError
from radioblock.language import tr

MAX_DEPTH = 100
MAX_ELEMENTS = 200_000
"""The most elements in one record. A file may hold any number of records."""


def records(content: bytes | str, tags: Set[str]) -> Iterator[Element]:
    """Each element of these names, as it ends. With no names, the whole document. Nothing else is kept."""
    above: list[Element] = []
    within, held = 0, 0
    source = io.BytesIO(content.lstrip()) if isinstance(content, bytes) else io.StringIO(content.lstrip())
    try:
        for event, element in ElementTree.iterparse(source, ("start", "end")):
            if event == "start":
                element.tag = element.tag.rpartition("}")[2]
                within += element.tag in tags if tags else not above
                above.append(element)
                held = held + 1 if within else 0
                if len(above) > MAX_DEPTH or held > MAX_ELEMENTS:
                    raise past_the_limits()
                continue
            above.pop()
            if element.tag in tags if tags else not above:
                within, held = within - 1, held * (within > 1)
                yield element
            if above and not within:
                del above[-1][:]
    except (ParseError, DefusedXmlException, ValueError, LookupError) as error:
        raise InputError(tr("It is not valid XML: {cause}.", cause=error)) from None


def past_the_limits() -> BlockingError:
    limits = {"depth": MAX_DEPTH, "elements": MAX_ELEMENTS}
    return BlockingError(
        tr("It is past the limit of {depth} levels, or {elements} elements in a record.", **limits)
    )


def document(content: bytes) -> Element:
    return list(records(content, frozenset()))[-1]
