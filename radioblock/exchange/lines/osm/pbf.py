"""The railways of an `.osm.pbf`, which may hold a whole country.

osmium is given a few blocks at a time, which is what shows the progress. The first pass only counts what is
tagged as a railway, so that too much is refused soon. The second takes the ways, and the last the nodes.
"""

import io
import itertools
import math
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple

from radioblock.errors import InputError, concerning, needs_extra
from radioblock.exchange.lines.osm import tagging
from radioblock.exchange.lines.osm.elements import Element, Extract, Member, point_of
from radioblock.files.disk import unreadable
from radioblock.language import tr

MAX_RAILWAY_NODES, MAX_RAILWAY_ELEMENTS = 1_800_000, 400_000
_MAX_HEADER_BYTES, _MAX_BLOCK_BYTES = 64 * 1024, 32 * 1024 * 1024
"""The format's own limits."""
_BATCH_BYTES, _BATCH_BLOCKS = 4_000_000, 32
_IDS_AT_ONCE = 2**30
"""osmium's filter takes a bit for each id in its range. For all the ids of nodes, that is over 1.5 GB."""
_KNOWN_IDS = range(2**40)
"""What osmium can look up. An editor gives negative ids to what is not uploaded yet."""
_TYPES = {"n": "node", "w": "way", "r": "relation"}
_Position = tuple[int, float]
"""Where an element stands in a sorted file: by its type, and then its id."""


class _Batch(NamedTuple):
    start: int
    end: int


