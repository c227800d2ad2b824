"""A simulated day, told to a person."""

from collections.abc import Mapping

from radioblock.commands.output import print_json, print_table, say
from radioblock.language import mark, tr
from radioblock.units import KMH, clock, duration
from sim.checks.causes import Cause
from sim.day.outcome import Outcome
from sim.people.run_log import Log
from sim.people.whereabouts import resource_of
from sim.scenario.lapses import Lapse

_LAPSES = {
    Lapse.LEAVES: mark("tried to leave without permission"),
    Lapse.SPEEDS: mark("went too fast"),
    Lapse.MISSES_STOP: mark("braked late"),
    Lapse.REFLEX: mark("answered by reflex"),
    Lapse.LOOKS_AWAY: mark("did not look ahead"),
    Lapse.NO_ARRIVAL: mark("did not key an arrival"),
    Lapse.WRONG_LENGTH: mark("typed a wrong length"),
    Lapse.WRONG_TRACK: mark("took the wrong track"),
    Lapse.ENDS_ON_POINTS: mark("tried to end shunting on the points"),
    Lapse.ROLLS_BACK: mark("let the train roll"),
}
_CAUSES = {
    Cause.WRONG_LENGTH: mark("a wrong length"),
    Cause.WRONG_TRACK: mark("a wrong track"),
    Cause.NO_POSITION: mark("no position"),
    Cause.NO_RADIO: mark("no radio"),
    Cause.CENTRE_DOWN: mark("the centre being down"),
    Cause.REPORTING: mark("the time that a report takes"),
    Cause.NO_TERMINAL: mark("no terminal, or RB0"),
    Cause.FALSE_WORD: mark("a false word"),
    Cause.FALSE_GNSS: mark("false GNSS"),
    Cause.PARTED: mark("an unwatched rear"),
}


def print_document(outcome: Outcome) -> None:
    trains = [
        {
            "train": log.train.number,
            "from": log.train.first.place.name,
            "to": log.train.last.place.name,
            "departed_s": log.departed_s,
            "arrived_s": log.arrived_s,
            "delay_s": log.delay_s,
            "emergency_brakes": log.emergency_brakes,
            "hauled_by": log.hauled_by,
            "lapses": log.lapses,
        }
        for log in outcome.logs
    ]
    print_json({**outcome.figures(), "excused": outcome.excused, "runs": trains})


def print_summary(outcome: Outcome) -> None:
    headers = [tr("Train"), tr("From"), tr("Left"), tr("To"), tr("Due"), tr("Arrived"), tr("Delay")]
    rows = [_row(log) for log in outcome.logs]
    if any(row[-1] for row in rows):
        headers.append(tr("Remarks"))
    print_table(headers, (row[: len(headers)] for row in rows), numeric=(6,))
    say()
    for collision in outcome.collisions:
        say(
            tr(
                "COLLISION at {time}: trains {trains[0]} and {trains[1]}, {where}, "
                "at {kmh[0]:.0f} and {kmh[1]:.0f} km/h.",
                time=clock(collision.time_s),
                trains=collision.trains,
                where=collision.where,
                kmh=[speed / KMH for speed in collision.speeds_mps],
            )
        )
    for wreck in outcome.derailments:
        facts = {"time": clock(wreck.time_s), "wreck": wreck, "kmh": wreck.speed_mps / KMH}
        say(tr("DERAILMENT at {time}: train {wreck.train}, {wreck.where}, at {kmh:.0f} km/h.", **facts))
    for conflict in outcome.conflicts:
        say(
            tr(
                "CONFLICT at {time}: trains {trains[0]} and {trains[1]} both had {resource}.",
                time=clock(conflict.time_s),
                trains=conflict.trains,
                resource=conflict.resource,
            )
        )
    for each in outcome.passages:
        facts = {"time": clock(each.time_s), "passage": each, "kmh": each.speed_mps / KMH}
        if each.too_soon:
            say(
                tr(
                    "SHORT WARNING at {time}: train {passage.train} reached {passage.crossing.name} "
                    "after {passage.warned_s:.1f} s of {passage.crossing.approach_s:g}, at {kmh:.0f} km/h.",
                    **facts,
                )
            )
        elif each.unavoidable:
            say(
                tr(
                    "UNAVOIDABLE at {time}: the lamps of {passage.crossing.name} failed too late "
                    "to slow train {passage.train}, which reached it at {kmh:.0f} km/h.",
                    **facts,
                )
            )
    for case in outcome.protection.unexcused if outcome.protection else ():
        facts = {"time": clock(case.time_s), "train": case.train, "track": resource_of(case.part)}
        say(tr("UNPROTECTED at {time}: train {train} was on {track}, which was not kept for it.", **facts))
    if outcome.stuck:
        say(tr("DEADLOCK: these trains cannot go on: {trains}.", trains=", ".join(outcome.stuck)))
    figures = outcome.figures()
    if outcome.passages:
        print_passages(figures)
    if outcome.protection:
        print_protection(figures, outcome.excused)
    say(
        tr(
            "Arrived: {arrived} of {trains}. Collisions: {collisions}. "
            "Conflicting permissions: {conflicting_permissions}. Deadlocks: {deadlocks}.\n"
            "Emergency brakes: {emergency_brakes}. Automatic releases: {automatic_releases}.\n"
            "Delay: mean {mean}, worst {worst} (min:s). Digest: {digest}.",
            **figures,
            mean=duration(float(figures["mean_delay_s"])),
            worst=duration(float(figures["max_delay_s"])),
        )
    )


def print_passages(figures: Mapping[str, object]) -> None:
    say(
        tr(
            "Passages of protected crossings: {crossing_passages}. Short warnings: {short_warnings}.",
            **figures,
        )
    )


def print_protection(figures: Mapping[str, object], excused: Mapping[str, Mapping[str, int]]) -> None:
    """The figures are those of a day, or of a campaign."""
    say(
        tr(
            "Unprotected: {unprotected_s} s, of which {unexcused_s} s without excuse. "
            "Early releases: {early_releases}, of which {unexcused_releases} without excuse.\n"
            "Track put in doubt: {doubts}. Points thrown by crews: {points_thrown}.",
            **figures,
        )
    )
    for cause, counted in excused.items():
        facts = {"cause": tr(_CAUSES[Cause(cause)]), **counted}
        say(tr("Excused by {cause}: {unprotected_s} s. Early releases: {early_releases}.", **facts))


def _row(log: Log) -> list[str]:
    remarks = [tr(_LAPSES[lapse]) for lapse in dict.fromkeys(log.lapses)]
    if log.hauled_by:
        remarks.append(tr("broke down; hauled away by {train}", train=log.hauled_by))
    if log.emergency_brakes:
        remarks.append(tr("emergency brakes: {count}", count=log.emergency_brakes))
    return [
        log.train.number,
        log.train.first.place.name,
        "–" if log.departed_s is None else clock(log.departed_s, seconds=True),
        log.train.last.place.name,
        clock(log.train.last.due_s),
        "–" if log.arrived_s is None else clock(log.arrived_s, seconds=True),
        "–" if log.delay_s is None else duration(log.delay_s),
        "; ".join(remarks),
    ]
