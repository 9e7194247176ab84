"""Tells a crew which drones in the air need a new file, and what each does without it."""

from drone_mothership_planner.live.keeping import sorties_in_the_air
from drone_mothership_planner.model.clock import clock_text
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan, Sortie
from drone_mothership_planner.model.values import LatLon
from drone_mothership_planner.world.link_figures import link_figures


def about_rerouting(
    mission: Mission, old: Plan, worked: float, delay: float, left: Mission, new: Plan
) -> tuple[tuple[str, ...], list[str]]:
    """Returns those drones and a notice for each. They had flown `old` until the time `worked`."""
    flown = {own.drone: own for own in sorties_in_the_air(left, old, worked)}
    names, notices = [], []
    for sortie in new.sorties:
        if sortie.waypoints[0].action == "launch" or sortie.drone not in flown:
            continue
        end = flown[sortie.drone].waypoints[-1]
        at = end.position
        place = (
            f"{at.lat:.5f}, {at.lon:.5f}" if isinstance(at, LatLon) else f"{at.x:.0f}, {at.y:.0f}"
        )
        text = (
            f"{sortie.drone} NEEDS ITS NEW FILE NOW. Without it, it flies on and lands at {place} "
            f"at about {clock_text(mission.start_time, end.arrive + delay)}"
        )
        text += ", where the mothership may not be" * bool(new.mothership)
        if _is_hidden_at_first(left, new, sortie):
            text += ". Hills hide it from the antenna now, so the upload may fail"
        names.append(sortie.drone)
        notices.append(text)
    return tuple(names), notices


def _is_hidden_at_first(mission: Mission, plan: Plan, sortie: Sortie) -> bool:
    first = sortie.waypoints[0]
    moment = sortie.replace(
        waypoints=[first.replace(arrive=time, depart=time) for time in (0.0, 1.0)]
    )
    return bool(mission.terrain and link_figures(mission, plan.replace(sorties=[moment]))[0].hidden)
