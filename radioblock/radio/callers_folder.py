"""What renewing changes in a caller's folder. `key.toml` and `line.toml` keep their formats."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import msgspec
from msgspec.structs import replace

from radioblock.errors import InputError
from radioblock.files.durable import replacing_durably
from radioblock.files.toml import read_toml, toml_text
from radioblock.language import tr
from radioblock.line.model import Line
from radioblock.radio.credentials import KEY_FILE, LINE_FILE, read_key_file, replace_secret
from radioblock.radio.keys import PrivateKey, PublicKey
from radioblock.radio.line_edition import Edition, Heading, install
from radioblock.radio.succession import Succession

FORMAT = 1
_RENEWALS, _KEPT = "renewals.toml", "next.edition"


class Renewals(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    format: int = FORMAT
    edition: int = 0
    """The highest that this folder has taken up."""
    fingerprint: str = ""
    succession: list[Succession] = []


class CallersFolder:
    def __init__(self, path: Path) -> None:
        self.path = path

    def renewals(self) -> Renewals:
        path = self.path / _RENEWALS
        return read_toml(path, Renewals, FORMAT) if path.exists() else Renewals()

    def note(self, successions: Sequence[Succession] = (), heading: Heading | None = None) -> None:
        before = after = self.renewals()
        if successions:
            after = replace(after, succession=list(successions))
        if heading:
            after = replace(after, edition=heading.number, fingerprint=heading.fingerprint.hex())
        if after != before:
            with replacing_durably(self.path / _RENEWALS) as draft:
                draft.write_text(toml_text(after, "The centre's keys, and the line's edition."), "utf-8")

    def pin(self, centre_key: PublicKey, own_key: PublicKey) -> None:
        self._change_keys(own_key, centre_key=centre_key.hex)

    def renew(self, secret: bytes, own_key: PublicKey) -> None:
        if read_key_file(self.path).private_key != secret.hex():
            self._change_keys(own_key, private_key=secret.hex())

    def refuse_if_older(self, heading: Heading) -> None:
        had = self.renewals()
        is_the_same = (heading.number, heading.fingerprint.hex()) == (had.edition, had.fingerprint)
        if heading.number <= had.edition and not is_the_same:
            raise InputError(
                tr(
                    "Edition {number} is not newer than edition {had}, which this folder has had.",
                    number=heading.number,
                    had=had.edition,
                )
            )

    def kept(self, heading: Heading, centre_key: PublicKey) -> Edition | None:
        """The edition with this heading, if it has been fetched and is still whole."""
        with suppress(InputError):
            edition = Edition(heading, Edition.read(self.path / _KEPT).content)
            edition.check(centre_key)
            return edition
        return None

    def keep(self, edition: Edition) -> None:
        edition.write(self.path / _KEPT)

    def take_up(self, heading: Heading, line: Line) -> None:
        """The number is written first, so that no power cut opens the way to an older edition."""
        self.note(heading=heading)
        install(line, self.path / LINE_FILE)
        with suppress(OSError):
            (self.path / _KEPT).unlink()

    def _change_keys(self, own_key: PublicKey, **changes: str) -> None:
        file = read_key_file(self.path)
        if PrivateKey(bytes.fromhex(file.private_key)).public.raw != own_key.raw:
            raise InputError(tr("{path}: has been given another key. Restart this program.", path=self.path))
        replace_secret(self.path / KEY_FILE, replace(file, **changes))
