"""Reads a Nav2 route graph: its edges as one-way roads, or its nodes as points."""

from typing import Any

from drone_mothership_planner.formats.features import Feature, Source
from drone_mothership_planner.formats.georeferencing import InMetresError


def is_nav2_graph(document: Any) -> bool:
    members = document.get("features") if isinstance(document, dict) else None
    return isinstance(members, list) and any("startid" in _properties(own) for own in members)


def read_nav2_graph(document: dict[str, Any], source: Source) -> list[Feature]:
    if source.is_geographic:
        raise InMetresError(
            f"{source.path}: is a Nav2 route graph in metres, so the mission must be in x/y"
        )
    nodes: dict[str, Feature] = {}
    edges = []
    for number, member in enumerate(document["features"], 1):
        where, properties = f"feature {number}", dict(_properties(member))
        if "startid" in properties:
            edges.append((where, properties))
            continue
        geometry = member.get("geometry") if isinstance(member, dict) else None
        point = geometry.get("coordinates") if isinstance(geometry, dict) else None
        if not isinstance(point, list) or len(point) < 2 or "id" not in properties:
            raise source.fault(where, "should be a node with an `id` and a point, or an edge")
        if (name := str(properties["id"])) in nodes:
            raise source.fault(where, f"the id {name} is already used at {nodes[name].where}")
        nodes[name] = Feature(where, "point", [[{"x": point[0], "y": point[1]}]], properties)
    if len(frames := {str(node.properties.pop("frame", "map")) for node in nodes.values()}) > 1:
        raise source.fault("", f"its nodes are in several frames: {', '.join(sorted(frames))}")
    if source.section != "roads":
        source.left_out("edges", [where for where, _ in edges])
        return list(nodes.values())
    return [_road(where, properties, nodes, source) for where, properties in edges]


def _properties(member: Any) -> dict[str, Any]:
    found = member.get("properties") if isinstance(member, dict) else None
    return found if isinstance(found, dict) else {}


def _road(
    where: str, properties: dict[str, Any], nodes: dict[str, Feature], source: Source
) -> Feature:
    """Turns an edge into a road. As in Nav2 it runs straight, whatever its own coordinates."""
    ends = [str(properties.pop(key, None)) for key in ("startid", "endid")]
    for end in ends:
        if end not in nodes:
            raise source.fault(where, f"joins the node {end}, which does not exist")
    if isinstance(properties.get("metadata"), dict):
        properties |= properties.pop("metadata")
    properties |= {"oneway": "yes", "speed": properties.pop("abs_speed_limit", None)}
    return Feature(where, "lines", [[nodes[end].parts[0][0] for end in ends]], properties)
