"""`campaign`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from intervals.commands.options import WorkersOption
from radioblock.commands.options import DateOption, DelayOption, JsonOption, LineArgument, TimetableOption
from radioblock.commands.output import note, print_json, progress, say
from radioblock.language import tr
from sim.commands.options import FaultsOption, RoutingOption

app = typer.Typer()

MAX_DAYS = 100_000


@app.command(help=tr("Run many seeded days with faults, and look for a collision, a conflict or a deadlock."))
def campaign(
    name: LineArgument,
    days: Annotated[int, typer.Option(metavar="N", min=1, max=MAX_DAYS, help=tr("How many days."))],
    timetable: TimetableOption = None,
    date: DateOption = None,
    faults: FaultsOption = "all",
    level: Annotated[
        str, typer.Option(metavar="LEVEL,…", help=tr("The trains' equipment. The days take several in turn."))
    ] = "rb1",
    seed: Annotated[int, typer.Option(metavar="N", help=tr("The first day's seed."))] = 0,
    delay: DelayOption = "0",
    routing: RoutingOption = "auto",
    signatures: Annotated[
        bool, typer.Option("--signatures", help=tr("Sign every frame. The movements are the same."))
    ] = False,
    workers: WorkersOption = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help=tr("Run on this Dask cluster."))
    ] = None,
    resume: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help=tr("Keep each finished day here, and skip those in it.")),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    from dataclasses import replace

    from dispatching.search.routing import Routing
    from intervals.workers import cores
    from sim.campaign import ledger
    from sim.campaign.days import Plan, totals
    from sim.campaign.workers import on_a_cluster, on_this_machine
    from sim.commands.scenario import disturbed, load_scenario, parse_level

    levels = tuple(parse_level(each.strip()) for each in level.split(","))
    scenario = disturbed(load_scenario(name, timetable, date), seed, delay, faults)
    scenario = replace(scenario, routing=Routing(routing), signatures=signatures)
    plan, seeds = Plan.of(scenario, levels), range(seed, seed + days)
    given = {
        "--timetable": timetable,
        "--date": date,
        "--faults": faults,
        "--delay": delay,
        "--routing": routing,
    }
    replay = ["radioblock", "sim", name, *(f"{option}={value}" for option, value in given.items() if value)]
    with ledger.kept(resume, ledger.identity(scenario, levels)) as (earlier, keep):
        done = {day.seed: day for day in earlier if day.seed in seeds}
        left = [each for each in seeds if each not in done]
        workers = workers or cores()
        with progress(scenario.line.name) as advance:
            run = on_a_cluster(plan, left, scheduler) if scheduler else on_this_machine(plan, left, workers)
            for day in run:
                keep(day)
                done[day.seed] = day
                advance(len(done) / days)
    finished = [day for _, day in sorted(done.items())]
    for day in finished:
        if day.failed:
            command = shlex.join([*replay, f"--level={day.level}", f"--seed={day.seed}"])
            note(tr("To run this day again: {command}", command=command), *filter(None, [day.crash]))
    figures = totals(finished)
    (print_json if as_json else _print_summary)(figures)
    raise typer.Exit(1 if figures["failed_seeds"] else 0)


def _print_summary(figures: dict[str, object]) -> None:
    from sim.day.summary import print_passages, print_protection

    faults, excused, failed = figures["faults"], figures["excused"], figures["failed_seeds"]
    assert isinstance(faults, dict) and isinstance(excused, dict) and isinstance(failed, list)
    say(
        tr(
            "Days: {days}, of which failed: {failed}. Train-kilometres: {train_km}. "
            "Arrived: {arrived} of {trains}.\nCollisions: {collisions}. "
            "Conflicting permissions: {conflicting_permissions}. Deadlocks: {deadlocks}.\n"
            "Emergency brakes: {emergency_brakes}. Faults injected: {injected}.",
            **figures,
            failed=len(failed),
            injected=", ".join(f"{kind} {count}" for kind, count in faults.items()) or 0,
        )
    )
    print_protection(figures, excused)
    if figures["crossing_passages"]:
        print_passages(figures)
    if figures["unavoidable_short_warnings"]:
        say(tr("Lamps that failed too late to slow a train: {unavoidable_short_warnings}.", **figures))
