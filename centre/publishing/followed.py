"""A line whose centre is followed, from its own folder or from a reader's."""

import os
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass, field
from pathlib import Path

from centre.board.board import SILENT_AFTER_S, Board
from centre.board.following import following
from centre.board.messages import Present
from centre.service.folder import Folder
from centre.service.lines import refuse_too_many
from centre.service.presence import Presence
from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.names import printable
from radioblock.radio.credentials import KEY_FILE, Credentials, Role, load_credentials
from radioblock.radio.wire import Address


@dataclass(frozen=True, slots=True)
class Source:
    """One centre of a line."""

    locate: Callable[[], Address | None]
    board: Board = field(default_factory=Board)

    @property
    def present(self) -> Present | None:
        """None unless it is live."""
        board = self.board
        is_live = board.known.ground and not board.trouble and board.age_s < SILENT_AFTER_S
        return board.known.present if is_live else None


@dataclass(frozen=True, slots=True)
class FollowedLine:
    name: str
    sources: Sequence[Source]
    """All are followed at once, since a centre that is cut off from its database still feeds its boards."""
    key: Credentials | None = None
    presence: Presence | None = None
    """Only a centre on this machine has one."""

    @property
    def acting(self) -> Source:
        """A live centre that can write its journal, or else the one that was heard last."""

        def rank(source: Source) -> tuple[bool, bool, float]:
            present = source.present
            return not present, not (present and present.health.is_journal_writable), source.board.age_s

        return min(self.sources, key=rank)

    def trouble(self) -> str | None:
        if self.acting.present:
            return None
        causes = [each.board.trouble() for each in self.sources if each.board.trouble]
        return " ".join(causes) or tr("The centre is silent.")

    @asynccontextmanager
    async def followed(self) -> AsyncIterator[None]:
        async with AsyncExitStack() as stack:
            for source in self.sources:
                await stack.enter_async_context(following(source.board, source.locate, self.key))
            yield


def lines_in(folders: Sequence[Path], addresses: str | None = None) -> list[FollowedLine]:
    """Each is named after its folder. `addresses` replace those that a reader was enrolled with."""
    paths = {Path(os.path.abspath(each)): each for each in folders}  # noqa: PTH100, a link keeps its own name
    refuse_too_many(list(paths))
    if addresses and not (len(paths) == 1 and (folders[0] / KEY_FILE).exists()):
        raise InputError(tr("--centre goes with one folder, which holds a reader's key."))
    lines: dict[str, FollowedLine] = {}
    for absolute, path in paths.items():
        if (name := printable(absolute.name)) in lines:
            text = tr(
                "Two folders are named {name}, and a line is published under its folder's name. "
                "Give one of them through a symbolic link with another name.",
                name=name,
            )
            raise InputError(text)
        lines[name] = _line(name, path, addresses)
    return list(lines.values())


def _line(name: str, path: Path, addresses: str | None) -> FollowedLine:
    if not (path / KEY_FILE).exists():
        folder = Folder(path)
        return FollowedLine(name, [Source(folder.board_address)], presence=folder.presence)
    key = load_credentials(path, Role.READER, addresses)
    return FollowedLine(name, [_at(each) for each in key.addresses], key)


def _at(address: Address) -> Source:
    return Source(lambda: address)
