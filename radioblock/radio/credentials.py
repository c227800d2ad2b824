"""What a terminal or a console is given when it is enrolled: a folder with its key and a copy of the line."""

import os
import secrets
import stat
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Annotated, TypeVar

import msgspec
from msgspec import Meta

from radioblock.errors import InputError
from radioblock.files.durable import replacing_durably
from radioblock.files.toml import read_toml, toml_text
from radioblock.language import mark, tr
from radioblock.line.file import load_line
from radioblock.line.model import Line
from radioblock.radio.frames import EPOCH_BYTES
from radioblock.radio.keys import HexKey, PrivateKey, PublicKey
from radioblock.radio.link import Identity
from radioblock.radio.wire import Address

FORMAT = 1
EXTENDED_FORMAT = 2
"""Only a reader's key or one with several addresses has it, so that older terminals read all the others."""
KEY_FILE = "key.toml"
LINE_FILE = "line.toml"
MAX_PORT = 65_535
_KEEP_IT = "A private key. Keep it to yourself."

T = TypeVar("T")
Port = Annotated[int, Meta(ge=1, le=MAX_PORT)]


class Role(StrEnum):
    VEHICLE = "vehicle"
    DISPATCHER = "dispatcher"
    CROSSING = "crossing"
    READER = "reader"


_WHOSE = {
    Role.VEHICLE: mark("of a vehicle"),
    Role.DISPATCHER: mark("of a dispatcher"),
    Role.CROSSING: mark("of a level crossing"),
    Role.READER: mark("of a reader"),
}


class KeyFile(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    format: int = FORMAT
    name: str
    role: Role
    host: str
    port: Port
    standbys: list[str] | None = None
    private_key: HexKey
    centre_key: HexKey


@dataclass(frozen=True, slots=True)
class Credentials:
    me: Identity
    centre_key: PublicKey
    addresses: tuple[Address, ...]
    line: Line
    folder: Path | None = None
    """Where they are kept. Without one they are never renewed."""


def load_credentials(folder: Path, role: Role, addresses: str | None = None) -> Credentials:
    """Each call gives a new epoch, so it is one start of the program."""
    if not (folder / KEY_FILE).exists():
        raise InputError(
            tr("{path}: has no {name}. `keys enrol` makes such a folder.", path=folder, name=KEY_FILE)
        )
    file = read_key_file(folder)
    if file.role is not role:
        whose = {"found": tr(_WHOSE[file.role]), "wanted": tr(_WHOSE[role])}
        raise InputError(tr("{path}: is the key {found}, not {wanted}.", path=folder, **whose))
    line = load_line(folder / LINE_FILE, is_enrolled=True)
    key = PrivateKey(bytes.fromhex(file.private_key))
    me = Identity(file.name, key, secrets.token_bytes(EPOCH_BYTES), line.fingerprint)
    where = parse_addresses(addresses) if addresses else _enrolled_addresses(file, folder)
    return Credentials(me, PublicKey(bytes.fromhex(file.centre_key)), where, line, folder)


def read_key_file(folder: Path) -> KeyFile:
    return read_secret(folder / KEY_FILE, KeyFile, EXTENDED_FORMAT)


def _enrolled_addresses(file: KeyFile, folder: Path) -> tuple[Address, ...]:
    try:
        return (Address(file.host, file.port), *map(parse_address, file.standbys or ()))
    except InputError as error:
        raise InputError(f"{folder / KEY_FILE}, standbys: {error}") from None


def parse_addresses(text: str) -> tuple[Address, ...]:
    """They are separated by commas. One that is given twice counts once."""
    return tuple(dict.fromkeys(parse_address(each.strip()) for each in text.split(",")))


def parse_address(text: str) -> Address:
    host, _, port = text.rpartition(":")
    if "," in host or not (host and port.isdecimal() and len(port) <= 5 and 1 <= int(port) <= MAX_PORT):
        raise InputError(tr("'{text}' is not an address such as 127.0.0.1:7197.", text=text))
    return Address(host.strip("[]"), int(port))


def read_secret(path: Path, shape: type[T], version: int = FORMAT) -> T:
    content = read_toml(path, shape, version)
    if path.stat().st_mode & (stat.S_IRWXG | stat.S_IRWXO):
        raise InputError(tr("{path}: others can read this private key. Run: chmod 600 {path}", path=path))
    return content


def write_secret(path: Path, content: msgspec.Struct) -> None:
    """The file is its owner's alone from its first byte."""
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w", encoding="utf-8") as file:
        file.write(toml_text(content, _KEEP_IT))
        file.flush()
        os.fsync(file.fileno())


def replace_secret(path: Path, content: msgspec.Struct) -> None:
    """A power cut leaves the earlier file or the new one."""
    with replacing_durably(path) as draft:
        draft.unlink()
        write_secret(draft, content)
