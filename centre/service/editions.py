"""The editions in a centre's folder: the one that waits, the one in force, and the lines before it."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from radioblock.errors import InputError, concerning
from radioblock.files.disk import unwritable
from radioblock.files.durable import in_turn_with_others
from radioblock.language import tr
from radioblock.line.file import load_line, save_line
from radioblock.line.model import Line
from radioblock.radio.credentials import LINE_FILE
from radioblock.radio.keys import PrivateKey
from radioblock.radio.line_edition import Edition, install, packed


class Editions:
    def __init__(self, folder: Path) -> None:
        self._line_path, self.path = folder / LINE_FILE, folder / "editions"
        self.coming_path, self._in_force_path = self.path / "next.edition", self.path / "in-force.edition"
        self._withdrawn_path = self.path / "withdrawn.edition"

    def coming(self, after: int) -> Edition | None:
        """The one that waits, unless edition `after` has overtaken it. Its signature is not checked."""
        edition = Edition.read(self.coming_path) if self.coming_path.exists() else None
        return edition if edition and edition.heading.number > after else None

    def installed(self, keys: tuple[PrivateKey, ...]) -> Edition | None:
        """The last that was written to the line file. One that is damaged counts as none."""
        with suppress(InputError), concerning(self._in_force_path):
            edition = Edition.read(self._in_force_path)
            edition.check(*(each.public for each in keys))
            return edition
        return None

    def issue(self, line: Line, key: PrivateKey, after: int) -> Edition:
        """It takes the place of any that waits."""
        content, numbers = packed(line), [after]
        with self.alone():
            for path in self.path.glob("*.edition"):
                with suppress(InputError):
                    numbers.append(Edition.read(path).heading.number)
            edition = Edition.of(max(numbers) + 1, line.fingerprint, content, key)
            edition.line(key.public)
            edition.write(self.coming_path)
        return edition

    def withdraw(self) -> None:
        if self.coming_path.exists():
            with self.alone(), suppress(FileNotFoundError):
                self.coming_path.replace(self._withdrawn_path)
                return
        raise InputError(tr("{path}: no edition is waiting.", path=self.path.parent))

    def discard(self, edition: Edition) -> None:
        """Withdraws it, unless another has been issued meanwhile."""
        with self.alone(), suppress(OSError):
            if self.coming(0) == edition:
                self.coming_path.replace(self._withdrawn_path)

    def install(self, edition: Edition, line: Line) -> None:
        """If it is interrupted, the next start does it again: the journal has the edition by now."""
        with self.alone():
            replaced = load_line(self._line_path, is_enrolled=True, for_times=True)
            save_line(replaced, self.kept_line(replaced.fingerprint.hex()))
            install(line, self._line_path)
            edition.write(self._in_force_path)
            with suppress(InputError):
                if not self.coming(edition.heading.number):
                    self.coming_path.unlink(missing_ok=True)

    def kept_line(self, fingerprint: str) -> Path:
        return self.path / f"{fingerprint}.toml"

    @contextmanager
    def alone(self) -> Iterator[None]:
        try:
            self.path.mkdir(exist_ok=True)
        except OSError as error:
            raise unwritable(self.path, error) from None
        with in_turn_with_others(self.path / "lock"):
            yield
