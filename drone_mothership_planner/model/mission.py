"""The mission: the fleet, the map and the objective."""

import math
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Annotated, Literal, TypeVar

from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator
from typing_extensions import Self

from drone_mothership_planner.model import limits
from drone_mothership_planner.model.clock import StartTime, has_clock_times, window_in_seconds
from drone_mothership_planner.model.packs import Pool, pools_of
from drone_mothership_planner.model.places import (
    STRUCTURE_CLEARANCE,
    Location,
    Road,
    Target,
    Wire,
    Zone,
)
from drone_mothership_planner.model.so_far import SoFar
from drone_mothership_planner.model.values import (
    XY,
    LatLon,
    Model,
    Number,
    Position,
    Positive,
    Remark,
)
from drone_mothership_planner.model.vehicles import (
    ALTITUDE_STEP,
    Break,
    Drone,
    Mothership,
    Movement,
    Rendezvous,
)
from drone_mothership_planner.model.wording import showable

Objective = Literal["makespan", "cost", "reward"]
# Uneven ground cannot be followed more closely than this many metres.
_LEAST_ROOM_ON_TERRAIN = 2.0
NamedPositions = Iterator[tuple[str, Iterable[Position]]]
_Timed = TypeVar("_Timed", Target, Break)


class Wind(Model):
    """The air's velocity in m/s: a westerly wind has a positive `east`.

    It may also be given as `speed` and `from`, in degrees as a forecast has them.
    """

    east: Number = 0.0
    north: Number = 0.0

    @classmethod
    def of_forecast(cls, speed: float, from_degrees: float) -> "Wind":
        return cls.model_validate({"speed": speed, "from": from_degrees})

    @property
    def speed(self) -> float:
        return math.hypot(self.east, self.north)

    @property
    def from_degrees(self) -> float:
        """Where it blows from, clockwise from north."""
        return round(math.degrees(math.atan2(-self.east, -self.north)), 9) % 360

    @model_validator(mode="before")
    @classmethod
    def _may_be_a_forecast(cls, given: object) -> object:
        if not isinstance(given, Mapping) or not given.keys() & {"speed", "from"}:
            return given
        if given.keys() != {"speed", "from"}:
            keys = showable(", ".join(map(str, given)))
            raise ValueError(f"a wind is {{speed, from}} or {{east, north}}, not {{{keys}}}")
        for key, most, unit in (("speed", 1000, "m/s"), ("from", 360, "degrees")):
            value = given[key]
            if isinstance(value, bool) or not (
                isinstance(value, int | float) and 0 <= value <= most
            ):
                raise ValueError(f"`{key}` should be 0 to {most} {unit}, not {value!r}")
        speed, angle = given["speed"], math.radians(given["from"])
        # Rounded, so that a wind from due west has no north in it.
        east, north = (round(-speed * part(angle), 12) + 0.0 for part in (math.sin, math.cos))
        return {"east": east, "north": north}


class Separation(Model):
    """Two drones are never closer than both of these metres at once."""

    horizontal: Annotated[Positive, Field(le=1e4)]
    vertical: Annotated[Positive, Field(le=1e4)]


def _in_seconds(timed: _Timed, info: ValidationInfo) -> _Timed:
    # A `start_time` that is missing from the data was refused, and that is the fault to name.
    if not (timed.window and has_clock_times(timed.window) and "start_time" in info.data):
        return timed
    return timed.replace(window=window_in_seconds(info.data["start_time"], timed.window))


