"""Tells a crew which drones in the air need a new file or a pilot, and what each does without."""

from collections.abc import Iterator

from drone_mothership_planner.live.corrections import Corrections
from drone_mothership_planner.live.keeping import sorties_in_the_air
from drone_mothership_planner.model.clock import clock_text
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan, Sortie, Waypoint
from drone_mothership_planner.model.values import spelled
from drone_mothership_planner.world.link_figures import link_figures


def about_rerouting(
    old: Plan, worked: float, given: Corrections, left: Mission, new: Plan
) -> dict[str, str]:
    """Returns a notice for each of those drones. They had flown `old` until the time `worked`."""
    flown = _old_ends(old, worked, left)
    # With `stations`, a drone on a dock also begins as if it were in the air.
    airborne = {*flown, *given.positions} - {*given.landed}
    notices = {}
    for sortie in new.sorties:
        if sortie.waypoints[0].action == "launch" or sortie.drone not in airborne:
            continue
        text = f"{sortie.drone} NEEDS ITS NEW FILE NOW"
        if end := flown.get(sortie.drone):
            text += f". Without it, {_flying_on(end, worked, left, new)}"
        if _is_hidden_at_first(left, new, sortie):
            text += ". Hills hide it from the antenna now, so the upload may fail"
        notices[sortie.drone] = text
    return notices


def about_stranding(old: Plan, worked: float, left: Mission, new: Plan) -> Iterator[str]:
    """Yields what the crew must do for each drone that the `new` plan cannot recover."""
    flown = _old_ends(old, worked, left)
    for name in new.stranded:
        text = f"LAND {name} BY HAND NOW, wherever that is safe: this plan does not wait for it"
        if end := flown.get(name):
            text += f". Otherwise, while its battery lasts, {_flying_on(end, worked, left, new)}"
        yield text


def _old_ends(old: Plan, worked: float, left: Mission) -> dict[str, Waypoint]:
    return {own.drone: own.waypoints[-1] for own in sorties_in_the_air(left, old, worked)}


def _flying_on(end: Waypoint, worked: float, left: Mission, new: Plan) -> str:
    ending = "holds" if left.ends_in_hold else "lands"
    when = clock_text(left.start_time, end.arrive - worked)
    text = f"it flies on and {ending} at {spelled(end.position)} at about {when}"
    return text + ", where the mothership may not be" * bool(new.mothership)


def _is_hidden_at_first(mission: Mission, plan: Plan, sortie: Sortie) -> bool:
    first = sortie.waypoints[0]
    moment = sortie.replace(
        waypoints=[first.replace(arrive=time, depart=time) for time in (0.0, 1.0)]
    )
    return bool(mission.terrain and link_figures(mission, plan.replace(sorties=[moment]))[0].hidden)
