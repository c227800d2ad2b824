"""`locate`."""

import csv
import datetime
import math
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from radioblock.commands.options import JsonOption, PlotOption
from radioblock.commands.output import note, print_json, progress
from radioblock.language import tr
from radioblock.units import KMH, duration
from terminal.commands.options import DeviceOption

if TYPE_CHECKING:
    from terminal.positioning.replay import Gap, Map, Row

app = typer.Typer()
_COLUMNS = ("time", "km", "km_min", "km_max", "speed_kmh", "quality")
_MOST_GAPS = 30
_EPOCH = datetime.datetime(1970, 1, 1)


@app.command(help=tr("Replay a GNSS log through the terminal's locator."))
def locate(
    name: Annotated[str, typer.Argument(metavar="LINE", help=tr("A line, or a bare course in GeoJSON."))],
    path: Annotated[Path, typer.Argument(metavar="LOG", help=tr("NMEA, gpsd's JSON, GPX or CSV."))],
    plot: PlotOption = None,
    device: DeviceOption = None,
    as_json: JsonOption = False,
) -> None:
    from radioblock.files.disk import need_suffix
    from radioblock.files.plot import SUFFIXES
    from terminal.positioning.logs import read_log
    from terminal.positioning.replay import Map, dopravny_in, gaps, replay

    if plot:
        need_suffix(plot, SUFFIXES)
    track, log = Map.load(name), read_log(path, device)
    with progress(path.name) as advance:
        rows = list(replay(track, log, advance))
    found, trusted = list(gaps(rows)), sum(row.quality == "trusted" for row in rows)
    records = [dict(zip(_COLUMNS, _cells(row, dated=log.dated), strict=True)) for row in rows]
    notes = log.complaints()
    if plot:
        from terminal.positioning.replay_plot import plot_replay

        plot_replay(plot, path.name, rows, notes)
    if as_json:
        lost = [
            {
                "from_km": gap.before and _km(gap.before.km),
                "to_km": gap.after and _km(gap.after.km),
                "seconds": round(gap.to_s - gap.from_s, 1),
                "cause": gap.doubt.name.lower().replace("_", "-"),
                "dopravny": dopravny_in(track.line, gap),
            }
            for gap in found
        ]
        print_json(
            {"fixes": len(rows), "trusted": trusted, "skipped": log.skipped, "gaps": lost, "rows": records}
        )
    else:
        writer = csv.DictWriter(sys.stdout, _COLUMNS, lineterminator="\n")
        writer.writeheader()
        writer.writerows(records)
    share = tr(
        "Trusted: {trusted} of {count} ({share:.1f} %).",
        trusted=trusted,
        count=len(rows),
        share=100 * trusted / len(rows),
    )
    if not log.has_speeds:
        notes.append(
            tr("The log has no speeds, so a drift along the track cannot show. A terminal needs them.")
        )
    note(*notes, *log.notes, share, *_gaps_in_words(track, found))


def _km(km: float | None) -> float | None:
    return None if km is None else round(km, 4)


def _cells(row: "Row", *, dated: bool) -> tuple[object, ...]:
    """The interval is rounded outwards."""
    time = (_EPOCH + datetime.timedelta(seconds=round(row.time_s, 3))).isoformat(timespec="milliseconds")
    low = None if row.km_min is None else math.floor(row.km_min * 1e4) / 1e4
    high = None if row.km_max is None else math.ceil(row.km_max * 1e4) / 1e4
    kmh = None if row.speed_mps is None else round(row.speed_mps / KMH, 1)
    return f"{time}Z" if dated else time.partition("T")[2], _km(row.km), low, high, kmh, row.quality


def _gaps_in_words(track: "Map", found: Sequence["Gap"]) -> list[str]:
    from terminal.positioning.replay import dopravny_in

    lines = []
    for gap in found[:_MOST_GAPS]:
        start = f"km {gap.before.km:.2f}" if gap.before else tr("the start")
        end = f"km {gap.after.km:.2f}" if gap.after else tr("the end")
        span, why = duration(abs(gap.to_s - gap.from_s)), tr(gap.doubt.value)
        lines.append(
            tr(
                "No position from {start} to {end}, for {span} (min:s): {why}.",
                start=start,
                end=end,
                span=span,
                why=why,
            )
        )
        if names := dopravny_in(track.line, gap):
            lines[-1] += " " + tr("No automatic release at: {names}.", names=", ".join(names))
    return lines + [tr("--json lists all {count} gaps.", count=len(found))] * (len(found) > _MOST_GAPS)
