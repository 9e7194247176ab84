"""What a crew should know before it flies the routes that were read back."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

import numpy as np

from drone_mothership_planner.check.case import HEIGHT_ROUNDING, Case
from drone_mothership_planner.check.clearance import profile
from drone_mothership_planner.check.encounters import encounters
from drone_mothership_planner.formats.exports.autopilots import ARDUPILOT, DJI, PX4, Limits
from drone_mothership_planner.formats.exports.estimates import Estimate, battery_left
from drone_mothership_planner.formats.exports.fences import (
    FAR_AWAY,
    GPS_ERROR,
    outline_of,
    path_of,
)
from drone_mothership_planner.formats.exports.uploads import Loaded
from drone_mothership_planner.formats.plan_facts.link_words import (
    HIDDEN_MEANS,
    antenna_of,
    hidden_seconds,
)
from drone_mothership_planner.model.clock import clock_text
from drone_mothership_planner.model.vehicles import USUAL_CEILING
from drone_mothership_planner.model.wording import counted, some_of
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.link_figures import link_figures

_VERY_LOW = 10.0
# Without a `separation`, drones are too close within both of these metres.
_NEAR_ACROSS, _NEAR_IN_HEIGHT = 15.0, 5.0
# Plans keep to the very edge of `separation`, and an estimate is not that good.
_SHARE_OF_SEPARATION = 0.9
_MOST_NEAR_MISSES = 5
_OTHER_GROUND, _PX4_LEAST_TAKE_OFF, _DJI_SHORTEST_LEG = 5.0, 11.0, 0.5


def cautions(
    case: Case, loaded: Sequence[Loaded], estimates: Sequence[Estimate], limits: Limits
) -> Iterator[str]:
    yield from (
        f"{name} is stranded, and gets no file: land it by hand" for name in case.plan.stranded
    )
    yield from _heights(case, loaded, estimates)
    yield from _other_drones(case, loaded, estimates)
    yield from _times(case, loaded, estimates, limits)
    yield from _parameters(loaded, limits)
    yield from _endings(case, loaded, limits)
    yield from _fences(case, loaded, limits)
    yield from _hidden(case, loaded)


def near_misses(
    case: Case, loaded: Sequence[Loaded], estimates: Sequence[Estimate]
) -> Iterator[tuple[tuple[int, int], str]]:
    """Yields two sorties' indices, and where and when they would come too close."""
    across, upright = _NEAR_ACROSS, _NEAR_IN_HEIGHT
    if rule := case.mission.separation:
        across, upright = (_SHARE_OF_SEPARATION * own for own in (rule.horizontal, rule.vertical))
    paths, seen = [own.path for own in estimates], set()
    # Only a pair's first encounter is found, so one on the deck would hide one in the air.
    aloft = [path._replace(launch_ground=path.points[0, 2]) for path in paths]
    for own in (aloft, paths):
        for met in encounters(own, across, upright):
            if (key := (met.first, met.second, round(met.time))) not in seen:
                seen.add(key)
                yield (
                    (met.first, met.second),
                    f"{loaded[met.first].flight.name} and {loaded[met.second].flight.name} would "
                    f"pass {met.horizontal:.0f} m apart, and {met.vertical:.0f} m in height, "
                    f"at about {clock_text(case.mission.start_time, met.time)}, "
                    f"at {case.place(met.point)}",
                )


def _sorties(loaded: Iterable[Loaded]) -> str:
    numbers = [str(own.flight.number) for own in loaded]
    return f"sortie{'s' * (len(numbers) > 1)} {some_of(numbers)}" if numbers else ""


def _names(names: Iterable[str]) -> str:
    return some_of(list(dict.fromkeys(names)))


def _heights(case: Case, loaded: Sequence[Loaded], estimates: Sequence[Estimate]) -> Iterator[str]:
    if not case.mission.terrain:
        yield (
            "the mission has no `terrain`, so the ground is taken to be flat: heights are above "
            "each launch point, and rising ground is not cleared"
        )
    tops = []
    for own, guess in zip(loaded, estimates, strict=True):
        points = guess.path.points
        heights = profile(case.terrain, points, np.concatenate([points[1:], points[-1:]])).heights
        tops.append((own.flight.track.drone, heights.max() - HEIGHT_ROUNDING))
    if high := _names(drone.id for drone, top in tops if top > USUAL_CEILING):
        yield f"above {USUAL_CEILING:g} m, the legal limit in many countries: {high}"
    if high := _names(d.id for d, top in tops if top > d.max_height != USUAL_CEILING):
        yield f"above their `max_height`, at a target or over a structure: {high}"
    asked = {target.id: target.altitude for target in case.mission.targets}
    if low := _names(
        name
        for own in case.sorties
        for name in own.sortie.targets
        if (asked.get(name) or own.drone.altitude or _VERY_LOW) < _VERY_LOW
    ):
        yield f"flown below {_VERY_LOW:g} m, which is very low, among trees and wires: {low}"
    if flying := _names(own.flight.track.drone.id for own in loaded if not own.route.takes_off):
        yield f"for a drone that is already in the air, heights are above its last launch: {flying}"


