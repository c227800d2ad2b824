"""Folders for callers, made or brought up to date by hand, in files that the first release reads."""

import secrets
from collections.abc import Sequence
from pathlib import Path

from msgspec.structs import replace

from centre.service import key_list
from centre.service.folder import Folder
from centre.service.keyring import OwnKeys
from radioblock.errors import InputError
from radioblock.files.disk import new_folder
from radioblock.language import tr
from radioblock.line.file import save_line
from radioblock.line.model import Line
from radioblock.radio import credentials
from radioblock.radio.callers_folder import CallersFolder
from radioblock.radio.credentials import KEY_FILE, LINE_FILE, KeyFile, Role, read_key_file
from radioblock.radio.keys import KEY_BYTES, PrivateKey
from radioblock.radio.line_edition import Heading, install
from radioblock.radio.wire import Address


def enrol(folder: Folder, name: str, role: Role, output: Path, addresses: Sequence[Address]) -> None:
    own, line, secret = folder.ring.read(), folder.line(), secrets.token_bytes(KEY_BYTES)
    if role is Role.CROSSING:
        line.find_protected(name)
    with new_folder(output) as draft:
        _fill(draft, folder, own, line, _key_file(folder, own, name, role, secret, addresses))
        centre_key = own.current.public.hex if own.successions else None
        folder.keys.enrol(name, role, PrivateKey(secret).public, centre_key)


def renew(folder: Folder, name: str, output: Path, addresses: Sequence[Address]) -> None:
    """Gives `output` a new key, and the centre's key and line. The old key works until the new is used."""
    own, line, secret = folder.ring.read(), folder.line(), secrets.token_bytes(KEY_BYTES)
    listed = folder.keys.named(folder.keys.by_key(), name)
    key = _key_file(folder, own, listed.name, listed.role, secret, addresses)
    if listed.role is Role.CROSSING:
        line.find_protected(listed.name)
    if not (output / KEY_FILE).exists():
        with new_folder(output) as draft:
            _fill(draft, folder, own, line, key)
            _list_as_next(folder, key, None)
        return
    old, callers = read_key_file(output), CallersFolder(output)
    if heading := _heading_of(folder, own, line):
        callers.refuse_if_older(heading)
    _list_as_next(folder, key, (output, old))
    callers.note(own.successions, heading)
    install(line, output / LINE_FILE)
    kept = replace(old, private_key=key.private_key, centre_key=key.centre_key)
    credentials.replace_secret(output / KEY_FILE, key if addresses else kept)


def _list_as_next(folder: Folder, key: KeyFile, replaced: tuple[Path, KeyFile] | None) -> None:
    with folder.keys.editing() as keys:
        listed = folder.keys.named(keys, key.name)
        if replaced:
            had = _public(replaced[1])
            if had not in (listed.public_key, listed.next_key):
                raise InputError(
                    tr(
                        "{path}: does not hold the key of {name}, and is left alone.",
                        path=replaced[0],
                        name=key.name,
                    )
                )
            key_list.promote(keys, listed.public_key, had)  # it may be in use, though no centre has heard it
            listed = keys[had]
        changes = {"next_key": _public(key), "next_centre_key": key.centre_key, "renewal_asked": None}
        key_list.amend(keys, listed.public_key, **changes)


def _public(key: KeyFile) -> str:
    return PrivateKey(bytes.fromhex(key.private_key)).public.hex


def _key_file(
    folder: Folder, own: OwnKeys, name: str, role: Role, secret: bytes, addresses: Sequence[Address]
) -> KeyFile:
    local = folder.local_events_address if role is Role.READER else folder.local_address
    (host, port), *standbys = addresses or [local]
    return KeyFile(
        format=credentials.EXTENDED_FORMAT if standbys or role is Role.READER else credentials.FORMAT,
        name=name,
        role=role,
        host=host,
        port=port,
        standbys=[str(each) for each in standbys] or None,
        private_key=secret.hex(),
        centre_key=own.current.public.hex,
    )


def _fill(draft: Path, folder: Folder, own: OwnKeys, line: Line, key: KeyFile) -> None:
    save_line(line, draft / LINE_FILE)
    credentials.write_secret(draft / KEY_FILE, key)
    CallersFolder(draft).note(own.successions, _heading_of(folder, own, line))


def _heading_of(folder: Folder, own: OwnKeys, line: Line) -> Heading | None:
    installed = folder.editions.installed(own.keys)
    return installed.heading if installed and installed.heading.fingerprint == line.fingerprint else None
