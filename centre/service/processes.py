"""Lines spread over processes, under a parent that does nothing but keep them running.

    parent ── feeds the watchdog while any child beats
      ├─ child ── a share of the lines. It beats while any of them runs
      └─ child ── one that dies, or no longer beats, is started again from its journals

The parent has no thread and no loop of asyncio's, so it can fork at any time, and the children share all
that it has imported.
"""

import contextlib
import ctypes
import gc
import os
import select
import signal
import socket
import sys
import threading
import traceback
from collections.abc import Callable, Mapping, Sequence, Set
from pathlib import Path
from typing import NoReturn

from radioblock.commands.watchdog import Watchdog
from radioblock.language import tr
from radioblock.radio.wire import Address, clock

AGAIN_AFTER_S = 2.0
HANGS_AFTER_S = 10.0
_LOOK_S = 0.25
_ENDS_WITHIN_S = 25.0
"""Longer than a child waits for its lines."""
_ENDING = (signal.SIGINT, signal.SIGTERM)
_PR_SET_PDEATHSIG = 1

Beat = Callable[[], None]
Work = Callable[[Sequence[Path], Beat], None]
"""Serves these folders until SIGTERM, and beats about once a second."""


def shares_of(addresses: Mapping[Path, Set[Address]], processes: int) -> list[list[Path]]:
    """As even as they can be while lines that share a port stay together. None is empty."""
    groups: list[tuple[list[Path], set[Address]]] = []
    for path, own in addresses.items():
        joined = [each for each in groups if each[1] & own]
        groups = [each for each in groups if not each[1] & own]
        paths = [*(other for others, _ in joined for other in others), path]
        groups.append((paths, set(own).union(*(theirs for _, theirs in joined))))
    shares: list[list[Path]] = [[] for _ in groups[:processes]]
    for paths, _ in sorted(groups, key=lambda each: -len(each[0])):
        min(shares, key=len).extend(paths)
    return shares


def keep_running(shares: Sequence[Sequence[Path]], work: Work, warn: Callable[[str], None]) -> None:
    """Returns after Ctrl+C or SIGTERM, once every child has ended."""
    signals: list[int] = []
    for number in _ENDING:
        signal.signal(number, lambda number, _: signals.append(number))
    gc.freeze()  # a collection writes to every object that it walks, which would end their sharing
    children: list[_Child] = []
    children += [_Child(share, work, warn, children) for share in shares]
    watchdog = Watchdog()
    try:
        while not signals:
            for child in children:
                child.tend()
            if any(child.beats for child in children):
                watchdog.feed(clock())
            _await_news(children)
    finally:
        _end(children)


def _await_news(children: Sequence["_Child"]) -> None:
    lifelines = select.poll()
    for child in children:
        if child.lifeline:
            lifelines.register(child.lifeline, select.POLLIN)
    lifelines.poll(1000 * _LOOK_S)


def _end(children: Sequence["_Child"]) -> None:
    for number, within_s in ((signal.SIGTERM, _ENDS_WITHIN_S), (signal.SIGKILL, _LOOK_S)):
        for child in children:
            child.send(number)
        until_s = clock() + within_s
        while [child for child in children if child.runs()] and clock() < until_s:
            _await_news(children)


class _Child:
    def __init__(
        self, share: Sequence[Path], work: Work, warn: Callable[[str], None], siblings: Sequence["_Child"]
    ) -> None:
        self._share, self._work, self._warn, self._siblings = share, work, warn, siblings
        self.lifeline: socket.socket | None = None
        """Beats come up it, and each end learns by it that the other has gone."""
        self._pid = self._status = 0
        self._starts_s = self._heard_s = clock()
        self._has_beaten = self._is_killed = False

    @property
    def beats(self) -> bool:
        return bool(self._pid) and self._has_beaten and not self._is_killed

    def tend(self) -> None:
        if not self._pid:
            if clock() >= self._starts_s:
                self._start()
        elif not self.runs():
            by_signal = tr("it was ended by signal {number}", number=-self._status)
            self._fail(
                by_signal if self._status < 0 else tr("it ended with status {status}", status=self._status)
            )
        elif clock() > self._heard_s + HANGS_AFTER_S:
            self._is_killed = True
            self.send(signal.SIGKILL)

    def runs(self) -> bool:
        """Takes in its beats, or its end."""
        if self.lifeline:
            with contextlib.suppress(BlockingIOError):
                if self.lifeline.recv(4096):
                    self._heard_s, self._has_beaten = clock(), True
                else:
                    self._let_go()
        if self._pid and (ended := os.waitpid(self._pid, os.WNOHANG))[0]:
            self._pid, self._status = 0, os.waitstatus_to_exitcode(ended[1])
            self._let_go()
        return bool(self._pid)

    def send(self, number: signal.Signals) -> None:
        if self._pid:
            os.kill(self._pid, number)

    def _let_go(self) -> None:
        if self.lifeline:
            self.lifeline.close()
            self.lifeline = None

    def _fail(self, cause: str) -> None:
        cause = tr("it hangs") if self._is_killed else cause
        paths = ", ".join(map(str, self._share))
        with contextlib.suppress(OSError):
            self._warn(tr("The process for {paths} is started again: {cause}.", paths=paths, cause=cause))
        self._starts_s, self._is_killed = clock() + AGAIN_AFTER_S, False

    def _start(self) -> None:
        """The signals wait until the child has put the parent's handlers away."""
        signal.pthread_sigmask(signal.SIG_BLOCK, _ENDING)
        try:
            self.lifeline, other_end = socket.socketpair()
            with other_end:
                self._pid = os.fork()
                if not self._pid:
                    self._live(other_end)
            self.lifeline.setblocking(False)
            self._heard_s, self._has_beaten = clock(), False
        except OSError as error:
            self._let_go()
            self._fail(str(error))
        finally:
            signal.pthread_sigmask(signal.SIG_UNBLOCK, _ENDING)

    def _live(self, lifeline: socket.socket) -> NoReturn:
        def beat() -> None:
            with contextlib.suppress(OSError):
                lifeline.send(b".", socket.MSG_DONTWAIT)

        status = 1
        try:
            for sibling in self._siblings:
                sibling._let_go()
            os.setpgid(0, 0)  # Ctrl+C goes to the parent alone, so that a child is told once
            signal.signal(signal.SIGTTOU, signal.SIG_IGN)
            _die_with_the_parent(lifeline)
            for number in _ENDING:
                signal.signal(number, signal.SIG_DFL)
            signal.pthread_sigmask(signal.SIG_UNBLOCK, _ENDING)
            self._work(self._share, beat)
            status = 0
        except Exception:
            traceback.print_exc()
        finally:
            os._exit(status)


def _die_with_the_parent(lifeline: socket.socket) -> None:
    """At once, as a journal bears that, and the next centre needs the ports and the folders."""

    def watch() -> None:
        with contextlib.suppress(OSError):
            lifeline.recv(1)
        os._exit(1)

    if sys.platform == "linux":  # this ends even a child that hangs
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    threading.Thread(target=watch, name="lifeline", daemon=True).start()
