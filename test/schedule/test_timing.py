"""The one-pass timing against a linear programme, on random solutions."""

import numpy as np
import pytest
from scipy.optimize import linprog

from drone_mothership_planner.schedule.routing import Flight, Routing, Step, Visit
from drone_mothership_planner.schedule.timetable import timetable
from drone_mothership_planner.world.world import World
from support import mission, point


def random_solution(rng):
    drones = [
        {
            "id": f"d{n}",
            "speed": float(rng.uniform(1, 12)),
            "endurance": float(rng.uniform(500, 2500)),
            "reserve": 0,
            "launch_time": float(rng.choice([0, 20])),
            "recovery_time": float(rng.choice([0, 30])),
            "swap_time": float(rng.choice([0, 90])),
            "waiting": str(rng.choice(["hover", "hover", "hover", "land", "never"])),
        }
        for n in range(3)
    ]
    targets = [
        point(f"t{n}", *rng.uniform(-500, 500, 2), service_time=float(rng.uniform(0, 60)))
        for n in range(24)
    ]
    world = World(
        mission(
            {"speed": 15, "serves_targets": True, "pads": [None, 1, 2][rng.integers(3)]},
            drones=drones,
            targets=targets,
        )
    )
    steps, flights, airborne, waiting = [], [], {}, list(range(24))
    for stop in [waiting.pop() for _ in range(5)]:
        place = world.target_places[stop][0]
        steps.append(Step("serve", stop, place))
        for drone in rng.integers(3, size=rng.integers(3)).tolist():
            if drone in airborne:
                steps.append(Step("recover", airborne.pop(drone), place))
            else:
                airborne[drone] = len(flights)
                steps.append(Step("launch", len(flights), place))
                flights.append(Flight(drone, (Visit(waiting.pop()),)))
    steps += [Step("recover", flight, world.last) for flight in airborne.values()]
    return world, Routing(tuple(steps), tuple(flights))


def least_makespan(world, routing):
    """Variables: each step's begin, then the makespan. Each row says `later >= earlier + lag`."""
    steps, targets, count = routing.steps, world.mission.targets, len(routing.steps)
    drones = [
        None if s.action == "serve" else world.drones[routing.flights[s.subject].drone]
        for s in steps
    ]
    lasts = [
        targets[s.subject].service_time
        if not d
        else d.launch_time
        if s.action == "launch"
        else d.recovery_time
        for s, d in zip(steps, drones, strict=True)
    ]
    places = np.array([world.first.xy, *(step.place.xy for step in steps), world.last.xy])
    driven = np.cumsum(np.hypot(*np.diff(places, axis=0).T)) / 15
    lags = [
        (i, j, lasts[i] + driven[j] - driven[i])
        for j in range(count + 1)
        for i in range(j)
        if driven[j] > driven[i] or j == count
    ]
    on_pads = [i for i in range(count) if drones[i] and lasts[i]]
    lags += [
        (i, j, lasts[i])
        for i, j in zip(on_pads, on_pads[world.mission.mothership.pads or count :], strict=False)
    ]
    for j, drone in enumerate(drones):
        if (
            not drone
            or (i := max((k for k in range(j) if drones[k] is drone), default=None)) is None
        ):
            continue
        if steps[j].action == "launch":
            lags.append((i, j, lasts[i] + drone.swap_time))
            continue
        target = routing.flights[steps[j].subject].visits[0].target
        flight = (
            np.hypot(*(places[[i + 1, j + 1]] - world.target_points[target]).T).sum() / drone.speed
        )
        busy = lasts[i] + flight + targets[target].service_time
        if busy + lasts[j] > drone.endurance:
            return None
        lags.append((i, j, busy))
        if drone.waiting != "land":
            lags.append((j, i, -(busy if drone.waiting == "never" else drone.endurance - lasts[j])))
    unit = np.eye(count + 1)
    found = linprog(
        unit[-1],
        [unit[i] - unit[j] for i, j, _ in lags],
        [-lag for *_, lag in lags],
        bounds=[(time, None) for time in driven],
    )
    return found.fun if found.status == 0 else None


def test_the_timing_agrees_with_a_linear_programme():
    rng, feasible, held = np.random.default_rng(0), 0, 0
    for _ in range(400):
        world, routing = random_solution(rng)
        table, expected = timetable(world, routing), least_makespan(world, routing)
        assert (table and table.makespan) == pytest.approx(expected)
        feasible += bool(table)
        held += bool(table) and bool((table.steps["release"][table.steps["action"] == 0] > 0).any())
    assert 100 < feasible < 380
    assert held > 10
