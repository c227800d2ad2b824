"""Our own TOML files: versioned, typed, and with errors that say where."""

import datetime
import re
import tomllib
from pathlib import Path
from typing import Any, TypeVar

import msgspec
from msgspec import inspect

from radioblock.errors import InputError
from radioblock.files.text import read_text
from radioblock.files.wrong_values import in_plain_words
from radioblock.language import tr
from radioblock.names import one_of

T = TypeVar("T")
MAX_TOML_BYTES = 4_000_000


def read_toml(path: Path, shape: type[T], version: int) -> T:
    """`shape` must read every format from 1 up to `version`."""
    try:
        document = tomllib.loads(re.sub("\r\n?", "\n", read_text(path, MAX_TOML_BYTES)))
    except (ValueError, RecursionError) as error:
        raise InputError(tr("{path}: is not valid TOML: {cause}.", path=path, cause=error)) from None
    if "format" not in document:
        raise InputError(tr("{path}: the key 'format' is missing. Is this the right file?", path=path))
    if document["format"] not in range(1, version + 1):
        raise InputError(unknown_format(path, document["format"], version))
    try:
        return msgspec.convert(_as_meant(document, inspect.type_info(shape)), shape)
    except msgspec.ValidationError as error:
        raise InputError(wrong_value(error, document, path)) from None


def wrong_value(error: msgspec.ValidationError, document: object, path: Path | None = None) -> str:
    """Which value of the `document` is wrong, and how."""
    complaint, _, pointer = str(error).partition(" - at `$")
    where = ", ".join([*([str(path)] if path else []), *_describe(document, pointer.removesuffix("`"))])
    return ": ".join(filter(None, (where, in_plain_words(complaint))))


def _as_meant(value: Any, shape: inspect.Type, pointer: str = "") -> Any:
    """Where text is wanted, a whole number or a time needs no quotes. A choice may be in any letter case."""
    match shape, value:
        case inspect.StrType(), datetime.time() | int() if not isinstance(value, bool):
            return str(value)
        case inspect.EnumType(), str():
            return _choice([each.value for each in shape.cls], value, pointer)
        case inspect.LiteralType(), str():
            return _choice([str(each) for each in shape.values], value, pointer)
        case inspect.Metadata(), _:
            return _as_meant(value, shape.type, pointer)
        case inspect.UnionType(), _ if len(shape.types) == 2 and shape.includes_none:
            return _as_meant(value, next(each for each in shape.types if each != inspect.NoneType()), pointer)
        case inspect.VarTupleType() | inspect.ListType(), list():
            return [_as_meant(each, shape.item_type, f"{pointer}[{at}]") for at, each in enumerate(value)]
        case inspect.StructType(), dict():
            fields = {each.encode_name: each.type for each in shape.fields if each.encode_name in value}
            return value | {
                key: _as_meant(value[key], kind, f"{pointer}.{key}") for key, kind in fields.items()
            }
    return value


def _choice(choices: list[str], typed: str, pointer: str) -> str:
    try:
        return one_of({each: each for each in choices}, typed)
    except InputError as error:
        raise msgspec.ValidationError(f"{str(error).removesuffix('.')} - at `${pointer}`") from None


def unknown_format(path: Path, found: object, version: int) -> str:
    if not isinstance(found, int):
        return tr("{path}: the format must be a whole number, without quotes.", path=path)
    return tr(
        "{path}: has format {found}, and this release reads format {version}.",
        path=path,
        found=repr(found),
        version=version,
    )


def _describe(node: Any, pointer: str) -> list[str]:
    """Turns `.place[3].km` into `place 4 (Bavorov)` and `km`."""
    steps = []
    for key, index in re.findall(r"\.(\w+)(?:\[(\d+)\])?", pointer.partition("[...]")[0]):
        node = node[key][int(index)] if index else node[key]
        name = f" ({node['name']})" if isinstance(node, dict) and "name" in node else ""
        steps.append(f"{key} {int(index) + 1}{name}" if index else key)
    return steps


def toml_text(content: msgspec.Struct, preface: str) -> str:
    import tomlkit

    values = {key: value for key, value in msgspec.to_builtins(content).items() if value is not None}
    return "".join(f"# {line}\n" for line in preface.splitlines()) + "\n" + tomlkit.dumps(values)