class Mission(Model):
    """A job to plan. Units are metres, seconds and m/s.

    Clock times in its windows become seconds from `start_time` when it is made.
    """

    version: Literal[1] = 1
    objective: Objective = "makespan"
    max_duration: Positive | None = None
    start_time: StartTime | None = None
    wind: Wind = Wind()
    origin: LatLon | None = None
    mothership: Mothership
    drones: tuple[Drone, ...] = ()
    targets: tuple[Annotated[Target, AfterValidator(_in_seconds)], ...] = ()
    locations: tuple[Location, ...] = ()
    roads: tuple[Road, ...] = ()
    zones: tuple[Zone, ...] = ()
    wires: tuple[Wire, ...] = ()
    terrain: tuple[Annotated[str, Field(min_length=1)], ...] = ()
    separation: Separation | None = None
    so_far: SoFar = SoFar()
    notices: tuple[Remark, ...] = ()

    def __eq__(self, other: object) -> bool:
        """Compares the jobs. `notices` tell only how each was read."""
        return isinstance(other, Mission) and self._job() == other._job()

    def __hash__(self) -> int:
        return hash(self._job())

    def _job(self) -> tuple[object, ...]:
        return tuple(getattr(self, name) for name in type(self).model_fields if name != "notices")

    @field_validator("terrain", mode="before")
    @classmethod
    def _one_raster_needs_no_list(cls, rasters: object) -> object:
        listed = [rasters] if isinstance(rasters, str | os.PathLike) else rasters
        if isinstance(listed, list | tuple):
            return [os.fspath(own) if isinstance(own, os.PathLike) else own for own in listed]
        return () if rasters is None else rasters

    @field_validator("mothership")
    @classmethod
    def _breaks_in_seconds(cls, ship: Mothership, info: ValidationInfo) -> Mothership:
        if not any(has_clock_times(own.window) for own in ship.breaks):
            return ship
        try:
            return ship.replace(breaks=[_in_seconds(own, info) for own in ship.breaks])
        except ValueError as error:
            raise ValueError(f"in `breaks`, {error}") from None

    @property
    def is_three_dimensional(self) -> bool:
        return bool(
            self.terrain
            or self.separation
            or any(d.climb_rate or d.descent_rate or d.acceleration for d in self.drones)
            or any(zone.floor for zone in self.zones)
            or any(target.structure_height for target in self.targets)
        )

    @property
    def air_zones(self) -> tuple[Zone, ...]:
        """The zones that apply to the drones."""
        return tuple(zone for zone in self.zones if zone.applies_to != "mothership")

    @property
    def ground_zones(self) -> tuple[Zone, ...]:
        """The zones that apply to the mothership, if there is one."""
        zones = () if self.movement == "stations" else self.zones
        return tuple(zone for zone in zones if zone.applies_to != "drones")

    @property
    def is_geographic(self) -> bool:
        return isinstance(self.mothership.start, LatLon)

    @property
    def movement(self) -> Movement:
        return self.mothership.movement or ("roads" if self.roads else "free")

    @property
    def rendezvous(self) -> Rendezvous:
        at_locations = self.locations or self.movement == "stations"
        return self.mothership.rendezvous or ("locations" if at_locations else "anywhere")

    @property
    def end(self) -> Position:
        ship = self.mothership
        return ship.path[-1] if ship.path else ship.end or ship.start

    @property
    def aircraft(self) -> tuple[Drone, ...]:
        """Every drone by itself, with `count` spelled out."""
        return tuple(copy for drone in self.drones for copy in drone.copies())

    @property
    def pools(self) -> tuple[Pool, ...]:
        """The stocks of packs, of the drones that have `spare_batteries`."""
        has_any = any(drone.spare_batteries is not None for drone in self.drones)
        return pools_of(self.aircraft) if has_any else ()

    @property
    def ends_in_hold(self) -> bool:
        """Whether each sortie ends in a hover over the rendezvous, from which a pilot lands it."""
        return self.mothership.pilot_lands or self.movement == "course"

    def requires(self, target: Target) -> bool:
        return self.objective != "reward" if target.required is None else target.required

    def is_obstacle(self, target: Target) -> bool:
        """Whether vehicles must keep clear of a target even once it has been served."""
        is_kept_off = self.mothership.stand_off and self.drones and target.position
        return bool(target.structure_height or is_kept_off)

    def work_positions(self) -> NamedPositions:
        """Returns the positions of vehicles, targets and locations. Roads and zones may reach far wider."""
        ship = self.mothership
        yield "the mothership", filter(None, (ship.start, ship.at, ship.end, *(ship.path or ())))
        for drone in self.drones:
            if drone.airborne_at:
                yield f"drone {drone.id}", (drone.airborne_at,)
        for target in self.targets:
            for line in target.lines or ((target.position,),):
                yield f"target {target.id}", filter(None, line)
        for location in self.locations:
            yield f"location {location.id}", (location.position,)

    def all_positions(self) -> NamedPositions:
        yield from self.work_positions()
        for target in self.targets:
            for ring in (target.area.polygon, *target.area.holes) if target.area else ():
                yield f"target {target.id}", ring
        for zone in self.zones:
            yield f"zone {zone.id}", zone.polygon
        for number, road in enumerate(self.roads):
            yield f"roads[{number}]", road.path
        for number, wire in enumerate(self.wires):
            yield f"wires[{number}]", wire.path
        yield "`so_far`", self.so_far.positions()

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        _check_sizes(self)
        _check_ids(self)
        _check_frame(self)
        _check_movement(self)
        _check_heights(self)
        return self


