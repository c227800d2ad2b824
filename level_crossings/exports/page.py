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

    def approach(way: str) -> list[str]:
        km = f"km {working[f'km_{way}']:.3f}" if f"km_{way}" in working.values else tr("strike-in point")
        return [km, f"Lp = {shown(working[f'Lp_{way}'])} m", f"Vt = {shown(working[f'Vt_{way}'])} km/h"]

    return render_page(
        Path(__file__).with_name("page.html"),
        title=design.name or tr("Level crossing"),
        sheet=tables.working(result),
        by_hand=[each.by_hand for each in working.values.values()],
        verdict=tables.verdict_in_words(result),
        agrees=result.agrees,
        caption=tr("Not to scale. Kilometres rise to the right."),
        turn=90 - design.angle,
        angle=shown(design.angle),
        road=_ROAD_PX,
        reach=_ZONE_PX / 2 / max(math.sin(math.radians(design.angle)), 0.6),
        tracks=(-_TRACKS_PX / 2, _TRACKS_PX / 2) if design.dk else (0,),
        barrier={Barriers.NONE: 0, Barriers.HALF: _ROAD_PX / 2, Barriers.FULL: _ROAD_PX}[design.barriers],
        zone=f"dp = {shown(working['dp'])} m",
        approaches=[(-1, approach("up")), (1, approach("down"))],
    )
