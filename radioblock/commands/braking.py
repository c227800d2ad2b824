"""`braking`."""

from pathlib import Path
from typing import Annotated

import typer

from radioblock.commands.options import JsonOption, PlotOption, PositionOption
from radioblock.commands.output import note, print_json, print_table, say
from radioblock.errors import InputError
from radioblock.language import mark, tr
from radioblock.movement.braking import KR, KT, KV, TRACTION_CUT_S, BrakePosition, Brakes, Curve, Distances
from radioblock.units import KMH, parse_count, parse_option

app = typer.Typer()
_MAX_SPEED_KMH, _MAX_LENGTH_M, _STEEPEST_PER_MILLE = 180, 900, 60
_FACTORS = (0.1, 2.55)
_CURVES = (
    (mark("Intervention"), "#d40000"),
    (mark("Warning"), "#e07b00"),
    (mark("Permitted"), "#222222"),
    (mark("Indication"), "#b5a000"),
)


@app.command(help=tr("Work out braking curves by the ETCS conversion model."))
def braking(
    speed: Annotated[str, typer.Option(metavar="KMH", help=tr("The train's speed."))],
    length: Annotated[str, typer.Option(metavar="M", help=tr("The train's length."))],
    percent: Annotated[str, typer.Option(metavar="N", help=tr("The brake percentage."))],
    position: PositionOption = BrakePosition.P,
    freight: Annotated[bool, typer.Option("--freight", help=tr("A freight train, as any in G is."))] = False,
    target: Annotated[str, typer.Option(metavar="KMH", help=tr("The speed to brake to."))] = "0",
    gradient: Annotated[
        str, typer.Option(metavar="PER_MILLE", help=tr("Negative where the line falls."))
    ] = "0",
    low_adhesion: Annotated[bool, typer.Option("--low-adhesion", help=tr("The rail is slippery."))] = False,
    acceleration: Annotated[
        str, typer.Option(metavar="M_S2", help=tr("How fast the train is gaining speed at the command."))
    ] = "0",
    traction_cut: Annotated[
        str, typer.Option(metavar="S", help=tr("From the command until the engine no longer pulls."))
    ] = f"{TRACTION_CUT_S:g}",
    kv: Annotated[
        str, typer.Option("--kv", metavar="N", help=tr("The correction of the deceleration for speed."))
    ] = str(KV),
    kr: Annotated[
        str, typer.Option("--kr", metavar="N", help=tr("The correction of the deceleration for length."))
    ] = str(KR),
    kt: Annotated[
        str, typer.Option("--kt", metavar="N", help=tr("The correction of the build-up time."))
    ] = str(KT),
    plot: PlotOption = None,
    as_json: JsonOption = False,
) -> None:
    kmh = parse_option("--speed", speed, 1, _MAX_SPEED_KMH)
    target_kmh = parse_option("--target", target, 0, kmh - 1)
    length_m = parse_option("--length", length, 1, _MAX_LENGTH_M)
    brakes = Brakes(parse_count("--percent", percent, 30, 250), length_m, position, freight, low_adhesion)
    per_mille = parse_option("--gradient", gradient, -_STEEPEST_PER_MILLE, _STEEPEST_PER_MILLE)
    if freight and position in (BrakePosition.R, BrakePosition.R_MG):
        raise InputError(tr("--freight: a freight train is braked in P or G."))
    correction = parse_option("--kv", kv, *_FACTORS) * parse_option("--kr", kr, *_FACTORS)
    times = parse_option("--kt", kt, *_FACTORS), parse_option("--traction-cut", traction_cut, 0, 30)
    curve = Curve(brakes, per_mille / 1000, target_kmh * KMH, correction, *times)
    gain_m_s2 = parse_option("--acceleration", acceleration, 0, 2)
    if not curve.holds(kmh * KMH):
        raise InputError(
            tr(
                "--gradient: these brakes cannot be counted on to stop a train on {slope:g} ‰.",
                slope=per_mille,
            )
        )
    deceleration_m_s2 = next(each for up_to_mps, each in brakes.decelerations() if kmh * KMH <= up_to_mps)
    build_up_s = brakes.build_up_s(to_a_stand=not target_kmh)
    if plot:
        _plot(plot, curve, kmh, gain_m_s2)
    if as_json:
        figures = {"deceleration_m_s2": round(deceleration_m_s2, 6), "build_up_s": round(build_up_s, 6)}
        distances = curve.distances(kmh * KMH, gain_m_s2)._asdict()
        print_json(figures | {key: round(value, 2) for key, value in distances.items()})
        return
    speeds_kmh = [kmh, *(each for each in range(_MAX_SPEED_KMH, 0, -10) if target_kmh < each < kmh)]
    rows = (
        [f"{each:g}", *(f"{metres:.0f}" for metres in curve.distances(each * KMH, gain_m_s2)[::-1])]
        for each in speeds_kmh
    )
    print_table(["km/h", *(tr(name) for name, _ in _CURVES[::-1])], rows, numeric=range(5))
    explanation = tr(
        "Metres before the target. Before the correction factors, the emergency brake gives "
        "{deceleration:.3f} m/s² after {build_up:.2f} s.",
        deceleration=deceleration_m_s2,
        build_up=build_up_s,
    )
    say("\n" + explanation)


def _plot(path: Path, curve: Curve, kmh: float, gain_m_s2: float) -> None:
    from radioblock.files.plot import plotting

    target_kmh, notes = curve.target_mps / KMH, list[str]()
    speeds_kmh = [target_kmh + (kmh - target_kmh) * step / 100 for step in range(101)]
    points: list[Distances] = [curve.distances(each * KMH, gain_m_s2) for each in speeds_kmh]
    furthest_m, brakes = 1.1 * points[-1].indication_m, curve.brakes
    with plotting(path, (9, 5), notes) as figure:
        axes = figure.subplots()
        for (name, colour), metres in zip(_CURVES, zip(*points, strict=True), strict=True):
            axes.plot(metres, speeds_kmh, color=colour, label=f"{tr(name)}: {metres[-1]:.0f} m")
        axes.plot([furthest_m, points[-1].ebi_m], [kmh, kmh], color="#888", linestyle="dotted")
        title = f"{brakes.percent} %, {brakes.position}, {brakes.length_m:g} m, {1000 * curve.rise:g} ‰"
        axes.set(title=title, xlabel=tr("Metres before the target"), ylabel="km/h")
        axes.set(xlim=(furthest_m, 0), ylim=(0, 1.1 * kmh))
        axes.grid(color="#ddd")
        axes.legend(loc="lower left")
    note(*notes)