def _check_sizes(mission: Mission) -> None:
    for limit, count, things in (
        (limits.TARGETS, len(mission.targets), "targets"),
        (limits.LOCATIONS, len(mission.locations), "locations"),
        (limits.DRONES, sum(drone.count for drone in mission.drones), "drones"),
        (limits.LINE_EDGES, sum(t.edge_count for t in mission.targets), "edges of lines"),
        (limits.ROAD_VERTICES, sum(len(r.path) for r in mission.roads), "road vertices"),
        (limits.ZONE_VERTICES, sum(len(z.polygon) for z in mission.zones), "zone vertices"),
        (limits.WIRE_VERTICES, sum(len(w.path) for w in mission.wires), "vertices of wires"),
    ):
        limits.refuse_above(limit, count, things)


def _check_ids(mission: Mission) -> None:
    for things, ids in (
        ("vehicles", [mission.mothership.id, *(drone.id for drone in mission.aircraft)]),
        ("targets", [target.id for target in mission.targets]),
        ("locations", [location.id for location in mission.locations]),
        ("zones", [zone.id for zone in mission.zones]),
        ("packs", [pack.id for pool in mission.pools for pack in pool.packs]),
    ):
        for name, count in Counter(ids).most_common(1):
            if count > 1:
                raise ValueError(f"{count} {things} have the id {name!r}; ids must be unique")


def _check_frame(mission: Mission) -> None:
    kind = type(mission.mothership.start)
    ours, other = ("lat/lon", "x/y") if mission.is_geographic else ("x/y", "lat/lon")
    for name, positions in mission.all_positions():
        if not set(map(type, positions)) <= {kind}:
            raise ValueError(
                f"{name} has a position in {other}, but `mothership.start` is in {ours}; "
                "a mission uses one kind"
            )
    if mission.origin and mission.is_geographic:
        raise ValueError("`origin` applies only to a mission in x/y")
    for name, positions in mission.work_positions() if mission.origin else ():
        metres = max((math.hypot(p.x, p.y) for p in positions if isinstance(p, XY)), default=0)
        if metres > limits.RADIUS_METRES:
            raise ValueError(
                f"{name} is {metres / 1000:,.0f} km from `origin`, which is the point (0, 0), and the "
                f"limit is {limits.RADIUS_METRES / 1000:.0f} km. If x and y are on a map grid such as "
                "UTM, write the mission in lat/lon, and give each file's entry its `crs` or export "
                "the file as EPSG:4326"
            )


