"""What a crew says of how its day differs from the plan, and whether that makes sense."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from drone_mothership_planner.model import limits
from drone_mothership_planner.model.clock import parse_time
from drone_mothership_planner.model.errors import InvalidOptionError
from drone_mothership_planner.model.mission import Mission, Wind
from drone_mothership_planner.model.values import XY, Position
from drone_mothership_planner.model.wording import some_of, unknown_name

Time = float | str


@dataclass(frozen=True)
class Corrections:
    """How the day differs from its plan.

    `lost` lists drones and packs, or gives the time of each loss, with None for now. `batteries`
    are shares, by drone or by pack. A drone with a position is in the air there, at its entry in
    `heights` above the ground; one that has `landed` is aboard, or at the dock of its position.
    `done` and `redo` are targets. With a `delay`, the work is so many seconds behind the plan.
    `wind` is that for the rest of the mission.
    """

    lost: Collection[str] | Mapping[str, Time | None] = ()
    batteries: Mapping[str, float] = field(default_factory=dict)
    positions: Mapping[str, Position] = field(default_factory=dict)
    heights: Mapping[str, float] = field(default_factory=dict)
    landed: Collection[str] = ()
    done: Collection[str] = ()
    redo: Collection[str] = ()
    delay: float = 0.0
    wind: Wind | None = None


def seconds_of(mission: Mission, time: Time, what: str) -> float:
    try:
        seconds = parse_time(mission.start_time, time)
    except ValueError as error:
        raise InvalidOptionError(f"{what}: {error}") from None
    if not 0 <= seconds < 1e9:
        when = "before the mission's start" if seconds < 0 else "too late"
        raise InvalidOptionError(f"{what}: {time} is {when}")
    return seconds


def check_corrections(mission: Mission, time: float, given: Corrections) -> None:
    drones = [drone.id for drone in mission.aircraft]
    ships = [mission.mothership.id] * (mission.movement != "stations")
    packs = [pack.id for pool in mission.pools for pack in pool.packs]
    targets = [t.id for t in mission.targets]
    for key, what, known in (
        ("lost", "drone or pack" if packs else "drone", drones + packs),
        ("landed", "drone", drones),
        ("heights", "drone", drones),
        ("batteries", "drone or pack" if packs else "drone", drones + packs),
        ("positions", "vehicle", ships + drones),
        ("done", "target", targets),
        ("redo", "target", targets),
    ):
        if isinstance(names := getattr(given, key), str):
            raise InvalidOptionError(f"{key}: should be a list, such as [{names!r}]")
        for name in (name for name in names if name not in known):
            hint = (
                ". One that was done before an earlier replan must be put back in the mission"
                if key == "redo" and mission.so_far.sorties
                else ""
            )
            listed = (
                unknown_name(what, name, known) if len(known) < 30 else f"unknown {what} {name!r}"
            )
            raise InvalidOptionError(f"{key}: {listed}{hint}")
    for one, other in (
        ("done", "redo"),
        ("landed", "heights"),
        *(("lost", key) for key in ("landed", "batteries", "positions", "heights")),
    ):
        if both := sorted({*getattr(given, one)} & {*getattr(given, other)}):
            raise InvalidOptionError(f"{some_of(both)} cannot be in both `{one}` and `{other}`")
    for name, share in given.batteries.items():
        if not 0 <= share <= 1:
            raise InvalidOptionError(f"the battery of {name} should be from 0 to 1, not {share:g}")
    for name, metres in given.heights.items():
        if not (mission.is_three_dimensional and name in given.positions and 0 <= metres < 1e5):
            raise InvalidOptionError(
                f"the height of {name} should be metres above the ground, and needs its position "
                "and a mission in three dimensions"
            )
    for name, position in given.positions.items():
        if type(position) is not type(mission.mothership.start):
            kind = "lat/lon" if mission.is_geographic else "x/y"
            raise InvalidOptionError(
                f"the position of {name} should be in {kind}, as the mission is"
            )
        if mission.origin and isinstance(position, XY):
            if (metres := math.hypot(position.x, position.y)) > limits.RADIUS_METRES:
                raise InvalidOptionError(
                    f"the position of {name} is {metres / 1000:,.0f} km from `origin`; it is in "
                    "metres from there, and not on a map grid"
                )
    if not 0 <= given.delay <= time:
        raise InvalidOptionError(
            f"delay: should be from 0 to the {time:g} s that have passed, not {given.delay:g}"
        )
