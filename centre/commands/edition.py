"""`centre edition`."""

from typing import TYPE_CHECKING, Annotated

import typer

from centre.commands.options import FolderArgument
from radioblock.commands.options import JsonOption
from radioblock.commands.output import note, print_json, say
from radioblock.errors import InputError
from radioblock.language import tr

if TYPE_CHECKING:
    from centre.core.centre import Centre
    from centre.service.folder import Folder


def edition(
    path: FolderArgument,
    name: Annotated[
        str | None, typer.Argument(metavar="[LINE]", help=tr("The new line. Without it, the state is shown."))
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help=tr("Only say what differs, and sign nothing."))
    ] = False,
    withdraw: Annotated[
        bool, typer.Option("--withdraw", help=tr("Withdraw the edition that waits."))
    ] = False,
    as_json: JsonOption = False,
) -> None:
    from centre.service.folder import Folder
    from centre.service.line_change import in_the_way
    from centre.service.status import recalled

    if (name and withdraw) or (check and not name):
        raise InputError(tr("--check needs a line, and --withdraw takes none."))
    folder = Folder(path)
    if withdraw:
        folder.editions.withdraw()
    centre, _ = recalled(folder)
    in_force = centre.logbook.register.edition
    changes = _issue(folder, centre, name, only_checks=check) if name else []
    if coming := folder.editions.coming(in_force):
        coming.check(*folder.centre_keys())
    waiting, obstacles = coming and coming.heading.number, list(in_the_way(centre))
    if as_json:
        print_json(
            {"in_force": in_force, "waiting": waiting, "in_the_way": obstacles, "differences": changes}
        )
        return
    for change in changes:
        say(f"  {change}")
    say(tr("In force: edition {number}.", number=in_force))
    if not coming:
        say(tr("No edition is waiting."))
        return
    say(tr("Edition {number} is signed. A running centre takes it up at a safe moment.", number=waiting))
    if obstacles:
        say(tr("It waits, as {obstacles}.", obstacles="; ".join(obstacles)))
    note_unless_acting(folder)


def _issue(folder: "Folder", centre: "Centre", name: str, *, only_checks: bool) -> list[str]:
    from centre.service.line_change import practice_on
    from radioblock.line.differences import differences
    from radioblock.line.file import line_path, load_line
    from radioblock.line.sources import least_format
    from radioblock.radio.credentials import Role
    from radioblock.radio.line_edition import packed

    line = load_line(line_path(name))
    if line.fingerprint == centre.line.fingerprint:
        raise InputError(tr("{path}: is the same as the line in force.", path=name))
    practice_on(line, folder)
    packed(line)
    for key in folder.keys.listed():
        if key.role is Role.CROSSING and not key.revoked and key.name not in line.protected:
            raise InputError(
                tr(
                    "{path}: lacks the protected crossing {name}. Revoke its key first.",
                    path=name,
                    name=key.name,
                )
            )
    if least_format(line.spec) > 1:
        note(tr("The line has surveyed or inferred values, which the first release cannot read."))
    if not only_checks:
        folder.editions.issue(line, folder.key(), centre.logbook.register.issued)
    return list(differences(centre.line, line))


def note_unless_acting(folder: "Folder") -> None:
    from centre.service.presence import Duty

    if folder.settings.journal and folder.presence.role() is not Duty.ACTIVE:
        note(tr("This folder's centre does not act. Until it does, no other centre knows of this."))
