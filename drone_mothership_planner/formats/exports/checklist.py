"""The page that goes beside the sorties' files: the parameters that they need, and each launch."""

from collections.abc import Iterator, Sequence
from textwrap import fill

from drone_mothership_planner.check.case import Case
from drone_mothership_planner.formats.exports.autopilots import (
    ARDUPILOT,
    DJI,
    PX4,
    SLOW_LANDING_HEIGHT,
    Limits,
)
from drone_mothership_planner.formats.exports.estimates import estimate
from drone_mothership_planner.formats.exports.fences import lets_by, outline_of, path_of
from drone_mothership_planner.formats.exports.routes import earth_of
from drone_mothership_planner.formats.exports.uploads import Loaded
from drone_mothership_planner.formats.plan_facts.events import Event, events_of
from drone_mothership_planner.formats.plan_facts.link_words import antenna_of, link_words
from drone_mothership_planner.model.clock import clock_text
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.wording import some_of
from drone_mothership_planner.world.link_figures import link_figures

FILE_NAME, HEADING = "checklist.txt", "Before flying these sorties"


def checklist_text(
    case: Case, loaded: dict[str, Loaded], limits: Limits, loading: str, warnings: Sequence[str]
) -> str:
    """`loaded` is by the name of each sortie's file, and `loading` says how those are loaded."""
    flown = list(loaded.values())
    settings = {PX4.name: _px4, ARDUPILOT.name: _ardupilot, DJI.name: _dji}[limits.name]
    mission, plan = case.mission, case.plan
    events = events_of(mission, plan)
    told = "by the clock" if mission.start_time else "which counts from the mission's start"
    start = [
        loading,
        "Arm at the launch point of the sortie: its heights count from the ground there.",
        f"Take off at the time given, {told}. The files hold no clock.",
        *_rules(mission),
    ]
    lines = [
        f"{HEADING} on {limits.name}",
        "",
        "No file from this planner has been flown. Look at each one on the ground station's map,",
        "and check the parameters' names and units against your firmware.",
    ]
    for title, entries in (
        ("Drones in the air", _about_the_airborne(case)),
        ("Settings", [*settings(case, flown), *_paces(flown, limits)]),
        ("Each launch", start),
        ("Warnings", warnings),
        ("Breaks and chargers", list(_between_flights(mission, events))),
    ):
        lines += ["", title] * bool(entries)
        lines += [
            fill(
                entry, 100, initial_indent="[ ] ", subsequent_indent="    ", break_on_hyphens=False
            )
            for entry in entries
        ]
    lines += ["", "Sorties (a straight return clears the ground, but may rise above the band)"]
    links = dict(zip(plan.sortie_numbers, link_figures(mission, plan), strict=True))
    launches = {event.sortie: event for event in events if event.kind == "launch"}
    for name, own in loaded.items():
        facts = [*_sortie(case, own, limits), f"is {link_words(links[own.flight.number])}"]
        if (launch := launches.get(own.flight.number)) and launch.pack:
            facts.insert(1, f"needs pack {launch.pack}, with {launch.battery_before:.0%}")
        lines += [name, *(f"    {line}" for line in facts)]
    return "\n".join(lines) + "\n"


def _about_the_airborne(case: Case) -> list[str]:
    """Returns the plan's notices that name them, such as which of them need their file."""
    names = [drone.id for drone in case.mission.aircraft if drone.airborne_at]
    return [notice for notice in case.plan.notices if any(name in notice for name in names)]


def _rules(mission: Mission) -> Iterator[str]:
    if mission.pools:
        yield "Fit the pack that is named, and do not launch with less charge than is given."
    if seconds := mission.mothership.stop_time:
        yield f"Reach each stop {seconds:g} s before its first launch or recovery, to set up."
    for drone in mission.drones:
        if drone.link_range:
            yield (
                f"{drone.id} stays within {drone.link_range:,.10g} m of {antenna_of(mission)} only "
                "if all keep to the plan's times. That is not its distance from the launch point."
            )


def _between_flights(mission: Mission, events: Sequence[Event]) -> Iterator[str]:
    for event in (own for own in events if own.kind in ("break", "charge")):
        span = " to ".join(clock_text(mission.start_time, own) for own in (event.begin, event.end))
        yield (
            f"{span}: break, with every drone on deck"
            if event.kind == "break"
            else f"{span}: pack {event.pack} on {event.charger}, from {event.battery_before:.0%} "
            f"to {event.battery:.0%}"
        )


def _has_photos(loaded: Sequence[Loaded]) -> bool:
    return any(corner.photo_spacing for own in loaded for corner in own.route.corners)


def _has_fence(loaded: Sequence[Loaded]) -> bool:
    return any(own.fence and own.fence.polygons for own in loaded)


