"""`accidents`."""

from typing import TYPE_CHECKING, Annotated

import typer

from radioblock.commands.options import JsonOption
from radioblock.commands.output import note, print_json, print_table, progress
from radioblock.language import mark, tr
from radioblock.units import KMH

if TYPE_CHECKING:
    from sim.accidents.replay import Ending

app = typer.Typer()

_OUTCOMES = {
    "collision": mark("collision"),
    "derailment": mark("derailment"),
    "overrun": mark("overrun"),
    "prevented": mark("prevented"),
}
_FIGURES = ("unprotected_s", "unexcused_s", "early_releases")


@app.command(help=tr("Replay real accidents on paper and at every level, and show which are prevented."))
def accidents(
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[ACCIDENT]...", help=tr("Bundled ones or files. By default, all the bundled.")
        ),
    ] = None,
    hazards: Annotated[
        bool,
        typer.Option("--hazards", help=tr("Replay the bundled hazards, in place of the real accidents.")),
    ] = False,
    as_json: JsonOption = False,
) -> None:
    from sim.accidents.file import BUNDLED, HAZARDS, LEVELS, PAPER, bundled_accidents, load_accident
    from sim.accidents.replay import replay

    cases = [load_accident(name) for name in names or bundled_accidents(HAZARDS if hazards else BUNDLED)]
    endings = []
    with progress("accidents") as advance:
        for case in cases:
            endings.append({level: replay(case.at(level)) for level in LEVELS})
            advance(len(endings) / len(cases))
    results = list(zip(cases, endings, strict=True))
    if as_json:
        documents = [
            {
                "name": case.name,
                "key": case.key,
                "cause": case.cause,
                "outcomes": {level: ending.outcome for level, ending in ended.items()},
                "speeds_kmh": {level: _kmh(ending) for level, ending in ended.items()},
                **{
                    key: {level: ending.day.figures()[key] for level, ending in ended.items()}
                    for key in _FIGURES
                },
                "all_arrived": {level: ending.day.all_arrived for level, ending in ended.items()},
            }
            for case, ended in results
        ]
        print_json({"accidents": documents})
        return
    headers = [tr("Accident"), *(tr("paper") if level == PAPER else level for level in LEVELS)]
    print_table(headers, ([case.key, *map(_in_words, ended.values())] for case, ended in results))
    note(tr("The figures are km/h. To watch one: radioblock demo --accident NAME --level LEVEL"))
    note(tr("The seconds count how long a train lay on track that was not kept for it."))


def _kmh(ending: "Ending") -> list[int]:
    return [round(speed_mps / KMH) for speed_mps in ending.speeds_mps]


def _in_words(ending: "Ending") -> str:
    lines = [f"{tr(_OUTCOMES[ending.outcome])} {'+'.join(map(str, _kmh(ending)))}".strip()]
    if unprotected_s := ending.day.figures()["unprotected_s"]:
        lines.append(f"{unprotected_s} s")
    if ending.day.stuck:
        lines.append(tr("stuck"))
    return "\n".join(lines)
