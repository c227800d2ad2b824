"""One crossing as a page to print, with its plan."""

import math
from pathlib import Path

from level_crossings.design import Barriers
from level_crossings.exports import tables
from level_crossings.result import Result
from level_crossings.working import shown
from radioblock.files.page import render_page
from radioblock.language import tr

_ROAD_PX, _ZONE_PX, _TRACKS_PX = 36, 120, 22


def page(result: Result) -> str:
    design, working = result.design, result.working
    angle, between_m = design.by_hand.get("alpha", design.angle), design.by_hand.get("dk", design.dk)

    def labels(at: str, *symbols: str) -> str:
        values = {symbol: working.values[symbol + at] for symbol in symbols if symbol + at in working.values}
        return ", ".join(f"{symbol} = {shown(each.number)} {each.unit}" for symbol, each in values.items())

    def approach(way: str) -> list[str]:
        km = f"km {working[f'km_{way}']:.3f}" if f"km_{way}" in working.values else tr("strike-in point")
        lengths = labels(f"_{way}", "Lpp", "Ls") if working[f"Lzv_{way}"] else labels(f"_{way}", "Lpp")
        signal = labels(f"_{way}", "Lz", "Lsv") if working[f"Lz_{way}"] else ""
        return [km, labels(f"_{way}", "Lp", "Vt"), lengths, signal]

    return render_page(
        Path(__file__).with_name("page.html"),
        title=design.name or tr("Level crossing"),
        sheet=tables.working(result, with_footnotes=True),
        footnotes=tables.footnotes(result),
        backwards=tables.backwards(result),
        by_hand=[each.by_hand for each in working.values.values()],
        verdict=tables.verdict_in_words(result),
        agrees=result.agrees,
        caption=tr("Not to scale. Kilometres rise to the right."),
        turn=90 - angle,
        angle=shown(angle),
        road=_ROAD_PX,
        reach=_ZONE_PX / 2 / max(math.sin(math.radians(angle)), 0.6),
        tracks=(-_TRACKS_PX / 2, _TRACKS_PX / 2) if between_m else (0,),
        barrier={Barriers.NONE: 0, Barriers.HALF: _ROAD_PX / 2, Barriers.FULL: _ROAD_PX}[design.barriers],
        zone=labels("", "dp"),
        times=labels("", "tL", "tz", "tzz"),
        approaches=[(-1, approach("up")), (1, approach("down"))],
    )
