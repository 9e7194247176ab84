"""Notices for values that can be read, and that look as if they were meant otherwise."""

import re
from collections.abc import Iterator, Sequence

import shapely

from drone_mothership_planner.formats.features import Feature, Item, Source
from drone_mothership_planner.formats.properties import is_above_the_sea, is_number, unit_key
from drone_mothership_planner.formats.surroundings import positions_in
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.places import STRUCTURE_RADIUS
from drone_mothership_planner.model.vehicles import USUAL_CEILING

_FAR_METRES = 100_000.0
_LOW_FLIGHT, _TALL_STRUCTURE = 10.0, 350.0
_FAST_ROAD, _FAST_VAN, _FAST_DRONE, _SHORT_ENDURANCE = 25.0, 40.0, 40.0, 90.0
_SAYS_HEIGHT = re.compile("height|höhe|hoehe|hauteur|hoogte|højde")
_SAYS_ROTOR = re.compile("rotor|blade|hub_height|tip_height")


def note_if_far(features: Sequence[Feature], source: Source) -> None:
    """Warns of a file that lies wholly far from the mission, as a wrong coordinate system puts it."""
    if not features or not (around := source.context.surroundings()):
        return
    firsts = [part[0] for own in features for part in own.parts[:1] if part]
    points = around.plane(list(positions_in(firsts)))
    if not len(points) or around.hull.distance(shapely.multipoints(points)) <= _FAR_METRES:
        return
    every = around.plane(list(positions_in([own.parts for own in features])))
    metres = around.hull.distance(shapely.convex_hull(shapely.multipoints(every)))
    if metres > _FAR_METRES:
        source.note(
            f"all of it lies {metres / 1000:,.0f} km or more from the rest of the mission; check "
            "that it is the right file, and its coordinate system"
        )


def note_doubtful_target_values(
    features: Sequence[Feature], settings: Sequence[Item], source: Source
) -> None:
    pairs = list(zip(features, settings, strict=True))
    # An autopilot's file says what its heights are, and a column does not.
    heights = [
        own["altitude"]
        for feature, own in pairs
        if is_number(own.get("altitude")) and not feature.is_from_route
    ]
    if heights:
        low, high = min(heights), max(heights)
        doubt = "; that is very low" if low < _LOW_FLIGHT else ""
        doubt = doubt or f"; that is above {USUAL_CEILING:g} m" * (high > USUAL_CEILING)
        source.note(
            f"its `altitude` sets the flying height, to {_span(low, high)} m above the ground{doubt}. "
            "If it is the height of the ground or of a structure, rename it"
        )
    source.left_out(
        "an `altitude` that is marked as above the sea",
        [
            f.where
            for f in features
            if "altitude" in f.properties and is_above_the_sea(f.properties)
        ],
    )
    source.note(
        f"`structure_height` is taken as metres above the ground, and is over {_TALL_STRUCTURE:g}",
        [f.where for f, own in pairs if _exceeds(own.get("structure_height"), _TALL_STRUCTURE)],
    )
    if "structure_height" not in source.defaults:
        source.note(
            "drones keep clear only of a `structure_height`, and not of a height by another name",
            [
                f"`{key}`"
                for feature, own in pairs
                for key in feature.properties
                if _SAYS_HEIGHT.search(key)
                and feature.shape == "point"
                and "structure_height" not in own
            ],
        )
    if "structure_radius" not in source.defaults:
        source.note(
            f"these look like wind turbines, and drones keep only {STRUCTURE_RADIUS:g} m from a "
            "structure's centre unless it has a `structure_radius`",
            [f.where for f, own in pairs if "structure_radius" not in own and _is_turbine(f)],
        )
    windows = (own["window"] for own in settings if isinstance(own.get("window"), list))
    if times := [time for window in windows for time in window if is_number(time) and time]:
        if all(500 <= time <= 2400 and time % 100 in (0, 15, 30, 45) for time in times) or all(
            time < 24 for time in times
        ):
            source.note(
                f"its windows, of {_span(min(times), max(times))}, are taken as seconds from the "
                "start, and not as times of day"
            )


def note_doubtful_road_speeds(features: Sequence[Feature], source: Source) -> None:
    speeds = [
        speed
        for own in features
        if "speed" in own.properties
        and not (own.is_from_route or unit_key("speed", own.properties))
        if is_number(speed := source.settings_of(own)["speed"])
    ]
    if speeds and (top := max(speeds)) > min(source.context.top_speed or _FAST_ROAD, _FAST_ROAD):
        source.note(
            f"its `speed` is taken as m/s, so {top:g} is {top * 3.6:.0f} km/h; if it is in km/h, "
            "name it `maxspeed` or `speed_kmh`"
        )


def doubts_about_vehicles(mission: Mission) -> Iterator[str]:
    """Yields what looks like km/h or minutes. A mission in x/y may be at any scale."""
    if not mission.is_geographic:
        return
    ship = mission.mothership
    fast = [(ship.id, ship.speed)] * (mission.movement == "roads" and ship.speed >= _FAST_VAN)
    fast += [(drone.id, drone.speed) for drone in mission.drones if drone.speed >= _FAST_DRONE]
    for name, speed in fast:
        yield f"the `speed` of {name} is taken as m/s, so {speed:g} is {speed * 3.6:.0f} km/h"
    for drone in mission.drones:
        if drone.endurance <= _SHORT_ENDURANCE:
            yield f"the `endurance` of {drone.id} is taken as {drone.endurance:g} seconds, not minutes"


def _is_turbine(feature: Feature) -> bool:
    given = feature.properties
    return given.get("generator_source") == "wind" or any(map(_SAYS_ROTOR.search, given))


def _exceeds(value: object, bound: float) -> bool:
    return isinstance(value, int | float) and value > bound


def _span(low: float, high: float) -> str:
    return f"{low:g}" if low == high else f"between {low:g} and {high:g}"
