"""Watches the receivers, and judges them as a terminal would."""

import contextlib
import statistics
import threading
from collections import defaultdict
from collections.abc import Iterator

from radioblock.language import tr
from radioblock.line.fitting import course_of
from radioblock.line.model import Line
from radioblock.radio.messages import Level
from radioblock.radio.wire import Address, clock
from terminal.events import Fix
from terminal.fitting.findings import Finding, Part
from terminal.positioning.locator import COAST_S, Quality
from terminal.positioning.locator.doubts import Doubt
from terminal.positioning.locator.limits import MAX_ERROR_M
from terminal.positioning.logs.log import Log
from terminal.positioning.receiver.gpsd import Gpsd
from terminal.positioning.receiver.readings import NoFix, Reading
from terminal.positioning.replay import Map, replay

_ENOUGH = 0.9
"""Ours: the share of fixes that must be good."""
_WIDE_M, _LATE_S = 12.0, 0.5


def watch_receiver(
    address: Address, device: str | None, seconds: float
) -> tuple[list[Reading], list[str] | None]:
    """What was heard, and all of gpsd's devices, or None if gpsd never answered."""
    gpsd, until_s, readings, answers = Gpsd(address, device), clock() + seconds, [], False
    with contextlib.closing(gpsd.follow(threading.Event())) as heard:
        for each in heard:
            answers |= each is not NoFix.NO_GPSD
            if isinstance(each, Reading):
                readings.append(each)
            if clock() >= until_s or (each is NoFix.NO_GPSD and not answers):
                break
    return readings, gpsd.devices if answers else None


def judge_receiver(line: Line, readings: list[Reading], devices: list[str] | None) -> Iterator[Finding]:
    def unfit(words: str, change: str, bars: Level = Level.RB0_PLUS) -> Finding:
        return Finding(Part.RECEIVER, words, change, bars)

    if devices is None:
        yield unfit(tr("gpsd does not answer."), tr("Start gpsd, or name it with --gpsd."))
        return
    if not readings:
        words = tr("No receiver has spoken. gpsd has: {devices}.", devices=", ".join(devices) or "–")
        yield unfit(words, tr("Check the cable, DEVICES in gpsd's settings, and --device."))
        return
    by_device = defaultdict(list)
    for reading in readings:
        by_device[reading.device].append(reading)
    findings = {name: list(_of_a_device(name, own)) for name, own in by_device.items()}
    is_any_fit = any(not any(each.bars for each in own) for own in findings.values())
    for own in findings.values():
        yield from (each._replace(bars=None) if is_any_fit else each for each in own)
    if is_any_fit:
        yield _on_the_line(line, readings)


def _of_a_device(name: str, readings: list[Reading]) -> Iterator[Finding]:
    def finding(words: str, change: str = "", bars: Level | None = None) -> Finding:
        return Finding(Part.RECEIVER, f"{name}: {words}" if name else words, change, bars)

    outcomes = [each.live_fix() for each in readings]
    fixes = [each for each in outcomes if isinstance(each, Fix)]
    # The first moment may have been heard only in part.
    if len(fixes) < max(_ENOUGH * (len(outcomes) - 1), 2):
        why = statistics.mode([each for each in outcomes if isinstance(each, NoFix)] or [NoFix.SEARCHING])
        changes = {
            NoFix.NO_SPEED: tr("Have it send RMC or VTG."),
            NoFix.BAD_DATE: tr("Update its firmware, or fit another."),
        }
        words = tr(
            "{count} of {all} fixes can be used: {why}.",
            count=len(fixes),
            all=len(outcomes),
            why=tr(why.value),
        )
        change = changes.get(why, tr("Give its antenna a clear view of the sky."))
        yield finding(words, change, Level.RB0_PLUS)
        return
    every_s = abs((fixes[-1].time_s or 0) - (fixes[0].time_s or 0)) / (len(fixes) - 1)
    words = tr("A fix every {seconds:.1f} s, with its own speed.", seconds=every_s)
    change = tr("Set it to a fix each second.") * (every_s > 1.5)
    yield finding(words, change, Level.RB0_PLUS if every_s > COAST_S else None)
    error_m = statistics.median(each.error_m for each in fixes)
    if readings[-1].states_error:
        words = tr("It states an error of {metres:.0f} m.", metres=error_m)
        change = tr("Give its antenna a clear view of the sky.")
    else:
        words = tr("Its error is taken to be {metres:.0f} m.", metres=error_m)
        change = tr("Have it send GST, or use corrections.")
    yield finding(words, change * (error_m > _WIDE_M), Level.RB0_PLUS if error_m > MAX_ERROR_M else None)
    if (late_s := statistics.median(each.age_s for each in fixes)) > _LATE_S:
        words = tr("A fix takes {seconds:.1f} s to arrive.", seconds=late_s)
        yield finding(words, tr("Raise its baud rate, or switch GSV off."))


def _on_the_line(line: Line, readings: list[Reading]) -> Finding:
    rows = list(replay(Map(course_of(line), line.km_at, line), Log(readings)))
    first = next((at for at, row in enumerate(rows) if row.quality is Quality.TRUSTED), 0)
    trusted = [row for row in rows if row.quality is Quality.TRUSTED]
    if trusted and len(trusted) >= _ENOUGH * (len(rows) - first):
        return Finding(Part.RECEIVER, tr("The position is trusted, at km {km:.2f}.", km=trusted[-1].km))
    doubts = [row.doubt for row in rows if row.doubt and row.doubt is not Doubt.PROBATION]
    doubt = statistics.mode(doubts or [Doubt.PROBATION])
    changes = {
        Doubt.OFF_TRACK: tr("Check again with the vehicle on the line."),
        Doubt.DISAGREE: tr("Choose one receiver with --device."),
        Doubt.PROBATION: tr("Watch for longer."),
    }
    words = tr("The position is not trusted: {why}.", why=tr(doubt.value))
    change = changes.get(doubt, tr("Give its antenna a clear view of the sky."))
    return Finding(Part.RECEIVER, words, change, Level.RB0_PLUS)
