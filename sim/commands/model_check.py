"""`model-check`."""

from typing import Annotated

import typer

from radioblock.commands.options import JsonOption
from radioblock.commands.output import note, print_json, print_table, progress, say
from radioblock.language import tr

app = typer.Typer()


@app.command("model-check", help=tr("Search every order of commands and messages for a conflict."))
def model_check(
    deeper: Annotated[
        int, typer.Option(metavar="N", min=0, max=10, help=tr("Allow this many more commands."))
    ] = 0,
    most_states: Annotated[
        int,
        typer.Option(metavar="N", min=1, help=tr("Give a case up after so many. Each takes about 20 kB.")),
    ] = 300_000,
    as_json: JsonOption = False,
) -> None:
    from sim.model_check.cases import cases
    from sim.model_check.search import search

    searched, found = cases(deeper), []
    with progress("model-check") as advance:
        for case in searched:
            found.append(search(case, most_states))
            advance(len(found) / len(searched))
    results = [
        {
            "line": case.name,
            "trains": [level for level, _ in case.trains],
            "commands": case.commands,
            "faults": case.faults,
            "states": finding.states,
            "terminal_states": finding.terminal_states,
            "complete": finding.complete,
            "shared": finding.shared and str(finding.shared),
            "trace": finding.trace,
        }
        for case, finding in zip(searched, found, strict=True)
    ]
    states, violations = sum(each.states for each in found), [each for each in found if each.shared]
    if any(not (each.complete or each.shared) for each in found):
        note(tr("A case was given up at --most-states, so the search is not exhaustive."))
    if as_json:
        print_json({"states": states, "violations": len(violations), "cases": results})
    else:
        rows = [
            [
                tr(case.name),
                ", ".join(level for level, _ in case.trains),
                *map(str, (case.commands, case.faults, each.states)),
            ]
            for case, each in zip(searched, found, strict=True)
        ]
        print_table([tr("Line"), tr("Trains"), tr("Commands"), tr("Faults"), tr("States")], rows, (2, 3, 4))
        for each in violations:
            say("\n" + tr("VIOLATION: two trains have {resource}, after these steps:", resource=each.shared))
            say("\n".join(f"{number:3}. {step}" for number, step in enumerate(each.trace, 1)))
        say()
        say(tr("States: {states}. Violations: {violations}.", states=states, violations=len(violations)))
    raise typer.Exit(1 if violations else 0)
