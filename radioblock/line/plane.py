"""A flat map of one region, in metres."""

from collections.abc import Iterable, Sequence

import shapely
from pyproj import Geod, Transformer
from pyproj.enums import TransformDirection

from radioblock.line.spec import Point

_EARTH = Geod(ellps="WGS84")


def distance_m(one: Point, other: Point) -> float:
    return float(_EARTH.inv(*one, *other)[2])


class Plane:
    """A transverse Mercator projection about the given points. Making one is slow; using it is not."""

    def __init__(self, around: Iterable[Point]) -> None:
        lons, lats = zip(*around, strict=True)
        lon, lat = (min(lons) + max(lons)) / 2, (min(lats) + max(lats)) / 2
        self._transform = Transformer.from_pipeline(
            f"+proj=tmerc +lon_0={lon:.4f} +lat_0={lat:.4f} +ellps=WGS84"
        ).transform

    def metres(self, lon: float, lat: float) -> tuple[float, float]:
        """How far east and north of the plane's origin a point lies."""
        return self._transform(lon, lat)

    def point(self, lon: float, lat: float) -> shapely.Point:
        return shapely.Point(self.metres(lon, lat))

    def degrees(self, east_m: float, north_m: float) -> Point:
        return self._transform(east_m, north_m, direction=TransformDirection.INVERSE)

    def flatten(self, polyline: Sequence[Point]) -> shapely.LineString:
        easts, norths = self._transform([point[0] for point in polyline], [point[1] for point in polyline])
        return shapely.LineString(zip(easts, norths, strict=True))
