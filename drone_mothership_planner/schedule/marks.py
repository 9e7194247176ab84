"""A timed sortie as waypoints in the flat frame."""

from dataclasses import dataclass, replace

from drone_mothership_planner.model.plan import Action
from drone_mothership_planner.numerics.arrays import Point
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.schedule.legs import scan_window, sum_up
from drone_mothership_planner.schedule.timetable import Timetable
from drone_mothership_planner.world.battery import energy_used, holding_drain, may_wait
from drone_mothership_planner.world.flight_model import Leg
from drone_mothership_planner.world.world import World

# A shorter wait is rounding, and gets no waypoint.
_SHORTEST_WAIT = 1e-4


@dataclass
class Mark:
    """A waypoint in the flat frame."""

    point: Point
    arrive: float
    depart: float
    action: Action
    target: int | None = None
    battery: float | None = None
    altitude: float | None = None


def sortie_marks(
    world: World, table: Timetable, recovery_index: int, pack_charge: float | None = None
) -> list[Mark]:
    recovery = table.steps[recovery_index]
    flight = table.routing.flights[recovery["subject"]]
    origin, legs, variation, _ = table.paths[recovery["subject"]]
    model = world.flight_models[flight.drone]
    drone, battery = model.drone, model.battery
    lands = float(recovery["begin"]) + model.approach_time
    marks: list[Mark] = []
    charge = drone.battery

    def add(leg: Leg, begin: float, seconds: float, action: Action, energy: float) -> None:
        nonlocal charge
        charge -= energy / drone.endurance
        target = leg.target if action == leg.action else None
        marks.append(
            Mark(leg.point, begin, begin + seconds, action, target, max(charge, 0.0), leg.altitude)
        )

    def wait(leg: Leg, arrive: float, until: float, drain: float) -> float:
        if until > arrive + _SHORTEST_WAIT:
            add(leg, arrive, until - arrive, "wait", (until - arrive) * drain)
        return max(arrive, until)

    if recovery["follows"] == NONE:
        held = variation.hold
        if not (may_wait(battery) or flight.visits):
            held = max(lands - sum(leg.seconds for leg in legs), held)
        add(origin, 0.0, held, "pass", energy_used(battery, 0.0, held, 0.0))
    else:
        launch = table.steps[recovery["follows"]]
        begin = float(launch["begin"])
        if pack_charge is not None:
            charge = pack_charge
        elif launch["follows"] != NONE or begin >= drone.swap_time:
            charge = 1.0
        add(origin, begin, model.launch_time, "launch", model.launch_energy)
    if world.is_three_dimensional and not may_wait(battery):
        flown = sum_up(world, flight, legs, False).seconds
        legs = _slowed(world, legs, float(recovery["begin"]) - marks[0].depart - flown)
    for index, leg in enumerate(legs):
        if window := scan_window(world, leg):
            wait(
                legs[index - 1] if index else origin,
                marks[-1].depart,
                window[0],
                battery.hover_drain,
            )
        arrive = marks[-1].depart + leg.seconds
        charge -= leg.energy / drone.endurance
        if leg.action == "recover":
            begin = wait(leg, arrive, lands, holding_drain(battery))
            seconds = model.recovery_time - model.approach_time
            energy = model.recovery_energy - model.approach_time
            add(leg, begin, seconds, "recover", energy)
        elif leg.action == "serve" and leg.target is not None:
            target = world.mission.targets[leg.target]
            begin = wait(
                leg, arrive, target.window[0] if target.window else 0.0, battery.hover_drain
            )
            seconds = model.service_time(target)
            add(leg, begin, seconds, "serve", energy_used(battery, 0.0, seconds, 0.0))
        elif leg.action == "wait":
            leaves = lands - sum(later.seconds for later in legs[index + 1 :])
            if wait(leg, arrive, leaves, battery.hover_drain) <= arrive + _SHORTEST_WAIT:
                add(leg, arrive, 0.0, "pass", 0.0)
        else:
            add(leg, arrive, 0.0, leg.action, 0.0)
    return marks


def _slowed(world: World, legs: list[Leg], seconds: float) -> list[Leg]:
    """Spreads some seconds over the legs between the last window and the gate."""
    targets = world.mission.targets
    windows = (
        n for n, leg in enumerate(legs, 1) if leg.target is not None and targets[leg.target].window
    )
    first = max(windows, default=0)
    stop = next((n for n, leg in enumerate(legs, 1) if leg.action == "wait"), len(legs))
    total, legs = sum(leg.seconds for leg in legs[first:stop]), list(legs)
    for index, leg in enumerate(legs[first:stop], first):
        more = max(seconds, 0.0) * (leg.seconds / total if total else index == first)
        legs[index] = replace(leg, seconds=leg.seconds + more, energy=leg.energy + more)
    return legs
