"""Brings a course into longitude and latitude. The line's places show how its numbers are meant."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError, ProjError

from radioblock.errors import InputError
from radioblock.exchange.lines.geometry import Geometry
from radioblock.language import tr
from radioblock.line.spec import Point, Polyline

_NEAR_DEGREES = 0.015
_WGS_84, _KROVAK, _WEB = "EPSG:4326", "EPSG:5514", "EPSG:3857"
_Points = NDArray[np.float64]


def in_degrees(
    geometry: Geometry, places: Sequence[Point], given_crs: str | None, notes: list[str]
) -> list[list[Polyline]]:
    parts = [part for record in geometry.records for part in record]
    raw, stated = np.concatenate([np.array(part, dtype=float) for part in parts]), given_crs or geometry.crs
    owners = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    best: tuple[int, _Points, str] | None = None
    for points, remark in _readings(raw, stated, places[0]):
        lines = shapely.STRtree(np.asarray(shapely.linestrings(points, indices=owners)))
        met = len(set(lines.query(shapely.points(places), "dwithin", _NEAR_DEGREES)[0]))
        best = (met, points, remark) if best is None or met > best[0] else best
        if 2 * met > len(places):
            break
    if best is None or (best[2] and not best[0]):
        raise InputError(
            tr("Its coordinates fit the line in no projection that was tried. Name one with --crs.")
        )
    notes += filter(None, [best[2]])
    drawn = iter(np.split(best[1], np.cumsum([len(part) for part in parts])))
    return [[tuple(map(tuple, next(drawn).tolist())) for _ in record] for record in geometry.records]


def _readings(raw: _Points, stated: str | None, near: Point) -> Iterator[tuple[_Points, str]]:
    """The ways to read the coordinates, likeliest first, each with what the user should be told."""
    utm = f"EPSG:{(32601 if near[1] >= 0 else 32701) + int((near[0] + 180) // 6) % 60}"
    for name in [stated] if stated else [_WGS_84] if np.abs(raw).max() <= 180 else [_KROVAK, utm, _WEB]:
        try:
            crs = CRS.from_user_input(name)
            transform = Transformer.from_crs(crs, _WGS_84, always_xy=True).transform
        except (CRSError, ProjError):
            raise InputError(
                tr("'{text}' is not a known projection, such as EPSG:5514.", text=name[:60])
            ) from None
        guessed = ""
        if not stated and name != _WGS_84:
            guessed = tr("The course names no projection, and fits {name}.", name=crs.name)
        swapped = f"{guessed} {tr('The axes of the course are swapped, and were put right.')}".strip()
        # Surveyors write S-JTSK without its minus signs.
        for sign in (1, -1) if "krovak" in crs.to_wkt().lower() else (1,):
            for axes, remark in ((raw, guessed), (raw[:, ::-1], swapped)):
                points = np.column_stack(transform(*(sign * axes).T))
                if (np.abs(points) <= (180, 90)).all():
                    yield points, remark
