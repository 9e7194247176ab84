"""The flags of `replan` and `share` that say how a day differs from its plans.

A name may have its crew before it, as in `west/hawk`. It must where several crews have that name.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from drone_mothership_planner.cli.flags import for_each, numbers, pairs, repeated, share_in
from drone_mothership_planner.model.errors import InvalidInputError, InvalidOptionError

if TYPE_CHECKING:
    from drone_mothership_planner import Corrections, Mission, Wind

AT = typer.Option(
    metavar="TIME", help="Seconds into the flown plan, or a clock time such as 10:30."
)
Values = list[str] | None
Lost = Annotated[
    Values, repeated("NAME[=TIME]", "A drone or a pack that flies no more, and since when")
]
Battery = Annotated[Values, repeated("NAME=SHARE", "A drone's or a pack's charge, as 0.4 or 40%")]
Position = Annotated[
    Values, repeated("VEHICLE=LAT,LON[,HEIGHT]", "Where a vehicle is, or X,Y in such a mission")
]
Landed = Annotated[Values, repeated("DRONE", "A drone that is back early")]
Done = Annotated[Values, repeated("TARGET", "A target that needs no more work")]
Redo = Annotated[Values, repeated("TARGET", "A target to do again")]
Delay = Annotated[Values, repeated("[CREW=]S", "Seconds by which the work is behind its plan")]
NewWind = Annotated[
    str | None, typer.Option(metavar="SPEED,FROM", help="The wind from now on, in m/s and degrees.")
]
Recall = Annotated[bool, typer.Option("--recall", help="End all work, and bring everyone home.")]


class CorrectionFlags(NamedTuple):
    lost: Values = None
    battery: Values = None
    position: Values = None
    landed: Values = None
    done: Values = None
    redo: Values = None
    delay: Values = None
    wind: str | None = None
    recall: bool = False


def corrections_by_crew(
    missions: Collection["Mission"], flags: CorrectionFlags
) -> dict[str, "Corrections"]:
    """Returns each crew's corrections, by its mothership's id."""
    from drone_mothership_planner import Corrections
    from drone_mothership_planner.model.wording import unknown_name

    crews = {mission.mothership.id: mission for mission in missions}
    targets = {crew: _targets_of(mission) for crew, mission in crews.items()}
    equipment = {crew: _vehicles_and_packs_of(mission) for crew, mission in crews.items()}
    found: dict[str, dict[str, Any]] = {crew: defaultdict(dict) for crew in crews}

    def add(flag: str, key: str, given: str, value: object = None) -> tuple[str, str]:
        crew, name = _crew_and_name(flag, given, targets if key in ("done", "redo") else equipment)
        if value is not None and name in found[crew][key]:
            raise InvalidOptionError(f"{flag} is given twice for {name}")
        found[crew][key][name] = value
        return crew, name

    ids = {name for crew, own in equipment.items() for n in own for name in (n, f"{crew}/{n}")}
    losses = (own if "=" in own and own not in ids else f"{own}=" for own in flags.lost or ())
    for given, time in pairs("--lost", losses, "NAME[=TIME]").items():
        add("--lost", "lost", given, time or None)
    for given, text in pairs("--battery", flags.battery).items():
        add("--battery", "batteries", given, share_in("--battery", text))
    for given, text in pairs("--position", flags.position).items():
        position, height = _position_in(given, text, next(iter(missions)).is_geographic)
        crew, name = add("--position", "positions", given, position)
        if height is not None:
            found[crew]["heights"][name] = height
    for key in ("landed", "done", "redo"):
        for given in getattr(flags, key) or ():
            add(f"--{key}", key, given)
    for crew, text in for_each("--delay", flags.delay, crews).items():
        if crew not in crews:
            raise InvalidOptionError(f"--delay: {unknown_name('crew', crew, crews)}")
        (found[crew]["delay"],) = numbers("--delay", text, "a number of seconds")
    for crew, own in found.items():
        own["wind"] = None if flags.wind is None else _wind_in(flags.wind)
        if flags.recall:
            own["done"] = targets[crew]
    return {crew: Corrections(**own) for crew, own in found.items()}


def _targets_of(mission: "Mission") -> set[str]:
    return {target.id for target in mission.targets if not target.is_landmark}


def _vehicles_and_packs_of(mission: "Mission") -> set[str]:
    packs = (pack.id for pool in mission.pools for pack in pool.packs)
    return {mission.mothership.id, *(drone.id for drone in mission.aircraft), *packs}


def _crew_and_name(flag: str, given: str, names: Mapping[str, set[str]]) -> tuple[str, str]:
    """Finds whose name it is, among `names` by crew. A crew's own checks refuse an unknown one."""
    owners = [crew for crew, own in names.items() if given in own]
    crew, slash, name = given.partition("/")
    if slash and crew in names and (name in names[crew] or not owners):
        return crew, name
    if len(owners) == 1 or len(names) == 1:
        return (owners or list(names))[0], given
    if owners:
        choices = " or ".join(f"{crew}/{given}" for crew in owners)
        raise InvalidOptionError(f"{flag}: several crews have {given}; write {choices}")
    raise InvalidOptionError(f"{flag}: no crew has {given!r}; the crews are {', '.join(names)}")


def _wind_in(text: str) -> "Wind":
    from drone_mothership_planner import Wind
    from drone_mothership_planner.model.validation import validated

    speed, bearing = numbers("--wind", text, "SPEED,FROM, such as 8,270", (2,))
    try:
        return validated(Wind, {"speed": speed, "from": bearing})
    except InvalidInputError as error:
        raise InvalidOptionError(f"--wind: {error}") from None


def _position_in(vehicle: str, text: str, is_geographic: bool) -> tuple[Any, float | None]:
    """Returns the position, and the height if one is given."""
    from drone_mothership_planner import XY, LatLon
    from drone_mothership_planner.model.validation import validated

    kind, keys = (LatLon, ("lat", "lon")) if is_geographic else (XY, ("x", "y"))
    values = numbers("--position", text, ",".join(keys).upper() + "[,HEIGHT]", (2, 3))
    try:
        position = validated(kind, dict(zip(keys, values, strict=False)))
    except InvalidInputError as error:
        raise InvalidOptionError(f"--position of {vehicle}: {error}") from None
    return position, values[2] if len(values) == 3 else None