def _other_drones(
    case: Case, loaded: Sequence[Loaded], estimates: Sequence[Estimate]
) -> Iterator[str]:
    cure = (
        "the files keep `separation` only while the drones keep the plan's times"
        if case.mission.separation
        else "give the mission a `separation`"
    )
    misses = [text for _, text in near_misses(case, loaded, estimates)]
    yield from (f"{text}; {cure}" for text in misses[:_MOST_NEAR_MISSES])
    if rest := misses[_MOST_NEAR_MISSES:]:
        yield f"drones would pass too close on {counted(len(rest), 'more occasion')}"
    if case.mission.separation:
        return
    asked = {target.id: target.altitude for target in case.mission.targets}
    flown = [
        (own.sortie, {own.drone.altitude or 0.0, *filter(None, map(asked.get, own.sortie.targets))})
        for own in case.sorties
    ]
    shared: dict[frozenset[str], str] = {}
    for (a, own), (b, other) in combinations(flown, 2):
        if a.drone != b.drone and max(a.start, b.start) < min(a.end, b.end):
            for height in (h for h in own if any(abs(h - o) < _NEAR_IN_HEIGHT for o in other)):
                when = clock_text(case.mission.start_time, max(a.start, b.start))
                text = f"{a.drone} and {b.drone} share a height of {height:g} m, first at {when}"
                shared.setdefault(
                    frozenset((a.drone, b.drone)), f"{text}; the plan does not keep them apart"
                )
    yield from shared.values()


def _times(
    case: Case, loaded: Sequence[Loaded], estimates: Sequence[Estimate], limits: Limits
) -> Iterator[str]:
    pairs = list(zip(loaded, estimates, strict=True))
    worst, guess = max(pairs, key=lambda pair: pair[1].vertical)
    if guess.vertical >= 1:
        share = guess.vertical / worst.flight.track.drone.endurance
        yield (
            f"the plan has no time or battery for the climbs and descents in "
            f"{_sorties(own for own, its in pairs if its.vertical >= 1)}: up to {guess.vertical:.0f} s "
            f"and {share:.1%} of a battery; give the drones a `climb_rate` and a `descent_rate`"
        )
    if retimed := _sorties(own for own, its in pairs if its.is_retimed):
        yield (
            f"DJI takes 1 to {DJI.top_speed:g} m/s, so some legs are not at the plan's speed: {retimed}"
            if limits.name == DJI.name
            else f"to fit {limits.name}'s {limits.items} items, legs in a row share a mean ground "
            f"speed, which asks for more than `speed` into the wind: {retimed}"
        )
    yield from _overruns(pairs, limits)
    closes = {target.id: target.window[1] for target in case.mission.targets if target.window}
    if missed := _names(
        point.target
        for own, its in pairs
        for point, corner in zip(own.flight.track.waypoints, own.flight.corner_of, strict=True)
        if point.target and its.path.arrive[corner] > closes.get(point.target, np.inf) + 1
    ):
        yield f"by estimate, these are reached after their `window` has closed: {missed}"


def _overruns(pairs: Sequence[tuple[Loaded, Estimate]], limits: Limits) -> Iterator[str]:
    late, short = [], []
    for own, guess in pairs:
        track = own.flight.track
        if guess.extra > max(5.0, 0.03 * (track.sortie.end - track.sortie.start)):
            late.append((guess.extra, own))
        if (left := battery_left(own, guess)) is not None:
            short += [(left, own)] * (left < track.drone.reserve)
    if late:
        drones = [own.flight.track.drone for _, own in late]
        unset = [
            f"`{key}`" for key in limits.pace._fields if not all(getattr(d, key) for d in drones)
        ]
        cure = f"the aircraft's {', '.join(unset)}" if unset else "a longer `recovery_time`"
        if limits.name == DJI.name and any(its.slowed > its.extra / 2 > 0 for _, its in pairs):
            cure = f"a `speed` that stays under {limits.top_speed:g} m/s with the wind behind"
        yield (
            f"on {limits.name}, {_sorties(own for _, own in late)} would take up to "
            f"{max(extra for extra, _ in late):.0f} s longer than planned, by estimate; plan with {cure}"
        )
    if short:
        left, worst = min(short, key=lambda pair: pair[0])
        ending = f"land with {left:.1%}" if left > 0 else "RUN OUT OF BATTERY in the air"
        yield (
            f"by estimate, {_sorties(own for _, own in short)} would use the `reserve`, and "
            f"{worst.flight.name} would {ending}"
        )


