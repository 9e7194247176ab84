"""Reads the placemarks of KML and KMZ files."""

import re
from collections import Counter
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from drone_mothership_planner.formats.features import Feature, RawPosition, Source, of_route
from drone_mothership_planner.formats.readers.archives import Archive
from drone_mothership_planner.formats.readers.wpml import is_wpml, read_wpml
from drone_mothership_planner.formats.readers.xml_documents import (
    kml_position,
    parse_xml,
    texts,
    xml_text,
)

_MAY_HOLD_SHAPES = ("NetworkLink", "GroundOverlay", "Model")
_DECORATION = ("ScreenOverlay", "PhotoOverlay", "Tour")


def read_kml(source: Source) -> Iterator[Feature]:
    documents = documents_of(source)
    first, root = documents[0], documents[-1]
    # DJI's template also holds the area of a survey, which is read as plain KML.
    wants_area = source.has_spacing or source.entry.only == "polygons"
    is_route = is_wpml(first) and first.find("Document/Folder/Placemark/Point") is not None
    if is_route and source.section == "targets" and not (wants_area and _has_area(root)):
        yield from of_route(read_wpml(documents, source))
        return
    if is_route and not _has_area(root) and root.find(".//Placemark") is None:
        raise source.fault("", f"is a DJI route, which gives targets and no {source.section}")
    if root.tag not in ("kml", "Document", "Folder", "Placemark"):
        raise source.fault("", f"is not KML: it begins with <{root.tag}>")
    without_shape = []
    for number, placemark in enumerate(root.iter("Placemark"), 1):
        properties = _properties(placemark)
        where = f"placemark {number}" + (
            f" ({' '.join(properties['name'].split())[:40]})" if "name" in properties else ""
        )
        shapes = _without_walls(list(_shapes(placemark, where, source)))
        lines = [line for shape in shapes if shape.shape == "lines" for line in shape.parts]
        shapes = [shape for shape in shapes if shape.shape != "lines"]
        shapes += [Feature(where, "lines", lines)] * bool(lines)
        for shape in shapes:
            shape.properties = properties
        yield from shapes
        without_shape += [where] * (not shapes)
    tags = Counter(element.tag for element in root.iter())
    source.shapes_left_out("placemarks with no shape", without_shape)
    for kinds, name in ((_MAY_HOLD_SHAPES, source.shapes_left_out), (_DECORATION, source.left_out)):
        name("not read or followed", [f"{tags[tag]} {tag}" for tag in kinds if tags[tag]])


def documents_of(source: Source) -> list[Element]:
    """Returns a file's KML, after the `waylines.wpml` if it is an archive that has one."""
    contents = _unzipped(source) if source.content.startswith(b"PK") else [source.content]
    return [parse_xml(xml_text(content, source), source) for content in contents]


def _has_area(root: Element) -> bool:
    return root.find(".//Polygon") is not None


def _unzipped(source: Source) -> list[bytes]:
    archive = Archive(source, "a KMZ archive")
    names = archive.ending_in(".kml")
    names.sort(key=lambda name: (name.lower() != "doc.kml", name.count("/")))
    routes = archive.ending_in("waylines.wpml")
    if not (chosen := routes[:1] + names[:1]):
        raise source.fault("", "holds no KML file")
    source.shapes_left_out(f"files besides {' and '.join(chosen)}", routes[1:] + names[1:])
    return [archive.read(name) for name in chosen]


def _properties(placemark: Element) -> dict[str, str]:
    found = {tag: text for tag in ("name", "description") for text in texts(placemark, tag)}
    for data in placemark.iterfind("ExtendedData/Data"):
        found[data.get("name", "")] = next(texts(data, "value"), "")
    for data in placemark.iterfind("ExtendedData/SchemaData/SimpleData"):
        found[data.get("name", "")] = (data.text or "").strip()
    # A height in KML is above the sea or the ground, never above the launch point.
    if any(
        re.search(r",[^,\s]+,\s*-?[0.]*[1-9]", text) for text in texts(placemark, ".//coordinates")
    ):
        found["elevation"] = "given"
    return {name: value for name, value in found.items() if value}


def _shapes(parent: Element, where: str, source: Source) -> Iterator[Feature]:
    def points(element: Element, path: str) -> list[list[RawPosition]]:
        tuples = (
            ",".join(map(str.strip, text.split(","))).split() for text in texts(element, path)
        )
        return [
            [kml_position(own.split(","), where, source) for own in line] for line in tuples if line
        ]

    for element in parent:
        if element.tag in ("MultiGeometry", "MultiTrack"):
            yield from _shapes(element, where, source)
        elif element.tag == "Point":
            yield from (
                Feature(where, "point", [[p]])
                for line in points(element, "coordinates")
                for p in line
            )
        elif element.tag in ("LineString", "LinearRing"):
            yield Feature(where, "lines", points(element, "coordinates"))
        elif element.tag == "Track":
            yield Feature(
                where,
                "lines",
                [[kml_position(t.split(), where, source) for t in texts(element, "coord") if t]],
            )
        elif element.tag == "Polygon" and (
            outer := points(element, "outerBoundaryIs//coordinates")
        ):
            # Some converters give several outer rings, of which none is another's hole.
            holes = points(element, "innerBoundaryIs//coordinates")
            if holes and outer[1:]:
                raise source.fault(where, "its polygon has holes and several outer boundaries")
            yield from (Feature(where, "polygon", [own, *holes]) for own in outer)
        elif element.tag == "Polygon" and any(texts(element, ".//coordinates")):
            source.shapes_left_out("a polygon with no `outerBoundaryIs`", [where])


def _without_walls(shapes: list[Feature]) -> list[Feature]:
    """Keeps one outline of an airspace that is drawn as a solid, with a floor, a top and walls."""
    polygons = [own for own in shapes if own.shape == "polygon"]
    corners = [frozenset((p["lon"], p["lat"]) for p in own.parts[0]) for own in polygons]
    walls = [own for own in corners if len(own) == 2]
    faces = {own: face for own, face in zip(corners, polygons, strict=True) if len(own) != 2}
    if not walls or not frozenset().union(*walls) <= frozenset().union(*faces):
        return shapes
    return [*(own for own in shapes if own.shape != "polygon"), *faces.values()]
