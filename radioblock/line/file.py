"""The line file: commented TOML, with the course in a GeoJSON file beside it."""

from pathlib import Path
from typing import Any

import msgspec

from radioblock.errors import InputError
from radioblock.files.disk import refuse_other_format, replacing
from radioblock.files.toml import read_toml
from radioblock.language import tr
from radioblock.line.build import FaultyLineError, build_line
from radioblock.line.geojson import course_as_geojson, read_course
from radioblock.line.model import Line
from radioblock.line.sources import least_format
from radioblock.line.spec import FORMAT, LineSpec
from radioblock.names import fold, hints, with_plain_spaces

BUNDLED = Path(__file__).parents[1] / "bundled"

_PREFACE = """\
A radioblock line. Edit it freely, then run `radioblock line check` on it.
`assumed` lists the values that no source gave, and `inferred` those worked out from a timetable.
Correct each one, then take it off its list.
"Up" is the direction in which the places of the main line are listed.
points_m and board_m are measured from the place's kilometre; tracks lie evenly about it."""
_REMARKS = {
    "speed_kmh": "the highest speed; `speeds` and the dopravny lower it",
    "fitted_to": "marks of the trains that the inferred values come from",
    "speeds": "such as {from_km = 1.2, to_km = 1.9, kmh = 30}",
    "gradients": "such as {from_km = 1.2, to_km = 1.9, per_mille = -12}; level elsewhere",
}
_WRITTEN_WHEN_EMPTY = ("assumed", "speeds", "gradients", "level_crossings")
_PLACE_REMARKS = {
    "number": "what a driver types",
    "junction": "a branch begins here",
    "from_km": "the previous place's kilometre, in this place's numbering",
}


def bundled_names() -> list[str]:
    return sorted(path.stem for path in BUNDLED.glob("*.toml"))


def line_path(name: str) -> Path:
    """The file of a bundled line, or `name` itself as a path. `Tábor–Bechyně` is `tabor-bechyne`."""
    bundled = {fold(each): each for each in bundled_names()}
    if name not in bundled.values() and Path(name).exists():
        return Path(name)
    if fold(name) in bundled:
        return BUNDLED / f"{bundled[fold(name)]}.toml"
    unknown = tr("'{name}' is neither a file nor a bundled line, which `line list` shows.", name=name)
    raise InputError(unknown + hints(name, bundled.values()))


def load_line(path: Path, *, is_enrolled: bool = False, for_times: bool = False) -> Line:
    """Raises `FaultyLineError` for a file that reads well but describes an unworkable line.

    A no-break space in a name is read as a space, except in the copy of a centre or a terminal. That
    `is_enrolled`, and must keep the names and the fingerprint that the other copies have.

    A line that is wanted only `for_times` is not laid on the map, whose libraries are slow to load.
    """
    spec = read_toml(path, LineSpec, FORMAT)
    if not is_enrolled:
        spec = _with_plain_spaces(spec)
    drawn = read_course(path.parent / spec.course) if spec.course else ()
    try:
        line = build_line(spec, drawn)
        if not for_times:
            from radioblock.line.fitting import course_of

            course_of(line)  # fitting the course to the places is a check too
    except InputError as error:
        faults = error.faults if isinstance(error, FaultyLineError) else [str(error)]
        raise FaultyLineError([f"{path}: {fault}" for fault in faults]) from None
    return line


def _with_plain_spaces(spec: LineSpec) -> LineSpec:
    plain = msgspec.json.decode(with_plain_spaces(msgspec.json.encode(spec).decode()), type=LineSpec)
    return msgspec.structs.replace(plain, course=spec.course, timetable=spec.timetable)


def save_line(line: Line, path: Path, notes: list[str] | None = None, timetable: str | None = None) -> None:
    """It names `timetable` as its own. The one that it had is not taken along."""
    course = path.parent / f"{path.stem}.geojson"
    refuse_other_format(path, ".toml")
    files = {"course": course.name if line.drawn else None, "timetable": timetable}
    spec = msgspec.structs.replace(line.spec, format=least_format(line.spec), **files)
    with replacing(path, notes) as draft:
        draft.write_text(as_toml(spec), encoding="utf-8")
        if line.drawn:
            with replacing(course, notes) as course_draft:
                course_draft.write_bytes(course_as_geojson(line.drawn))


def as_toml(spec: LineSpec) -> str:
    import tomlkit

    def item(value: Any, remark: str | None) -> Any:
        written: Any
        if isinstance(value, dict):
            written = tomlkit.inline_table()
            written.update({key: item(inner, None) for key, inner in value.items()})
        elif isinstance(value, list | tuple):
            written = tomlkit.array()
            written.extend(item(inner, None) for inner in value)
            written.multiline(len(value) > 3 and isinstance(value[0], dict))
        else:
            written = tomlkit.item(int(value) if isinstance(value, float) and value.is_integer() else value)
        return written.comment(remark) if remark else written

    document = tomlkit.document()
    for sentence in _PREFACE.splitlines():
        document.add(tomlkit.comment(sentence))
    document.add(tomlkit.nl())
    values = msgspec.to_builtins(spec)
    for key in spec.__struct_fields__:
        if key != "place" and (key in values or key in _WRITTEN_WHEN_EMPTY):
            document.add(key, item(values.get(key, ()), _REMARKS.get(key)))
    places = tomlkit.aot()
    for place in values["place"]:
        table = tomlkit.table()
        for key, value in place.items():
            table.add(key, item(value, _PLACE_REMARKS.get(key)))
        places.append(table)
    document.add(tomlkit.nl())
    document.add("place", places)
    return tomlkit.dumps(document)
