"""Reads roads, wires and places from OpenStreetMap's own files, cut to the mission's surroundings."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

import numpy as np
import shapely

from drone_mothership_planner.formats.entry import keys_of, matching
from drone_mothership_planner.formats.features import Feature, RawPosition, Source
from drone_mothership_planner.formats.properties import plain_name
from drone_mothership_planner.formats.readers.archives import gunzipped
from drone_mothership_planner.formats.readers.osm_blocks import checked_pbf
from drone_mothership_planner.formats.readers.xml_documents import HAS_ENTITIES, xml_text
from drone_mothership_planner.formats.sections.common import note_cut
from drone_mothership_planner.formats.surroundings import MAP_METRES, Surroundings
from drone_mothership_planner.formats.van_access import ACCESS_KEYS
from drone_mothership_planner.model import limits
from drone_mothership_planner.numerics.arrays import Floats

OSM_ENDINGS = (".osm", ".osm.gz", ".pbf")
TOWERS, POWER_LINES = ("power=tower|pole",), ("power=line|minor_line",)
_TARGET_METRES = 50_000.0
_ROAD_PATTERNS = ("highway", "route=ferry|shuttle_train")
# JOSM keeps what was deleted in the file, and gives what was drawn ids below 0, which osmium
# cannot index.
_DELETED = re.compile(r"<(node|way)\s(?=[^>]*\baction=.delete)[^>]*?\bid=.(-?[0-9]{1,18})")
_NEW_ID = re.compile(r"""(<(?:node|way|nd)\s(?:[^>]*?\s)?(?:id|ref)=["'])-([0-9]{1,15})""")
_FIRST_NEW = 10**16
# Overpass's `out center` gives a way's middle in an element that osmium refuses.
_CENTRE = re.compile(r"<center\s[^<>]*/>")
_WAY_CENTRE = re.compile(
    r'<way id="([0-9]{1,18})"[^<>]*>\s*<center lat="(-?[0-9.]+)" lon="(-?[0-9.]+)"'
)


def read_osm(source: Source) -> Iterator[Feature]:
    if source.section == "zones":
        raise source.fault(
            "", "zones are not read from OpenStreetMap's files; export them as GeoJSON"
        )
    if source.section == "locations" and not source.entry.tags:
        raise source.fault(
            "", "give its entry the `tags` of the locations, such as amenity=parking"
        )
    if source.section == "targets" and not source.entry.tags:
        source.note(f"its entry has no `tags`, so the targets are those with {TOWERS[0]}")
    osmium = source.library("osmium")
    if not hasattr(osmium, "OsmFileIterator"):
        raise source.fault("", "reading it needs osmium 4: install drone_mothership_planner[gis]")
    try:
        yield from _Reader(osmium, source).features()
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise source.fault("", f"is not an OpenStreetMap file that can be read: {error}") from None


@dataclass
class _Reader:
    osmium: Any
    source: Source
    content: bytes = b""
    deleted: set[tuple[str, int]] = field(default_factory=set)
    seen: set[tuple[str, int]] = field(default_factory=set)
    broken: list[str] = field(default_factory=list)
    centres: dict[int, tuple[float, float]] = field(default_factory=dict)
    centred: list[str] = field(default_factory=list)
    cut: int = 0

    def __post_init__(self) -> None:
        source = self.source
        self.is_roads = source.section == "roads"
        is_wires = source.section == "wires"
        usual = POWER_LINES if is_wires else TOWERS
        self.patterns = _ROAD_PATTERNS if self.is_roads else source.entry.tags or usual
        is_map = self.is_roads or is_wires
        self.metres = source.entry.within or (MAP_METRES if is_map else _TARGET_METRES)
        around = source.context.surroundings()
        self.around: Surroundings | None = around if around and around.frame.centre else None
        self.is_binary = source.path.suffix.lower() == ".pbf"
        self.content = checked_pbf(source) if self.is_binary else self._checked_xml()
        self.shapes = self.osmium.geom.WKBFactory()

    def features(self) -> Iterator[Feature]:
        osmium, is_any_left, relations = self.osmium, False, []
        # osmium keeps no reference to an index or a filter, so each needs a name here.
        index = osmium.index.create_map("sparse_mem_array")
        places = osmium.NodeLocationsForWays(index)
        places.ignore_errors()
        # Overpass writes ways before their nodes, so the file is read once for each.
        node_keys = ("barrier", *ACCESS_KEYS) if self.is_roads else self._raw_keys()
        for node, tags in self._objects(osmium.osm.NODE, [places], node_keys):
            if self.is_roads or matching(self.patterns, tags):
                for feature in self._node(node, tags):
                    is_any_left |= not self.is_roads
                    yield feature
        has_own_places = not self.is_binary and re.search(rb"<nd\s[^>]*lat=", self.content)
        kinds = osmium.osm.WAY if self.is_roads else osmium.osm.WAY | osmium.osm.RELATION
        for way, tags in self._objects(kinds, [] if has_own_places else [places], self._raw_keys()):
            if not matching(self.patterns, tags):
                continue
            if way.is_relation():
                relations.append(str(way.id))
            elif found := self._way(way, tags):
                is_any_left = True
                yield found
        self.source.left_out("relations", relations)
        self.source.note("these ways lack some of their nodes, and have gaps there", self.broken)
        self.source.note("these ways have only a `center`, and are taken as points", self.centred)
        note_cut(self.cut, is_any_left, self.metres, self.source)

    def _raw_keys(self) -> list[str]:
        """Returns the patterns' keys as OpenStreetMap spells them, with colons."""
        conditions = (own for pattern in self.patterns for own in pattern.split(" and "))
        keys = [own.partition("=")[0].strip() for own in conditions]
        return [*keys, *map(str.lower, keys)]

    def _objects(
        self, kinds: Any, handlers: list[Any], keys: Any
    ) -> Iterator[tuple[Any, dict[str, Any]]]:
        osmium = self.osmium
        # A buffer, since osmium would fetch a name that looks like a URL.
        file = osmium.io.FileBuffer(self.content, "pbf" if self.is_binary else "osm")
        steps = [*handlers, osmium.filter.KeyFilter(*keys)]
        with osmium.io.Reader(file, kinds) as reader:
            if reader.header().has_multiple_object_versions:
                raise self.source.fault("", "holds changes or a history, and not a map")
            for own in osmium.OsmFileIterator(reader, *steps):
                key = own.type_str(), own.id
                if own.visible and key not in self.deleted and key not in self.seen:
                    self.seen.add(key)
                    yield own, {plain_name(name): value for name, value in own.tags}

    def _node(self, node: Any, tags: dict[str, Any]) -> Iterator[Feature]:
        where = f"node {_own_id(node.id)}"
        if not node.location.valid():
            raise self.source.fault(where, "has no valid position")
        for part in self._near(np.array([[node.lon, node.lat]]), is_counted=not self.is_roads):
            yield Feature(where, "point", [part], self._properties(str(_own_id(node.id)), tags))

    def _way(self, way: Any, tags: dict[str, Any]) -> Feature | None:
        name = _own_id(way.id)
        where, properties = f"way {name}", self._properties(f"way-{name}", tags)
        is_placed = way.id not in self.centres or (
            len(way.nodes) > 1 and all(own.location.valid() for own in way.nodes)
        )
        if not (is_placed or self.is_roads):
            parts = self._near(np.array([self.centres[way.id]]))
            self.centred += [where] * bool(parts)
            return Feature(where, "point", parts, properties) if parts else None
        lines = self._lines(way, where)
        is_ring = not self.is_roads and len(lines) == 1 and len(lines[0]) > 3 and way.is_closed()
        if is_ring and self.source.section == "locations":
            middle = shapely.get_coordinates(shapely.Polygon(lines[0]).representative_point())
            parts = self._near(middle)
            return Feature(where, "point", parts, properties) if parts else None
        parts = [part for line in lines for part in self._near(line)]
        if parts and is_ring and self.source.has_spacing:
            return Feature(where, "polygon", [_positions(lines[0])], properties)
        return Feature(where, "lines", parts, properties) if parts else None

    def _lines(self, way: Any, where: str) -> list[Floats]:
        """Returns a way's longitudes and latitudes, in a piece between any two nodes that are missing."""
        try:
            # Past its head, WKB is the plain numbers; this is ten times as fast as a loop.
            packed = bytes.fromhex(self.shapes.create_linestring(way.nodes))
            return [np.frombuffer(packed[9:]).reshape(-1, 2)]
        except (RuntimeError, self.osmium.InvalidLocationError):
            pairs = [(n.lon, n.lat) if n.location.valid() else None for n in way.nodes]
        self.broken += [where] * (None in pairs)
        runs = (list(run) for is_known, run in groupby(pairs, bool) if is_known)
        return [np.array(run) for run in runs if len(run) > 1]

    def _near(self, degrees: Floats, is_counted: bool = True) -> list[list[RawPosition]]:
        if not self.around:
            return [_positions(degrees)]
        runs = self.around.runs_of_degrees_within(self.metres, degrees)
        self.cut += is_counted and runs != [slice(0, len(degrees))]
        return [_positions(degrees[run]) for run in runs]

    def _properties(self, name: str, tags: dict[str, Any]) -> dict[str, Any]:
        """Keeps a tag from setting a key of the mission that happens to have its name."""
        if self.is_roads:
            return {k: v for k, v in tags.items() if k not in self.source.known_keys} | {
                "osm_id": name
            }
        wanted = {*keys_of(self.source.entry.tags), "height"}.difference(self.source.known_keys)
        return {key: tags[key] for key in wanted & tags.keys()} | {"id": name}

    def _checked_xml(self) -> bytes:
        source = self.source
        is_packed = source.content.startswith(b"\x1f\x8b")
        text = xml_text(gunzipped(source) if is_packed else source.content, source)
        limits.refuse_above(limits.XML_TAGS, text.count("<"), f"tags in {source.path}")
        if "<!ENTITY" in text:
            raise source.fault("", HAS_ENTITIES)
        if remark := re.search(r"<remark>\s*(runtime error[^<]{0,200})", text):
            raise source.fault("", f"is incomplete, as its server says: {remark[1].strip()}")
        if "='-" in text or '="-' in text:
            text = _NEW_ID.sub(lambda own: f"{own[1]}{_FIRST_NEW + int(own[2])}", text)
        if "action=" in text:
            self.deleted = {(kind[0], int(name)) for kind, name in _DELETED.findall(text)}
        if "<center" in text:
            found = _WAY_CENTRE.findall(text)
            self.centres = {int(name): (float(lon), float(lat)) for name, lat, lon in found}
            text = _CENTRE.sub("", text)
        return text.encode()


def _own_id(number: int) -> int:
    return _FIRST_NEW - number if number > _FIRST_NEW else number


def _positions(degrees: Floats) -> list[RawPosition]:
    return [{"lat": lat, "lon": lon} for lon, lat in degrees.tolist()]