def _px4(case: Case, loaded: Sequence[Loaded]) -> Iterator[str]:
    yield (
        "COM_RCL_EXCEPT with bit 0 set, and NAV_DLL_ACT = 0: a drone that loses its link flies on "
        "to the rendezvous, on the only path that has been checked."
    )
    yield "RTL_TYPE = 1: any return goes to the rendezvous, and never to the launch point."
    yield "RTL_RETURN_ALT as given for each sortie, and RTL_CONE_ANG = 0: a return is a straight line."
    if case.mission.ends_in_hold:
        yield "RTL_LAND_DELAY = -1: a return ends in a hover, and not in the sea."
        yield "MIS_TKO_LAND_REQ = 0: the sorties have no landing."
    top = max(own.route.speeds.max(initial=0) for own in loaded)
    yield f"MPC_XY_VEL_MAX at least {top:.1f}."
    yield "MIS_DIST_WPS = 0, if the firmware has it: its default refuses a leg of over 900 m."
    if _has_fence(loaded):
        yield "GF_ACTION = 2, to hold at the fence, or 3, to return."
    if _has_photos(loaded):
        yield "TRIG_MODE = 4, or a MAVLink camera: photos are triggered by distance."


def _ardupilot(case: Case, loaded: Sequence[Loaded]) -> Iterator[str]:
    mission = case.mission
    yield (
        "FS_OPTIONS with bits 0 and 1 set: a drone that loses its link flies on to the rendezvous, "
        "on the only path that has been checked."
    )
    yield (
        "RALLY_INCL_HOME = 0 and RALLY_LIMIT_KM = 0: any return goes to the rally point at the "
        "rendezvous, and never to the launch point."
    )
    if mission.terrain or any(target.structure_height for target in mission.targets):
        yield (
            "FS_THR_ENABLE = 1 and FS_GCS_ENABLE = 1: a return first climbs to the rally point's "
            "height. A jump to the landing sequence (6) would not, and could meet a hill."
        )
    else:
        yield "FS_THR_ENABLE = 6 and FS_GCS_ENABLE = 6: outside Auto, go to the landing sequence."
    if mission.ends_in_hold:
        yield "RTL_ALT_FINAL = 1000: a return ends in a hover at 10 m, and not in the sea."
    if _has_fence(loaded):
        yield "FENCE_ENABLE = 1 and FENCE_TYPE = 4: the default adds a 300 m circle and a 100 m ceiling."
    if _has_photos(loaded):
        yield "CAM1_TYPE set for the camera: photos are triggered by distance."


def _dji(case: Case, loaded: Sequence[Loaded]) -> Iterator[str]:
    yield "Signal lost: continue the route, as the files say. Never choose return to home."
    yield (
        "A low battery still returns to the home point. Move that to the remote controller at "
        "each stop, and land by hand if the link is good."
    )
    yield "Maximum altitude above each sortie's heights, and no limit on distance."
    if _has_photos(loaded):
        yield "Point the camera before the scans: the route triggers it, and leaves the gimbal alone."


def _paces(loaded: Sequence[Loaded], limits: Limits) -> Iterator[str]:
    wanted: dict[str, dict[str, None]] = {}
    for drone in (own.flight.track.drone for own in loaded):
        settings = [
            f"{name} = {value / limits.unit:g}"
            for name, key in zip(limits.pace_parameters, limits.pace._fields, strict=False)
            if (value := getattr(drone, key))
        ]
        if settings:
            wanted.setdefault(", ".join(settings), {})[drone.id] = None
    for text, drones in wanted.items():
        yield f"{text}: the pace that is planned for {', '.join(drones)}."


def _sortie(case: Case, loaded: Loaded, limits: Limits) -> Iterator[str]:
    flight, route = loaded.flight, loaded.route
    first, last = route.corners[0].place, route.corners[-1].place
    lift_off = estimate(loaded, limits, earth_of(case)).path.arrive[0]
    start, due = (
        clock_text(case.mission.start_time, t) for t in (lift_off, flight.track.arrive[-1])
    )
    begins = f"takes off at {start} from" if route.takes_off else "is in the air at"
    yield f"{flight.track.drone.id} {begins} {first.lat:.6f}, {first.lon:.6f}"
    ground = flight.rendezvous_ground
    yield (
        f"is due at {due} to {'hold' if route.landing is None else 'land'} at "
        f"{last.lat:.6f}, {last.lon:.6f}"
        + f", on ground {abs(ground):.0f} m {'higher' if ground > 0 else 'lower'}"
        * (abs(ground) >= 1)
    )
    if limits.name == ARDUPILOT.name and case.mission.terrain and route.landing is not None:
        slow = round(max(ground, 0) + SLOW_LANDING_HEIGHT)
        yield f"LAND_ALT_LOW = {slow * 100} (cm) if it has no rangefinder"
    highest = max(corner.height for corner in route.corners)
    lowest = min(corner.height for corner in route.corners)
    below = f" and down to {-lowest:.0f} m BELOW it" * (lowest <= -1)
    yield f"flies up to {highest:.0f} m above its launch{below}, and would return at {flight.return_height} m"
    if limits.name == PX4.name:
        yield f"RTL_RETURN_ALT = {flight.return_height - ground:.0f}"
    swept = path_of(flight).convex_hull
    if crossed := [
        zone.id
        for zone in case.mission.air_zones
        if not lets_by(outline_of(case, zone), zone.kind == "keep_in", swept, 0.0)
    ]:
        yield f"a straight return may break these zones: {some_of(crossed)}"
