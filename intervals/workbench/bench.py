"""The work in hand: its versions for undo and redo, the variant beside it, and what its files hold."""

from collections import deque

from intervals.check import check
from intervals.check.findings import Finding
from intervals.workbench.own_files import OwnFiles
from intervals.workbench.recovery import Recovery
from intervals.workbench.version import Version
from radioblock.errors import InputError
from radioblock.language import tr

MOST_UNDONE = 200


class Bench:
    def __init__(self, files: OwnFiles, like: Version, recovery: Recovery) -> None:
        """`like` gives the date and the practice."""
        self.files, self._recovery, self._notes = files, recovery, list[str]()
        self.work = self._saved = files.opened(like, self._notes)
        self.variant: Version | None = None
        self.revision = 0
        """It grows with each change, so that a page cannot change what it has not seen."""
        self.done: deque[tuple[Version, Version | None]] = deque(maxlen=MOST_UNDONE)
        self.undone: list[tuple[Version, Version | None]] = []
        if kept := recovery.brought_back(files, self.work, self._notes):
            self.done.append((self.work, None))
            self.work, self.variant = kept
        self.findings: list[Finding] = check(self.work.plan)

    @property
    def is_saved(self) -> bool:
        work, saved = self.work, self._saved
        same_trains = work.plan.timetable == saved.plan.timetable and work.other_days == saved.other_days
        return same_trains and work.plan.line.spec == saved.plan.line.spec

    def take_notes(self) -> list[str]:
        notes, self._notes = self._notes, []
        return notes

    def expect(self, revision: int) -> None:
        if revision != self.revision:
            raise InputError(
                tr("The work has changed meanwhile, perhaps in another tab. Here it is as it now is.")
            )

    def change(self, work: Version, *notes: str) -> None:
        self._step(work, self.variant)
        self._notes += notes

    def keep_as_variant(self) -> None:
        self._step(self.work, self.work)

    def drop_variant(self) -> None:
        self._step(self.work, None)

    def swap_with_variant(self) -> None:
        if self.variant:
            self._step(self.variant, self.work)

    def undo(self) -> None:
        if self.done:
            self.undone.append((self.work, self.variant))
            self._show(*self.done.pop())

    def redo(self) -> None:
        if self.undone:
            self.done.append((self.work, self.variant))
            self._show(*self.undone.pop())

    def save(self) -> None:
        self._saved = self.files.save(self.work, self._saved, self._notes)
        self._keep()

    def reopen(self) -> None:
        """It can be undone, and what comes back may then be saved over the files."""
        self._saved = self.files.opened(self._saved, self._notes)
        self.change(self._saved)

    def _step(self, work: Version, variant: Version | None) -> None:
        """A version that cannot be checked, such as one whose train stalls, is refused whole."""
        before, findings = (self.work, self.variant), check(work.plan)
        self.done.append(before)
        self.undone.clear()
        self._show(work, variant, findings)

    def _show(self, work: Version, variant: Version | None, findings: list[Finding] | None = None) -> None:
        self.work, self.variant, self.findings = (
            work,
            variant,
            check(work.plan) if findings is None else findings,
        )
        self.revision += 1
        self._keep()

    def _keep(self) -> None:
        try:
            if self.is_saved and not self.variant:
                self._recovery.forget()
            else:
                self._recovery.keep(self.files, self.work, self.variant)
        except (InputError, OSError) as error:
            self._notes.append(tr("Unsaved work is not safe, so save or export it. {cause}", cause=error))