def _parameters(loaded: Sequence[Loaded], limits: Limits) -> Iterator[str]:
    drones = [own.flight.track.drone for own in loaded]
    for key, default, name in zip(
        limits.pace._fields, limits.pace, limits.pace_parameters, strict=False
    ):
        if faster := _names(drone.id for drone in drones if (getattr(drone, key) or 0) > default):
            yield f"the `{key}` of {faster} is above {limits.name}'s default of {default:g}; raise {name}"
    if limits.name == PX4.name:
        top = max(own.route.speeds.max(initial=0) for own in loaded)
        if top > limits.top_speed:
            yield (
                f"legs are flown at up to {top:.1f} m/s, and PX4 stops at {limits.top_speed:g} by "
                "default; raise MPC_XY_VEL_MAX, or the sorties outlast their batteries"
            )
        taking_off = (own for own in loaded if own.route.takes_off)
        if low := _sorties(
            o for o in taking_off if o.route.corners[0].height < _PX4_LEAST_TAKE_OFF
        ):
            yield f"PX4 may refuse a take-off that is not 1 m higher than NAV_ACC_RAD: {low}"
        if low := _sorties(o for o in loaded if min(c.height for c in o.route.corners) < 0):
            yield f"PX4 warns of waypoints below the launch point, and old versions refuse them: {low}"
    if limits.name == DJI.name:
        if short := _sorties(
            own
            for own in loaded
            if (
                np.linalg.norm(np.diff(own.route.points(), axis=0), axis=1) < _DJI_SHORTEST_LEG
            ).any()
        ):
            yield f"DJI may refuse waypoints that are under {_DJI_SHORTEST_LEG:g} m apart: {short}"


def _endings(case: Case, loaded: Sequence[Loaded], limits: Limits) -> Iterator[str]:
    if is_sailing := case.mission.movement == "course":
        yield (
            "the ship never stops, so no sortie lands by itself: each ends in a hold over the "
            "rendezvous, for the pilot to land on the deck"
        )
    elif case.mission.ends_in_hold:
        yield "each sortie ends in a hold over the rendezvous, for the pilot to land (`pilot_lands`)"
    elif case.mission.movement in ("free", "route"):
        yield (
            "each sortie lands by itself at its rendezvous, whatever is beneath; on water, give "
            "the mothership `pilot_lands: true`"
        )
    tracks = [own.flight.track for own in loaded]
    has_left = any(not t.is_launched or lengths(t.points[0] - t.points[-1]) > 1 for t in tracks)
    if is_sailing or has_left or case.mission.movement != "stations":
        yield (
            "a return to home flies to the launch point, which the mothership may have left; "
            "keep the home point with the crew, as the checklist says"
            if limits.name == DJI.name
            else "by default a lost link sends a drone to its launch point, which the mothership "
            f"may have left; set {'RTL_TYPE' if limits.name == PX4.name else 'FS_OPTIONS'} and the "
            "other parameters in the checklist"
        )
    if limits.name == ARDUPILOT.name:
        for sign, way, effect in ((1, "above", "touch down fast"), (-1, "below", "descend slowly")):
            steps = [(sign * (own.route.landing or 0.0), own) for own in loaded]
            if other := _sorties(own for step, own in steps if step > _OTHER_GROUND):
                yield (
                    f"the landing is up to {max(step for step, _ in steps):.0f} m {way} the launch in "
                    f"{other}; without a rangefinder or terrain data ArduPilot counts LAND_ALT_LOW "
                    f"from the launch, and would {effect}"
                )


def _hidden(case: Case, loaded: Sequence[Loaded]) -> Iterator[str]:
    links = link_figures(case.mission, case.plan) if case.mission.terrain else []
    seconds = dict(zip(case.plan.sortie_numbers, map(hidden_seconds, links), strict=False))
    if hidden := [own for own in loaded if seconds.get(own.flight.number)]:
        yield (
            f"hills hide {_sorties(hidden)} from {antenna_of(case.mission)} for up to "
            f"{max(seconds[own.flight.number] for own in hidden):,} s, so expect to lose the link: "
            f"{HIDDEN_MEANS}"
        )


def _fences(case: Case, loaded: Sequence[Loaded], limits: Limits) -> Iterator[str]:
    zones, paths = case.mission.air_zones, [path_of(own.flight) for own in loaded]
    fences = [own.fence for own in loaded if own.fence]
    fenced = {name for fence in fences for name in fence.zones}
    if close := _names(
        zone.id
        for zone in zones
        if (zone.id in fenced or not zone.floor)
        and outline_of(case, zone).boundary.distance(paths).min() < GPS_ERROR
    ):
        yield (
            f"flights pass within {GPS_ERROR:g} m of a zone, and a fence breach would end them; "
            f"give these a `margin`: {close}"
        )
    if zones and not fences:
        yield f"a {limits.name} route holds no fence; the flights avoid the zones, but nothing guards them"
    if floored := _names(name for fence in fences for name in fence.with_floor):
        yield f"not in the fence, which would shut the air beneath their `floor`: {floored}"
    if far := _names(name for fence in fences for name in fence.too_far):
        yield (
            f"to fit {limits.name}'s {limits.fence_points} fence points, zones over {FAR_AWAY:g} m "
            f"from a sortie are left out of its fence: {far}"
        )
