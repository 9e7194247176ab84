"""Roads from a `geographic_msgs/RouteNetwork`."""

from collections.abc import Callable
from typing import Any

from drone_mothership_planner.formats.osm_tags import read_road_tags
from drone_mothership_planner.model import limits
from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.places import Road
from drone_mothership_planner.model.validation import validated
from drone_mothership_planner.world.frames import MapFrame

_FLAGS = {"true": True, "yes": True, "false": False, "no": False}


def roads_of(network: Any, frame: MapFrame, notify: Callable[[str], None]) -> list[Road]:
    """Converts each segment to a one-way road.

    Its `props` may give `speed`, `stopping`, `maxspeed` and `highway`.
    """
    limits.refuse_above(limits.ROAD_VERTICES, 2 * len(network.segments), "road vertices")
    points = {bytes(point.id.uuid): point.position for point in network.points}
    roads, unread = [], set()
    for number, segment in enumerate(network.segments):
        ends = [points.get(bytes(end.uuid)) for end in (segment.start, segment.end)]
        if None in ends:
            raise InvalidInputError(f"segments[{number}]: joins a point that is not in `points`")
        props = {pair.key: pair.value for pair in segment.props}
        tags = read_road_tags({key: props.get(key) for key in ("maxspeed", "highway")})
        unread.update(tags.unread)
        data = {**tags.settings, "oneway": True}
        data["path"] = [{"lat": end.latitude, "lon": end.longitude} for end in ends if end]
        try:
            if "speed" in props:
                data["speed"] = float(props["speed"])
            if "stopping" in props:
                data["stopping"] = _FLAGS.get(props["stopping"].lower(), props["stopping"])
            road = validated(Road, data)
        except (ValueError, InvalidInputError) as error:
            raise InvalidInputError(f"segments[{number}]: {error}") from None
        roads.append(road.model_copy(update={"path": tuple(map(frame.adopt, road.path))}))
    if unread:
        notify(f"road properties that were not understood: {', '.join(sorted(unread)[:8])}")
    return roads
