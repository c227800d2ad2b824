"""A whole line as GeoJSON, for a map or a GIS."""

from pathlib import Path

import shapely

from radioblock.exchange.lines.drawing import points_along
from radioblock.files.disk import refuse_other_format, replacing
from radioblock.line.fitting import course_of
from radioblock.line.geojson import feature, feature_collection
from radioblock.line.model import Line


def write_geojson(line: Line, path: Path, notes: list[str]) -> None:
    refuse_other_format(path, ".geojson", ".json")

    def degrees(east_m: float, north_m: float) -> list[float]:
        return [round(each, 7) for each in course_of(line).plane.degrees(east_m, north_m)]

    features = []
    for run in line.runs:
        course = shapely.LineString(points_along(line, run)).simplify(0.2).coords
        facts: dict[str, object] = {"kind": "track", "name": f"{run[0].start.name}–{run[-1].end.name}"}
        features.append(feature("LineString", [degrees(*point[:2]) for point in course], facts))
    for place in line.spec.place:
        tracks = [track.name for track in place.tracks]
        facts = {"kind": place.kind, "name": place.name, "km": place.km, "tracks": tracks}
        features.append(feature("Point", [place.lon, place.lat], facts))
    for each in line.level_crossings:
        protection = each.spec.protection
        facts = {"kind": "level-crossing", "name": each.name, "km": each.km, "protection": protection}
        features.append(feature("Point", degrees(*course_of(line).point(each.section, each.x_m)), facts))
    with replacing(path, notes) as draft:
        draft.write_bytes(feature_collection(features))