def is_pbf(path: Path) -> bool:
    """A pipe is not looked into, as that would use up its start."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(15)[4:] == b"\x0a\x09OSMHeader"
    except OSError:
        return False


def read_pbf(path: Path, advance: Callable[[float], None]) -> Extract:
    """`advance` is told the share that is done."""
    try:
        with path.open("rb") as file, concerning(path):
            with needs_extra(".osm.pbf", "pbf"):
                reader = _Reader(file)
            return _railways_of(reader, advance)
    except (OSError, RuntimeError, ValueError, IndexError) as error:
        raise unreadable(path, error) from None


def _railways_of(reader: "_Reader", advance: Callable[[float], None]) -> Extract:
    extract = Extract([], [], {})
    tagged = _tagged_ids(reader.tagged(lambda share: advance(0.5 * share)), extract.elements)
    members = [member for each in extract.elements for member in each.members]
    ways, references = tagged["w"] | {each.ref for each in members if each.type == "way"}, 0
    for found in reader.numbered("w", ways, lambda share: advance(0.5 + 0.1 * share)):
        if (references := references + len(found.nodes)) > MAX_RAILWAY_NODES:
            raise _too_many_railways()
        extract.elements.append(_element(found))
    nodes = itertools.chain(
        tagged["n"],
        (each.ref for each in members if each.type == "node"),
        *(each.nodes for each in extract.elements),
    )
    for found in reader.numbered("n", nodes, lambda share: advance(0.6 + 0.4 * share)):
        if (key := found.id) in tagged["n"]:
            extract.elements.append(_element(found))
        elif (at := found.location).valid() and (point := point_of(at.lon, at.lat)):
            extract.points[key] = point
    advance(1)
    return extract


def _tagged_ids(tagged: Iterable[Any], elements: list[Element]) -> dict[str, set[int]]:
    """The ids of the nodes and ways. Relations, and what cannot be looked up later, go into `elements`."""
    ids: dict[str, set[int]] = {"n": set(), "w": set()}
    references = 0
    for count, found in enumerate(tagged, start=1):
        kind = found.type_str()
        if kind == "r" and tagging.rank_of(dict(found.tags)) is None:
            continue
        references += len(found.nodes) if kind == "w" else len(found.members) if kind == "r" else 0
        if references > MAX_RAILWAY_NODES or count > MAX_RAILWAY_ELEMENTS:
            raise _too_many_railways()
        if kind != "r" and (key := found.id) in _KNOWN_IDS:
            ids[kind].add(key)
        else:
            elements.append(_element(found))
    return ids


def _too_many_railways() -> InputError:
    return InputError(
        tr(
            "Its railways are past the limit of {elements} elements, or {nodes} nodes of ways. "
            "Take the extract of a smaller region.",
            elements=MAX_RAILWAY_ELEMENTS,
            nodes=MAX_RAILWAY_NODES,
        )
    )


def _element(found: Any) -> Element:
    element = Element(_TYPES[found.type_str()], found.id, found.version)
    is_a_track = found.is_way() and found.tags.get("railway") in tagging.TRACKS
    kept = ((key, value) for key, value in found.tags if not is_a_track or key in tagging.TRACK_KEYS)
    element.tags = {sys.intern(key): sys.intern(value) for key, value in kept}
    if found.is_way():
        element.nodes = tuple(each.ref for each in found.nodes)
    elif found.is_relation():
        element.members = tuple(Member(_TYPES[each.type], each.ref) for each in found.members)
    elif found.location.valid():
        element.lon, element.lat = found.location.lon, found.location.lat
    return element


class _Reader:
    """What it yields is osmium's own, and is valid only until the next one is asked for."""

    def __init__(self, file: IO[bytes]) -> None:
        import osmium

        self._osmium, self._file, self._pool = osmium, file, osmium.io.ThreadPool()
        header, *blocks = _blocks(file)
        self._header = self._bytes(header)
        runs = itertools.groupby(
            enumerate(blocks), lambda at: (at[0] // _BATCH_BLOCKS, at[1].start // _BATCH_BYTES)
        )
        groups = [[block for _, block in run] for _, run in runs]
        self._batches = [_Batch(group[0].start, group[-1].end) for group in groups]
        is_sorted = self._open(_Batch(0, 0)).header.get("sorting") == "Type_then_ID"
        firsts = [self._first_in(group[0]) if is_sorted else None for group in groups]
        self._spans = [
            (first or (0, -math.inf), following or (len(_TYPES), 0))
            for first, following in itertools.pairwise((*firsts, None))
        ]

    def tagged(self, advance: Callable[[float], None]) -> Iterator[Any]:
        wanted = self._osmium.filter.TagFilter(*tagging.WANTED)
        for done, batch in enumerate(self._batches):
            advance(done / len(self._batches))
            yield from self._open(batch).with_filter(wanted)

    def numbered(self, kind: str, ids: Iterable[int], advance: Callable[[float], None]) -> Iterator[Any]:
        """The nodes or ways of these ids. In a sorted file, only the blocks that can hold them are read."""
        ranges: dict[int, list[int]] = defaultdict(list)
        for each in ids:
            if each in _KNOWN_IDS:
                ranges[each // _IDS_AT_ONCE].append(each)
        order, bits = list(_TYPES).index(kind), self._osmium.osm.NODE if kind == "n" else self._osmium.osm.WAY
        for done, some in enumerate(ranges.values()):
            wanted, low, high = self._osmium.filter.IdFilter(some), (order, min(some)), (order, max(some))
            spans = zip(self._batches, self._spans, strict=True)
            batches = [batch for batch, (first, last) in spans if first <= high and low <= last]
            for index, batch in enumerate(batches):
                advance((done + index / len(batches)) / len(ranges))
                yield from self._open(batch, bits).with_filter(wanted)
            del wanted

    def _first_in(self, block: _Batch) -> _Position | None:
        firsts = ((list(_TYPES).index(each.type_str()), each.id) for each in self._open(block))
        return next(firsts, None)

    def _open(self, batch: _Batch, kinds: Any = None) -> Any:
        content = self._header + self._bytes(batch)
        source = self._osmium.io.FileBuffer(content, "pbf")
        return self._osmium.FileProcessor(source, kinds or self._osmium.osm.OBJECT, self._pool)

    def _bytes(self, batch: _Batch) -> bytes:
        self._file.seek(batch.start)
        return self._file.read(batch.end - batch.start)


def _blocks(file: IO[bytes]) -> Iterator[_Batch]:
    """Each is four bytes for the length of its header, the header, and as much data as the header says."""
    start, size = 0, file.seek(0, io.SEEK_END)
    while start < size:
        file.seek(start)
        header_bytes = int.from_bytes(file.read(4))
        data_bytes = _data_bytes(file.read(header_bytes)) if header_bytes <= _MAX_HEADER_BYTES else 0
        end = start + 4 + header_bytes + data_bytes
        if not 0 < data_bytes <= _MAX_BLOCK_BYTES or end > size:
            raise InputError(tr("It is damaged or cut short at byte {at}. Download it again.", at=start))
        yield _Batch(start, end)
        start = end


def _data_bytes(header: bytes) -> int:
    """Field 3 of a BlobHeader, a protocol buffer whose other fields are strings. 0 if it is not there."""
    fields = io.BytesIO(header)
    while key := _varint(fields):
        value = _varint(fields)
        if key == 3 << 3:
            return value
        fields.read(min(value, len(header)))
    return 0


def _varint(source: IO[bytes]) -> int:
    value = 0
    for shift in range(0, 64, 7):
        byte = int.from_bytes(source.read(1))
        value |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return value