def _check_movement(mission: Mission) -> None:
    ship, movement = mission.mothership, mission.movement
    follows_path = movement in ("route", "course")
    if follows_path and not ship.path:
        raise ValueError(f"`movement: {movement}` needs `mothership.path`")
    if ship.path:
        if not follows_path:
            raise ValueError("`mothership.path` needs `movement: route` or `movement: course`")
        if ship.path[0] != ship.start:
            raise ValueError("`mothership.path` must begin at `mothership.start`")
        if ship.end and ship.end != ship.path[-1]:
            raise ValueError("`mothership.end` must be the last point of `mothership.path`")
        if len(set(ship.path)) == 1:
            raise ValueError("`mothership.path` has no length")
    if movement == "roads" and not any(len(set(road.path)) > 1 for road in mission.roads):
        raise ValueError("`movement: roads` needs `roads` that have a length")
    if ship.single_visit and mission.rendezvous != "targets":
        raise ValueError("`mothership.single_visit` needs `rendezvous: targets`")
    for name in ("stop_time", "set_up_at", "breaks", "stand_off"):
        if movement in ("course", "stations") and ship.differs_from_default(name):
            raise ValueError(f"`mothership.{name}` has no meaning with `movement: {movement}`")
    if ship.stand_off and movement == "free":
        if ship.serves_targets:
            things = "targets for a mothership that serves them and has a `stand_off`"
            limits.refuse_above(limits.LOCATIONS, len(mission.targets), things)
        elif mission.rendezvous == "targets":
            raise ValueError(
                "`mothership.stand_off` keeps it from the targets, so it has no meaning with "
                "`rendezvous: targets`; use `anywhere`"
            )
    if movement == "stations":
        if mission.rendezvous != "locations":
            raise ValueError("`movement: stations` needs `rendezvous: locations`")
        if ship.serves_targets or ship.at:
            name = "at" if ship.at else "serves_targets"
            raise ValueError(f"`mothership.{name}` has no meaning with `movement: stations`")


def _check_heights(mission: Mission) -> None:
    is_spatial = mission.is_three_dimensional
    for drone in mission.aircraft:
        name, altitude = f"drone {drone.id}", drone.altitude
        if is_spatial and not altitude:
            raise ValueError(f"{name} needs an `altitude`, as the mission is three-dimensional")
        has_ceiling = is_spatial or drone.differs_from_default("max_height")
        if has_ceiling and altitude and altitude > drone.max_height:
            is_copy = all(drone.id != own.id for own in mission.drones)
            why = f" (each further copy flies {ALTITUDE_STEP:g} m higher)" * is_copy
            raise ValueError(
                f"{name} has an `altitude` of {altitude:g} m{why}, and its `max_height` is "
                f"{drone.max_height:g} m; raise `max_height` if the law allows that"
            )
        low, high = drone.band
        if mission.terrain and min(high - low, altitude or 0) < _LEAST_ROOM_ON_TERRAIN:
            raise ValueError(
                f"{name} needs at least {_LEAST_ROOM_ON_TERRAIN:g} m of `altitude`, and a band as "
                "deep, to follow the `terrain`; raise `height_tolerance` or `max_height`"
            )
    tolerance = max((drone.height_tolerance for drone in mission.drones), default=math.inf)
    for target in mission.targets:
        if (
            mission.terrain
            and target.lines
            and target.altitude
            and 2 * tolerance < _LEAST_ROOM_ON_TERRAIN
        ):
            raise ValueError(
                f"target {target.id} needs a drone with a `height_tolerance` of at least "
                f"{_LEAST_ROOM_ON_TERRAIN / 2:g} m, to keep its `altitude` over the `terrain`"
            )
        lowest = target.structure_height + STRUCTURE_CLEARANCE
        if target.structure_height and target.altitude and target.altitude + tolerance < lowest:
            raise ValueError(
                f"target {target.id} has an `altitude` of {target.altitude:g} m, and its "
                f"`structure_height` keeps drones above {lowest:g} m"
            )
