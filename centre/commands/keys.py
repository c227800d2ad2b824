"""`keys enrol`, `keys list` and `keys revoke`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from centre.commands.options import FolderArgument
from radioblock.commands.options import CentresOption, JsonOption
from radioblock.commands.output import print_json, print_table, say
from radioblock.language import mark, tr

app = typer.Typer(
    name="keys",
    help=tr("Enrol, list and revoke vehicles, dispatchers and level crossings."),
    no_args_is_help=True,
)
NameArgument = Annotated[
    str, typer.Argument(metavar="NAME", help=tr("The vehicle, dispatcher or level crossing."))
]
_ROLES = {
    "vehicle": mark("vehicle"),
    "dispatcher": mark("dispatcher"),
    "crossing": mark("level crossing"),
    "reader": mark("reader"),
}
_STARTS = {
    "vehicle": "terminal run",
    "dispatcher": "console",
    "crossing": "controller",
    "reader": "centre events",
}


@app.command(help=tr("Make a key, in a new folder to hand to its owner."))
def enrol(
    path: FolderArgument,
    name: NameArgument,
    role: Annotated[
        Literal["vehicle", "dispatcher", "crossing", "reader"], typer.Option(help=tr("What the key is for."))
    ],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FOLDER", help=tr("The folder to make."))],
    centre: CentresOption = None,
) -> None:
    import secrets

    from centre.service.folder import Folder
    from radioblock.files.disk import new_folder
    from radioblock.line.file import save_line
    from radioblock.radio.credentials import (
        EXTENDED_FORMAT,
        FORMAT,
        KEY_FILE,
        LINE_FILE,
        KeyFile,
        Role,
        parse_addresses,
        write_secret,
    )
    from radioblock.radio.keys import KEY_BYTES, PrivateKey

    folder = Folder(path)
    if role == "crossing":
        folder.line().find_protected(name)
    local = folder.local_events_address if role == "reader" else folder.local_address
    (host, port), *standbys = parse_addresses(centre) if centre else [local]
    secret, centre_key = secrets.token_bytes(KEY_BYTES), folder.key().public.raw.hex()
    key = KeyFile(
        format=EXTENDED_FORMAT if standbys or role == "reader" else FORMAT,
        name=name,
        role=Role(role),
        host=host,
        port=port,
        standbys=[str(each) for each in standbys] or None,
        private_key=secret.hex(),
        centre_key=centre_key,
    )
    with new_folder(output) as draft:
        save_line(folder.line(), draft / LINE_FILE)
        write_secret(draft / KEY_FILE, key)
        folder.keys.enrol(name, key.role, PrivateKey(secret).public)
    say(
        tr(
            "{name} is enrolled. Start with: radioblock {command} {path}",
            name=name,
            command=_STARTS[role],
            path=output,
        )
    )


@app.command("list", help=tr("List the keys, revoked ones too."))
def list_(path: FolderArgument, as_json: JsonOption = False) -> None:
    import msgspec

    from centre.service.folder import Folder

    keys = Folder(path).keys.listed()
    if as_json:
        print_json({"keys": [{"revoked": None} | msgspec.to_builtins(key) for key in keys]})
        return
    rows = [
        [
            key.name,
            tr(_ROLES[key.role]),
            key.public_key[:16],
            *(f"{time:%Y-%m-%d %H:%M}" if time else "" for time in (key.enrolled, key.revoked)),
        ]
        for key in keys
    ]
    print_table([tr("Name"), tr("Role"), tr("Key"), tr("Enrolled"), tr("Revoked")], rows)


@app.command(help=tr("Revoke a key. A running centre stops accepting it at once."))
def revoke(path: FolderArgument, name: NameArgument) -> None:
    from centre.service.folder import Folder

    Folder(path).keys.revoke(name)
    say(tr("The key of {name} is revoked.", name=name))
