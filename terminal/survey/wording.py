"""Why a part of a log was rejected, and when it was recorded, in words."""

import datetime

import numpy as np

from radioblock.language import mark, tr
from terminal.survey.recording import Recording, Verdict

_EPOCH = datetime.datetime(1970, 1, 1)
_REASONS = {
    Verdict.GOOD: mark("it is too short"),
    Verdict.NO_FIX: mark("no fix"),
    Verdict.GUESSED: mark("the receiver was reckoning without satellites"),
    Verdict.POOR: mark("the fix claims an error over 50 m, or an impossible speed"),
    Verdict.FROZEN: mark("the place stands still while the speed does not"),
    Verdict.SPARSE: mark("the fixes are over 10 s apart"),
    Verdict.DRIFT: mark("the place drifts from what the speed explains"),
    Verdict.FRAGMENT: mark("under 15 s between jumps or other faults"),
    Verdict.REPEATED: mark("it repeats an earlier log"),
    Verdict.OFF_THE_COURSE: mark("over 15 m from the course that was found"),
    Verdict.OFF_THE_LINE: mark("not on the way that was found from place to place"),
}


def reason_in_words(verdict: Verdict) -> str:
    return tr(_REASONS[verdict])


def chief_fault(recording: Recording) -> str:
    return reason_in_words(Verdict(int(np.bincount(recording.verdicts).argmax())))


def time_in_words(time_s: float, *, dated: bool) -> str:
    time = (_EPOCH + datetime.timedelta(seconds=round(time_s, 3))).isoformat(timespec="milliseconds")
    return f"{time}Z" if dated else time.partition("T")[2]
