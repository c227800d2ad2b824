"""`keys enrol`, `list`, `revoke`, `renew`, `renew-centre` and `retire`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from centre.commands.edition import note_unless_acting
from centre.commands.options import FolderArgument
from radioblock.commands.options import CentresOption, JsonOption
from radioblock.commands.output import note, print_json, print_table, say
from radioblock.errors import InputError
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
_STATES = {
    "retired": mark("retired"),
    "earlier": mark("still answered to"),
    "current": mark("in force"),
    "prepared": mark("to be copied"),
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
    from centre.service import handing_out
    from centre.service.folder import Folder
    from radioblock.radio.credentials import Role, parse_addresses

    folder = Folder(path)
    handing_out.enrol(folder, name, Role(role), output, parse_addresses(centre) if centre else ())
    note_unless_acting(folder)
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

    from centre.desk.wording import key_in_words
    from centre.service.folder import Folder

    folder = Folder(path)
    keys, own = folder.keys.listed(), folder.ring.read()
    states = dict.fromkeys(own.keys, "earlier") | {own.keys[-1]: "prepared", own.current: "current"}
    states |= {key: "retired" for key in own.keys if key.public.hex in own.retired}
    if as_json:
        usual = {"revoked": None, "centre_key": own.first.public.hex, "renewal_asked": None, "next_key": None}
        centre_keys = [{"public_key": key.public.hex, "state": state} for key, state in states.items()]
        print_json({"keys": [usual | msgspec.to_builtins(key) for key in keys], "centre_keys": centre_keys})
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
    if renewing := [key for key in keys if not key.revoked and (key.renewal_asked or key.next_key)]:
        say()
        print_table([tr("Name"), tr("Renewal")], ([key.name, key_in_words(key)] for key in renewing))
    if len(own.keys) > 1:
        known_by = [(own.keys[own.place_of(key.centre_key)], key.name) for key in keys if not key.revoked]
        rows = [
            [key.public.hex[:16], tr(_STATES[state]), ", ".join(name for its, name in known_by if its is key)]
            for key, state in states.items()
        ]
        say()
        print_table([tr("Centre's key"), "", tr("The newest known to")], rows)


@app.command(help=tr("Revoke a key. A running centre stops accepting it at once."))
def revoke(path: FolderArgument, name: NameArgument) -> None:
    from centre.service.folder import Folder

    folder = Folder(path)
    folder.keys.revoke(name)
    say(tr("The key of {name} is revoked.", name=name))
    note_unless_acting(folder)


@app.command(help=tr("Have a vehicle, dispatcher or level crossing make a new key, while it runs."))
def renew(
    path: FolderArgument,
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help=tr("The vehicle, dispatcher or level crossing."))
    ] = None,
    everyone: Annotated[bool, typer.Option("--all", help=tr("Every key that is in force."))] = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FOLDER", help=tr("By hand: bring its folder up to date.")),
    ] = None,
    centre: CentresOption = None,
) -> None:
    from centre.service import handing_out
    from centre.service.folder import Folder
    from radioblock.line.sources import least_format
    from radioblock.radio.credentials import parse_addresses

    if bool(name) == everyone or (output and everyone) or (centre and not output):
        raise InputError(tr("Give a name or --all. --output needs a name, and --centre needs --output."))
    folder = Folder(path)
    if name and output:
        handing_out.renew(folder, name, output, parse_addresses(centre) if centre else ())
        say(tr("{path}: is up to date. The old key works until its program is restarted on it.", path=output))
        if least_format(folder.line().spec) > 1:
            note(tr("The line has surveyed or inferred values, which the first release cannot read."))
        if folder.editions.coming_path.exists():
            note(tr("An edition is waiting. A terminal of the first release needs this again afterwards."))
    else:
        count = folder.keys.ask_to_renew(name)
        say(tr("Asked to renew: {count}. `keys list` shows the progress.", count=count))
    note_unless_acting(folder)


@app.command("renew-centre", help=tr("Give the centre a new key. It answers to the old one too."))
def renew_centre(
    path: FolderArgument,
    copied: Annotated[
        bool, typer.Option("--copied", help=tr("With a standby: every folder has the new key, so use it."))
    ] = False,
) -> None:
    from centre.service.folder import Folder

    folder = Folder(path)
    is_shared = folder.settings.journal is not None
    if is_shared:
        with folder.read_journal() as journal:
            folder.ring.check_against(journal.register())
    key = folder.ring.confirm_copied() if copied else folder.ring.renew(awaits_copying=is_shared)
    if is_shared and not copied:
        say(
            tr(
                "Copy {path} into every standby's folder. Then run this again with --copied.",
                path=folder.ring.path,
            )
        )
        return
    say(
        tr(
            "The centre's new key is {key:.16}. When all callers know it, run `keys retire`.",
            key=key.public.hex,
        )
    )
    note_unless_acting(folder)


@app.command(help=tr("Stop answering to the centre's earlier keys."))
def retire(
    path: FolderArgument,
    force: Annotated[
        bool, typer.Option("--force", help=tr("Even if that shuts out callers who know no later key."))
    ] = False,
) -> None:
    from centre.service.folder import Folder

    folder = Folder(path)
    own = folder.ring.read()
    if own.answered[0] is own.current:
        raise InputError(tr("The centre answers to no earlier key. `keys renew-centre` makes a new one."))
    in_force = [each for each in folder.keys.listed() if not each.revoked]
    known = [(each.name, each.centre_key) for each in in_force]
    known += [(each.name, each.next_centre_key) for each in in_force if each.next_key]
    behind = ", ".join(dict.fromkeys(name for name, key in known if own.place_of(key) < len(own.successions)))
    if behind and not force:
        raise InputError(
            tr(
                "These know only an earlier key: {names}. Wait, use `keys renew -o`, or give --force.",
                names=behind,
            )
        )
    folder.ring.retire_before(own.current)
    say(tr("The centre's earlier keys are retired."))
    if behind:
        note(tr("These are shut out until `keys renew -o`: {names}.", names=behind))
    note_unless_acting(folder)
