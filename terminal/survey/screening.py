"""The faults that a log shows by itself, with no map and no other log to compare it with."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from radioblock.line.spec import MAX_SPEED_KMH
from radioblock.units import KMH
from terminal.survey.geometry import Flags, Numbers, Points
from terminal.survey.recording import STANDING_MPS, Recording, Verdict

_POOREST_M = 50.0
_LONGEST_INTERVAL_S = 10.0
_FASTEST_MPS = 1.25 * MAX_SPEED_KMH * KMH
_JUMP_M = 6.0
_DRIFT_M, _DRIFT_SHARE, _DRIFT_WINDOW_S = 6.0, 0.03, 10.0
"""The share allows for a bend, whose chord is shorter than the distance run."""
_TIMES_THE_NOISE = 6.0
_SHORTEST_PIECE_S = 15.0
_SPEED_OVER_S = 3.0
_HEADING_OVER_M = 25.0
_PAUSE_S = 600.0


def screen(recordings: Sequence[Recording]) -> None:
    """Gives each moment its verdict, its piece and its trip."""
    seen: set[tuple[int, complex]] = set()
    first_trip = 0
    for recording in recordings:
        _reject_single_fixes(recording)
        _cut_into_pieces(recording)
        if recording.has_speeds:
            _reject_drifts(recording)
        else:
            _take_speeds_from_positions(recording)
        for piece in recording.good_pieces():
            is_everything = piece.stop - piece.start == len(recording.time_s) > 1
            if np.ptp(recording.time_s[piece]) < _SHORTEST_PIECE_S and not is_everything:
                recording.reject(piece, Verdict.FRAGMENT)
        _reject_a_copy(recording, seen)
        _number_trips(recording, first_trip)
        first_trip = int(recording.trips[-1]) + 1


def _reject_single_fixes(recording: Recording) -> None:
    if recording.interval_s > _LONGEST_INTERVAL_S:
        recording.reject(slice(None), Verdict.SPARSE)
    is_possible = (recording.speed_mps >= 0) & (recording.speed_mps <= _FASTEST_MPS)
    recording.reject(~(is_possible & (recording.error_m <= _POOREST_M)), Verdict.POOR)
    repeats = np.concatenate([[False], np.diff(recording.points) == 0])
    recording.reject(repeats & (recording.speed_mps > 2 * STANDING_MPS), Verdict.FROZEN)


def _cut_into_pieces(recording: Recording) -> None:
    good = recording.good
    cuts = recording.gaps | ~good[1:] | ~good[:-1]
    recording.pieces[1:] = np.cumsum(cuts)
    for piece in recording.good_pieces():
        if piece.stop - piece.start > 2:
            cuts[piece.start : piece.stop - 1] = _jumps(recording.time_s[piece], recording.points[piece])
    recording.pieces[1:] = np.cumsum(cuts)


def _jumps(time_s: Numbers, points: Points) -> Flags:
    """The steps that the velocity of the steps around them does not explain."""
    steps_s = np.diff(time_s)
    velocities = np.diff(points) / steps_s
    around = sliding_window_view(np.pad(velocities, 2, mode="reflect"), 5)
    usual = np.median(around.real, axis=1) + 1j * np.median(around.imag, axis=1)
    misses_m = abs(velocities - usual) * steps_s
    allowed_m = max(_JUMP_M, _TIMES_THE_NOISE * np.median(misses_m)) + steps_s**2 / 2
    return np.asarray((misses_m > allowed_m) | (abs(usual) > _FASTEST_MPS))


def _reject_drifts(recording: Recording) -> None:
    """The receiver's own speed stays right while its place wanders, so the two then disagree."""
    steps = max(round(_DRIFT_WINDOW_S / recording.interval_s), 1)
    drifting = np.zeros(len(recording.time_s), dtype=bool)
    for piece in recording.good_pieces():
        points, speed_mps = recording.points[piece], recording.speed_mps[piece]
        if len(points) <= steps:
            continue
        each_m = np.diff(recording.time_s[piece]) * (speed_mps[1:] + speed_mps[:-1]) / 2
        run_m = np.convolve(each_m, np.ones(steps), "valid")
        excess_m = abs(points[steps:] - points[:-steps]) - run_m
        lag_m = abs(speed_mps[steps:] - speed_mps[:-steps])  # a receiver's speed may be a second late
        noise_m = float(np.median(abs(np.diff(excess_m)))) if len(excess_m) > 1 else 0.0
        allowed_m = max(_DRIFT_M, _TIMES_THE_NOISE * noise_m) + _DRIFT_SHARE * run_m + lag_m
        for at in np.flatnonzero(abs(excess_m) > allowed_m):
            # A drift begins and ends gently, so the window on each side goes with it.
            drifting[piece][max(at - steps, 0) : at + 2 * steps + 1] = True
    recording.reject(drifting, Verdict.DRIFT)


def _take_speeds_from_positions(recording: Recording) -> None:
    """Over several seconds, so that the noise of a standing receiver does not look like movement."""
    steps = max(round(_SPEED_OVER_S / recording.interval_s), 1)
    for piece in recording.good_pieces():
        index = np.arange(piece.start, piece.stop)
        before, after = np.maximum(index - steps, piece.start), np.minimum(index + steps, piece.stop - 1)
        span_s = np.maximum(recording.time_s[after] - recording.time_s[before], 1e-3)
        recording.speed_mps[piece] = abs(recording.points[after] - recording.points[before]) / span_s


def _reject_a_copy(recording: Recording, seen: set[tuple[int, complex]]) -> None:
    """A run that is given twice, even in two formats, must not confirm itself."""
    good = recording.good
    times = np.round(recording.time_s[good] % 60).astype(int).tolist()
    moments = list(zip(times, np.round(recording.points[good]).tolist(), strict=True))
    repeated = np.zeros(len(good), dtype=bool)
    repeated[good] = [each in seen for each in moments]
    if repeated[recording.moving].sum() > recording.moving.sum() / 2:
        recording.reject(slice(None), Verdict.REPEATED)
    seen.update(moments)


def _number_trips(recording: Recording, first: int) -> None:
    steps_s = np.diff(recording.time_s)
    begins = np.concatenate([[False], (steps_s < 0) | (steps_s > _PAUSE_S)])
    heading, moving = 0j, recording.moving
    for piece in recording.good_pieces():
        anchor = piece.start
        for at in (np.flatnonzero(moving[piece]) + piece.start).tolist():
            if abs(step := recording.points[at] - recording.points[anchor]) > _HEADING_OVER_M:
                begins[at] |= (step / abs(step) * heading.conjugate()).real < -0.7
                heading, anchor = step / abs(step), at
    recording.trips[:] = first + np.cumsum(begins)
