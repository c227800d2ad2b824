"""A whole line as GeoJSON, for a map or a GIS."""

from pathlib import Path

import msgspec
import shapely

from radioblock.exchange.lines.drawing import points_along
from radioblock.files.disk import replacing
from radioblock.line.fitting import course_of
from radioblock.line.model import Line


def write_geojson(line: Line, path: Path, notes: list[str]) -> None:
    def degrees(east_m: float, north_m: float) -> list[float]:
        return [round(each, 7) for each in course_of(line).plane.degrees(east_m, north_m)]

    def feature(shape: str, coordinates: object, **properties: object) -> dict[str, object]:
        return {
            "type": "Feature",
            "properties": properties,
            "geometry": {"type": shape, "coordinates": coordinates},
        }

    features = []
    for run in line.runs:
        course = shapely.LineString(points_along(line, run)).simplify(0.2).coords
        name = f"{run[0].start.name}–{run[-1].end.name}"
        features.append(
            feature("LineString", [degrees(*point[:2]) for point in course], kind="track", name=name)
        )
    for place in line.spec.place:
        tracks = [track.name for track in place.tracks]
        features.append(
            feature(
                "Point", [place.lon, place.lat], kind=place.kind, name=place.name, km=place.km, tracks=tracks
            )
        )
    for each in line.level_crossings:
        spot = degrees(*course_of(line).point(each.section, each.x_m))
        features.append(
            feature(
                "Point",
                spot,
                kind="level-crossing",
                name=each.name,
                km=each.km,
                protection=each.spec.protection,
            )
        )
    with replacing(path, notes) as draft:
        draft.write_bytes(msgspec.json.encode({"type": "FeatureCollection", "features": features}) + b"\n")
