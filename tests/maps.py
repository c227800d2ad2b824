"""A made-up OpenStreetMap, drawn in metres east and north of 49° N 15° E, and written in each format."""

import json
from pathlib import Path
from xml.sax.saxutils import quoteattr

from pyproj import Transformer

_TO_DEGREES = Transformer.from_crs("+proj=tmerc +lat_0=49 +lon_0=15 +ellps=WGS84", 4326, always_xy=True)
FORMATS = ("json", "geom.json", "osm", "geojson", "osm.pbf")


class Map:
    def __init__(self):
        self.nodes, self.ways, self.relations, self._ids = {}, [], [], {}

    def node(self, at, **tags):
        """`at` is metres east, or east and north. The ids are as far apart as real ones."""
        at = at if isinstance(at, tuple) else (at, 0)
        key = self._ids.setdefault(at, 1 + len(self._ids) * 100_000_007)
        lon, lat = (round(each, 7) for each in _TO_DEGREES.transform(*at))
        self.nodes.setdefault(key, {"type": "node", "id": key, "lon": lon, "lat": lat, "tags": {}})
        self.nodes[key]["tags"] |= tags
        return key

    def way(self, *points, **tags):
        nodes = [self.node(each) for each in points]
        self.ways.append({"type": "way", "id": len(self.ways) + 1, "nodes": nodes, "tags": tags})
        return len(self.ways)

    def track(self, *points, **tags):
        return self.way(*points, **{"railway": "rail"} | tags)

    def siding(self, *points, **tags):
        return self.track(*points, service="siding", **tags)

    def station(self, at, name, **tags):
        return self.node(at, **{"railway": "station", "name": name} | tags)

    def relation(self, ways=(), nodes=(), **tags):
        kinds = (("way", ways), ("node", nodes))
        members = [{"type": kind, "ref": ref, "role": ""} for kind, refs in kinds for ref in refs]
        key = len(self.relations) + 1
        self.relations.append({"type": "relation", "id": key, "members": members, "tags": tags})

    @property
    def elements(self):
        return [*self.nodes.values(), *self.ways, *self.relations]

    def write(self, form):
        path = Path(f"map.{form}")
        path.unlink(missing_ok=True)
        if form == "osm.pbf":
            self._write_pbf(path)
        else:
            texts = {"json": self._json, "geom.json": self._geom, "osm": self._xml, "geojson": self._geojson}
            path.write_text(texts[form](), encoding="utf-8")
        return path

    def _json(self):
        return json.dumps({"elements": self.elements})

    def _nodes_of(self, element):
        if element["type"] == "relation":
            return [node for each in element["members"] for node in self._nodes_of(self._member(each))]
        return [self.nodes[key] for key in element.get("nodes", [element["id"]])]

    def _member(self, member):
        return self.nodes[member["ref"]] if member["type"] == "node" else self.ways[member["ref"] - 1]

    def _geom(self):
        """Overpass's `out geom`, which lists only what has tags."""

        def drawn(each):
            if each["type"] == "relation":
                return {"members": [one | drawn(self._member(one)) for one in each["members"]]}
            points = [{"lat": node["lat"], "lon": node["lon"]} for node in self._nodes_of(each)]
            return points[0] if each["type"] == "node" else {"geometry": points}

        return json.dumps({"elements": [each | drawn(each) for each in self.elements if each["tags"]]})

    def _xml(self):
        def one(each):
            where = f'lat="{each["lat"]}" lon="{each["lon"]}"' if "lat" in each else ""
            inside = [f'<nd ref="{ref}"/>' for ref in each.get("nodes", ())]
            inside += [
                f'<member type="{one["type"]}" ref="{one["ref"]}"/>' for one in each.get("members", ())
            ]
            inside += [f'<tag k="{key}" v={quoteattr(value)}/>' for key, value in each["tags"].items()]
            return f'<{each["type"]} id="{each["id"]}" {where}>{"".join(inside)}</{each["type"]}>\n'

        return f'<osm version="0.6">\n{"".join(map(one, self.elements))}</osm>'

    def _geojson(self):
        def feature(each):
            key, points = f"{each['type']}/{each['id']}", [[n["lon"], n["lat"]] for n in self._nodes_of(each)]
            shape = {"type": "LineString", "coordinates": points}
            if len(points) == 1:
                shape = {"type": "Point", "coordinates": points[0]}
            elif points[0] == points[-1]:
                shape = {"type": "Polygon", "coordinates": [points]}
            return {
                "type": "Feature",
                "properties": {"@id": key, **each["tags"]},
                "geometry": shape,
                "id": key,
            }

        features = [feature(each) for each in self.elements if each["tags"]]
        return json.dumps({"type": "FeatureCollection", "generator": "overpass-turbo", "features": features})

    def _write_pbf(self, path):
        import osmium
        from osmium.osm import mutable

        header = osmium.io.Header()
        header.set("sorting", "Type_then_ID")
        with osmium.SimpleWriter(path, header=header) as writer:
            for each in self.nodes.values():
                writer.add(
                    mutable.Node(id=each["id"], location=(each["lon"], each["lat"]), tags=each["tags"])
                )
            for each in self.ways:
                writer.add(mutable.Way(id=each["id"], nodes=each["nodes"], tags=each["tags"]))
            for each in self.relations:
                members = [(one["type"][0], one["ref"], "") for one in each["members"]]
                writer.add(mutable.Relation(id=each["id"], members=members, tags=each["tags"]))


def plain_line(*points):
    """Alder at 0 and Cedar at 8 km, on a straight track that has these nodes besides."""
    drawn = Map()
    drawn.track(*sorted({-300, 0, 8_000, 8_300, *points}))
    drawn.station(0, "Alder")
    drawn.station(8_000, "Cedar")
    return drawn


def with_birch(*points):
    """Birch is at 4 km, with a loop from 3.7 to 4.3 km."""
    drawn = plain_line(3_700, 4_300, *points)
    drawn.siding(3_700, (3_750, 5), (3_900, 5), (4_050, 5), (4_250, 5), 4_300)
    drawn.station((4_000, 20), "Birch")
    return drawn
